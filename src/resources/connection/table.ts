// What the tables of a cache's server and of an SMTP server have in common.
import * as z from 'zod/mini';
import { kind } from '../option-tables/kinds.js';
import { type Kind, namesOf, type Row, type Rows, type Spelling } from '../option-tables/row.js';

function numberKind(expected: string, fits: (number: number) => boolean, unit = 1): Kind<number> {
  return kind(expected, (text) => (fits(Number(text)) ? Math.ceil(Number(text) * unit) : undefined));
}

export const WHOLE = numberKind('a whole number', (number) => Number.isSafeInteger(number) && number >= 0);
export const COUNT = numberKind('a whole number above 0', (number) => Number.isSafeInteger(number) && number > 0);
export const PORT = numberKind('a port', (number) => Number.isInteger(number) && number > 0 && number < 65_536);
export const MS = numberKind('milliseconds above 0', (number) => number > 0 && number < 2 ** 30);
export const SECONDS = numberKind('seconds above 0', (number) => number > 0 && number < 2 ** 20, 1000);

/** A parameter that is not honoured answers for all the keys under it. */
const WITH_KEYS_UNDER: Spelling = (key) => {
  const lower = key.toLowerCase();
  return (name, { fault }) => (fault ? lower.split('.', 1)[0] : lower) === name.toLowerCase();
};

/** Each client nests these differently: `ca`, `tls.ca`, `ssl_ca` and `socket.ca` are one parameter. */
const NESTING = /^(?:socket\.)?(?:(?:tls|ssl)(?:_?options)?[._]?(?=.))?/;
const NESTED: Spelling = (key) => WITH_KEYS_UNDER(key.toLowerCase().replace(NESTING, ''));

/** Of two rows that give one setting, the earlier wins. */
export function connectionTable<Settings>(rows: Rows<Settings>): Row<Settings> {
  return { rows, spellings: [WITH_KEYS_UNDER, NESTED] };
}

/** Returns a table's names, and `others`, as a part of a schema, so that none is taken for a misspelling of another. */
export function fieldsOf(table: Row, others: readonly string[] = []): Record<never, never> {
  const anything = z.optional(z.unknown());
  return Object.fromEntries([...namesOf(table), ...others].map((name) => [name.split('.')[0], anything]));
}
