import { isDeepStrictEqual } from 'node:util';
import { isPlainData } from '../../config/plain.js';
import { isStandardSchema } from '../../contract/standard-schema.js';
import { overDefaults, validate } from '../../options/check-options.js';
import { Coercion } from '../../options/coerce.js';
import { locate } from '../../options/option-report.js';
import { closest } from '../../text/spelling.js';
import { type Finding, findingAt } from '../finding.js';
import type { Rule } from '../rule.js';
import { keysAt, optionsOf, ownKeysOf, type SchemaOptions } from '../schema-options.js';
import { byMeaning } from '../suggest.js';

const MOST_PROBES = 200;

/** Finds a key that a user's schema lets pass and never looks at. */
export const droppedKey: Rule = {
  checkScope: async (subject) => findIn(await ownKeysOf(subject)),
  checkResource: async (step) => findIn(await optionsOf(step)),
};

async function findIn(options: SchemaOptions | undefined): Promise<Finding[]> {
  if (!options) return [];
  const dropped = await droppedPaths(options);
  return dropped.flatMap((path) => report(path, options)).filter(options.isConcernedWith);
}

/**
 * A key that is absent from the result may have gone into a transform. It is dropped if the schema gives the same
 * result when the key holds something that no schema accepts.
 */
async function droppedPaths({ node, schema, shape, defaults, ignoreCase }: SchemaOptions): Promise<string[][]> {
  if (!schema || !isStandardSchema(schema)) return [];
  // A schema that throws has been reported by the planner.
  const resultOf = (input: unknown): Promise<{ value?: unknown; issues?: unknown }> =>
    validate(schema, input).catch(() => ({ issues: [] }));
  const input = overDefaults(defaults, new Coercion(ignoreCase).read(node, shape, []));
  const result = await resultOf(input);
  if (result.issues) return [];

  const dropped: string[][] = [];
  for (const path of absentPaths(input, result.value).slice(0, MOST_PROBES)) {
    const isInsideDropped = dropped.some((outer) => outer.every((key, index) => key === path[index]));
    if (isInsideDropped || keysAt(shape, path.slice(0, -1)).includes(path.at(-1) as string)) continue;
    const probed = await resultOf(withValue(input, path, Symbol('probe')));
    if (isDeepStrictEqual(probed, result)) dropped.push(path);
  }
  return dropped;
}

/** Returns the paths that `input` has and `output` lacks. */
function absentPaths(input: unknown, output: unknown, path: readonly string[] = []): string[][] {
  if (!isPlainData(input)) return [];
  return Object.entries(input).flatMap(([key, value]) => {
    const isKept = isPlainData(output) && Object.hasOwn(output, key);
    const inner = absentPaths(value, isKept ? output[key] : undefined, [...path, key]);
    return isKept ? inner : [[...path, key], ...inner];
  });
}

function withValue(data: unknown, [key, ...rest]: readonly string[], value: unknown): unknown {
  if (key === undefined || !isPlainData(data)) return value;
  const copy = Array.isArray(data) ? [...data] : { ...data };
  return Object.assign(copy, { [key]: withValue(data[key], rest, value) });
}

function report(path: readonly string[], options: SchemaOptions): Finding[] {
  const keys = [...options.keys, ...path];
  const { node, isSet } = locate(options.node, path);
  // A top-level key that the schema leaves out can still be read.
  if (!isSet || keys.length === 1) return [];
  const key = path.at(-1) as string;
  const names = keysAt(options.shape, path.slice(0, -1));
  const table = { rows: Object.fromEntries(names.map((name) => [name, {}])) };
  const meant = closest(key, names) ?? byMeaning(key, table);
  const message = 'is not an option, and its schema drops it';
  const hint = meant ? `did you mean ${meant}?` : 'remove it, or add it to the schema';
  return [findingAt(node?.place, keys, { code: 'unknown-option', message, hint })];
}
