// As much of SQLite's syntax as the driver needs: where a statement ends, what kind it is, and its parameters.
import { BootwrightError } from '../../../diagnostics/errors.js';

export interface Token {
  readonly text: string;
  /** The text in lower case. A quoted word keeps its quotes, and so is never taken for a keyword. */
  readonly word: string;
  /** How many parentheses are open around it. */
  readonly depth: number;
  /** Of a parameter: the position of its value, from 1. */
  readonly parameter?: number;
}

export interface Syntax {
  /** Without comments and the final semicolon. */
  readonly tokens: readonly Token[];
  /** The first keyword, or the one that follows a `with` clause. */
  readonly verb: string;
  readonly parameterCount: number;
}

const TOKEN = new RegExp(
  [
    /([ \t\n\f\r\ufeff]+|--[^\n]*|\/\*.*?(?:\*\/|$))/,
    /x?(?:'[^']*')+|(?:"[^"]*")+|(?:`[^`]*`)+|\[[^\]]*\]/,
    /(\?\d*|[:@$#][\w$\x80-\uffff]+)/,
    /(?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:e[+-]\d)?\w*|[\w$\x80-\uffff]+/,
    /->>?|\|\||<[<=>]|>[>=]|[!=]=|./,
  ]
    .map((part) => part.source)
    .join('|'),
  'gis',
);
const TRIGGER = /^(?:explain (?:query plan )?)?create (?:temp |temporary )?trigger /;

export const READS: ReadonlySet<string> = new Set(['select', 'values']);
export const WRITES: ReadonlySet<string> = new Set(['insert', 'replace', 'update', 'delete']);

export const wordsOf = (tokens: readonly Token[]): string => tokens.map(({ word }) => word).join(' ');

function refuse(message: string, hint: string): never {
  throw new BootwrightError({ code: 'invalid-query', message, hint });
}

/** The body of a trigger has semicolons of its own, and lasts until `; end`. */
const isComplete = (tokens: readonly Token[]): boolean =>
  !TRIGGER.test(wordsOf(tokens.slice(0, 7))) || wordsOf(tokens.slice(-2)) === '; end';

function verbOf(tokens: readonly Token[]): string | undefined {
  if (tokens[0]?.word !== 'with') return tokens[0]?.word;
  const isVerb = ({ word, depth }: Token, at: number): boolean =>
    depth === 0 && tokens[at - 1]?.word === ')' && (READS.has(word) || WRITES.has(word));
  return tokens.find(isVerb)?.word ?? 'with';
}

/** Refuses SQL of which SQLite would run only the beginning. */
export function parse(sql: string): Syntax {
  if (sql.includes('\0')) refuse('SQLite would end the query at its NUL character', 'pass that text as a value');
  const tokens: Token[] = [];
  const named = new Map<string, number>();
  let parameterCount = 0;
  let depth = 0;
  let hasEnded = false;
  for (const [text, blank, name] of sql.matchAll(TOKEN)) {
    if (blank) continue;
    if (text === ';' && isComplete(tokens)) {
      hasEnded = tokens.length > 0;
      continue;
    }
    if (hasEnded) refuse('the query has several statements, and none was run', 'give SQLite one statement a query');
    let parameter: number | undefined;
    if (name) {
      parameter = name.startsWith('?') && name !== '?' ? Number(name.slice(1)) : named.get(name);
      parameter ??= parameterCount + 1;
      if (name !== '?') named.set(name, parameter);
      parameterCount = Math.max(parameterCount, parameter);
    }
    if (text === ')') depth--;
    tokens.push({ text, word: text.toLowerCase(), depth, parameter });
    if (text === '(') depth++;
  }
  return { tokens, verb: verbOf(tokens) ?? refuse('the query has no statement', 'leave it out'), parameterCount };
}
