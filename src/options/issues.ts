import type { SchemaIssue } from '../contract/standard-schema.js';

/** What any kind of schema found wrong with one value. */
export interface Issue {
  readonly path: readonly PropertyKey[];
  /** The schema's own words. Without them the message is made from `expected` or `choices`. */
  readonly message?: string;
  readonly expected?: string;
  readonly hint?: string;
  readonly choices?: readonly unknown[];
  /** The key at the end of `path` is not allowed. */
  readonly unknownKey?: boolean;
}

export type Verdict = { readonly value: unknown; readonly issues?: undefined } | { readonly issues: readonly Issue[] };

interface ZodIssue extends SchemaIssue {
  readonly code?: string;
  readonly expected?: string;
  readonly received?: string;
  readonly values?: readonly unknown[];
  readonly options?: readonly unknown[];
  readonly keys?: readonly string[];
  readonly errors?: readonly (readonly ZodIssue[])[];
  readonly minimum?: number;
  readonly maximum?: number;
  readonly origin?: string;
  readonly format?: string;
}

const STOCK_MESSAGE = /^(?:Invalid (?:input|option|enum value|discriminator)|Unrecognized key|Expected \w+, received)/;

function fromZod(issue: ZodIssue, path: readonly PropertyKey[]): Issue[] {
  const { code, errors = [], keys = [], minimum, maximum } = issue;
  if (code === 'unrecognized_keys') return keys.map((key) => ({ path: [...path, key], unknownKey: true }));
  if (!STOCK_MESSAGE.test(issue.message)) return [{ path, message: issue.message }];
  if (errors.length > 0) {
    // Of a union's branches, the one that got furthest is the one that the author meant.
    const branches = errors.map((branch) => issuesOf(branch, 'zod', path));
    const meant = branches.filter((branch) => branch.some((inner) => inner.path.length > path.length || inner.message));
    if (meant.length > 0) return meant.reduce((best, branch) => (branch.length < best.length ? branch : best));
    const choices = branches.flat().flatMap((inner) => inner.choices ?? []);
    const expected = [...new Set(branches.flat().flatMap((inner) => inner.expected ?? []))].join(' or ');
    return [{ path, expected: expected || undefined, choices: choices.length > 0 ? choices : undefined }];
  }
  const choices = issue.values ?? issue.options;
  // A config file holds no Date, so no value would do. One that has been converted is an `Invalid Date`.
  if (issue.expected === 'date' && issue.received !== 'Invalid Date')
    return [{ path, expected: 'date', hint: 'write z.coerce.date() in the schema, which reads a date from text' }];
  if (choices || code === 'invalid_type') return [{ path, choices, expected: issue.expected }];
  const bound = minimum === undefined ? `at most ${maximum}` : `at least ${minimum}`;
  const unit = issue.origin === 'string' ? ' characters long' : issue.origin === 'array' ? ' items long' : '';
  if (code === 'too_small' || code === 'too_big') return [{ path, message: `must be ${bound}${unit}` }];
  return [{ path, message: issue.format ? `is not a valid ${issue.format}` : 'is not valid' }];
}

export function issuesOf(issues: readonly SchemaIssue[], vendor: string, prefix: readonly PropertyKey[] = []): Issue[] {
  return issues.flatMap((issue) => {
    const path = [...prefix, ...(issue.path ?? []).map((key) => (typeof key === 'object' ? key.key : key))];
    return vendor === 'zod' ? fromZod(issue, path) : [{ path, message: issue.message }];
  });
}
