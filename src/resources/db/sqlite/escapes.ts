// The bindings damage some values on their way in or out. Those pass in an escaped form, which SQL converts.
import type { Value } from './binding.js';
import { READS, type Syntax, type Token } from './syntax.js';

/** The table that gives the columns of a `select` names to be referred to by. */
export const RESULT = 'bootwright_result';
/** The SQL function that is handed each row of a `returning` clause. */
export const KEEP_ROW = 'bootwright_keep_row';
/** Starts a text that comes as JSON. No stored text can be expected to. */
const MARK = `json${Math.random()}${Math.random()}:`;

/** The package binds a text only up to a NUL, and a float below 2^-52 as 0. */
export const needsEscape = (value: Value): boolean =>
  typeof value === 'string' ? value.includes('\0') : typeof value === 'number' && value > 0 && value < Number.EPSILON;

export function escapeValue(value: Value): Value {
  if (!needsEscape(value)) return value;
  // By way of UTF-8, so that a lone surrogate becomes U+FFFD as in any other text.
  return typeof value === 'string' ? JSON.stringify(Buffer.from(value).toString()) : -Number(value);
}

export const unescapeText = (value: Value): Value =>
  typeof value === 'string' && value.startsWith(MARK) ? (JSON.parse(value.slice(MARK.length)) as string) : value;

/** Numbers the parameters, as the bindings give no listed value to a named one, and undoes `escapeValue`. */
export function withParameters(tokens: readonly Token[], values: readonly Value[]): Token[] {
  return tokens.map((token) => {
    const { parameter } = token;
    if (!parameter) return token;
    const value = values[parameter - 1] ?? null;
    const escaped = typeof value === 'string' ? `(?${parameter} ->> '$')` : `(-?${parameter})`;
    return { ...token, text: needsEscape(value) ? escaped : `?${parameter}` };
  });
}

export const sqlOf = (tokens: readonly Token[]): string => tokens.map(({ text }) => text).join(' ');

const escapedText = (value: string): string =>
  `case when typeof(${value}) = 'text' and instr(${value}, char(0))
    then '${MARK}' || json_quote(${value} || '') else ${value} end`;

const unquoted = (text: string): string =>
  /^["'`[]/.test(text) ? text.slice(1, -1).replaceAll(text.slice(-1).repeat(2), text.slice(-1)) : text;

/** The expression behind each of the columns that a `returning` list gives. */
function expressionsOf(list: readonly Token[], names: readonly string[]): string[] {
  const items: Token[][] = [[]];
  for (const token of list) {
    if (token.word === ',' && token.depth === 0) items.push([]);
    else items.at(-1)?.push(token);
  }
  const isStar = (item: Token[]): boolean => item[0]?.word === '*';
  const starWidth = 1 + (names.length - items.length) / items.filter(isStar).length;
  return items
    .flatMap((item) => Array<Token[]>(isStar(item) ? starWidth : 1).fill(item))
    .map((item, at) => {
      if (isStar(item)) return `"${names[at]?.replaceAll('"', '""')}"`;
      const before = item.at(-2)?.word;
      const hasAlias = before && before !== '.' && unquoted(item.at(-1)?.text ?? '') === names[at];
      return `(${sqlOf(hasAlias ? item.slice(0, before === 'as' ? -2 : -1) : item)})`;
    });
}

/**
 * The same statement, for a binding that reads a text only up to a NUL. The rows of a write go to `KEEP_ROW`, since the
 * package tells which constraint failed only to a caller that asks for no rows.
 */
export function withWholeTexts({ tokens, verb }: Syntax, names: readonly string[]): string {
  if (READS.has(verb)) {
    const columns = names.map((_, at) => `c${at}`);
    // The offset keeps SQLite from merging the queries, which would work each value out several times.
    return `with ${RESULT}(${columns}) as (${sqlOf(tokens)})
      select ${columns.map(escapedText)} from (select * from ${RESULT} limit -1 offset 0)`;
  }
  const start = tokens.findIndex(({ word }) => word === 'returning') + 1;
  const rest = tokens.findIndex(({ word, depth }, at) => at > start && depth === 0 && /^(?:order|limit)$/.test(word));
  const end = rest < 0 ? tokens.length : rest;
  const row = expressionsOf(tokens.slice(start, end), names).map(escapedText);
  return `${sqlOf(tokens.slice(0, start))} ${KEEP_ROW}(${row}) ${sqlOf(tokens.slice(end))}`;
}
