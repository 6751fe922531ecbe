import type { LogEntry } from './entry.js';
import { priorityOf } from './levels.js';
import { FILTERS, type WriterOptions } from './options.js';
import { readPattern } from './pcre.js';

type Comparison = (priority: number, bound: number) => boolean;

const SYMBOLS = { lt: '<', le: '<=', gt: '>', ge: '>=', eq: '==', '=': '==', ne: '!=', '<>': '!=' };

export const OPERATORS = new Map<string, Comparison>([
  ['<=', (a, b) => a <= b],
  ['<', (a, b) => a < b],
  ['>=', (a, b) => a >= b],
  ['>', (a, b) => a > b],
  ['==', (a, b) => a === b],
  ['!=', (a, b) => a !== b],
]);

/** By its symbol, or by any of the words that PHP's `version_compare` takes. */
export function comparisonOf(operator = ''): Comparison | undefined {
  const written = operator.trim().toLowerCase() || '<=';
  return OPERATORS.get(Object.entries(SYMBOLS).find(([word]) => word === written)?.[1] ?? written);
}

export function filterOf({ filterName = [], filterParams = {} }: WriterOptions): (entry: LogEntry) => boolean {
  const tests = filterName.map((name): ((entry: LogEntry) => boolean) => {
    if (FILTERS.find(name) === 'message') {
      const { pattern } = readPattern(filterParams.regexp as string);
      return ({ message }) => pattern?.test(message) ?? true;
    }
    const compare = comparisonOf(filterParams.operator) as Comparison;
    const bound = priorityOf(filterParams.priority as string) as number;
    return ({ priority }) => compare(priority, bound);
  });
  return (entry) => tests.every((test) => test(entry));
}
