// Compiled code is put back on the lines that it was written on. A source map alone would not do: Node reads one only
// under a flag that a library must not set, and a stack trace that the user logs has to be right without it.
import { decode, type SourceMapSegment } from '@jridgewell/sourcemap-codec';
import jsTokens from 'js-tokens';
import type { Pass } from '../inspect/pass.js';

/** From 0, as in a source map. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

export interface Token {
  readonly text: string;
  /** The white space before it, on one line. */
  readonly gap: string;
  /** Whether the compiler has put it at the start of a line. */
  readonly beginsLine?: boolean;
  /** Where it was written. What a compiler has added has none. */
  readonly origin?: Position;
  /** Whether the compiler is known to have moved it away from the code around it. */
  readonly isMoved?: boolean;
}

export interface Layout {
  readonly code: string;
  /** For each line, the columns of its tokens with their origins, as in a source map. */
  readonly segments: SourceMapSegment[][];
  /** Whether a stack trace may show a line that is not the written one. */
  readonly hasMovedCall: boolean;
}

const LINE_BREAK = /\r\n|[\n\r\u2028\u2029]/;
const ENDS_AT_LINE_BREAK = new Set(['return', 'throw', 'yield', 'break', 'continue', 'async']);
const STAYS_ON_ITS_LINE = new Set(['=>', '++', '--']);

/** Gives the origin of a position at which a segment of the map begins. */
function tracerOf({ code, map }: Pass): (at: Position | undefined) => Position | undefined {
  const texts = code.split(LINE_BREAK);
  const lines = decode(map?.mappings ?? '').map((segments, line) => {
    const byColumn = new Map<number, SourceMapSegment>();
    for (const segment of segments) {
      // oxc lets a statement begin with its indentation.
      let [column] = segment;
      while (texts[line]?.[column] === '\t' || texts[line]?.[column] === ' ') column++;
      byColumn.set(column, segment);
    }
    return byColumn;
  });
  return (at) => {
    const segment = at && lines[at.line]?.get(at.column);
    return segment && segment.length > 1 ? { line: segment[2] as number, column: segment[3] as number } : undefined;
  };
}

/** The tokens of the last of `passes`, each of which has compiled the one before. Comments are left out. */
export function tokensOf(passes: readonly Pass[]): Token[] {
  const tracers = passes.map(tracerOf);
  const tokens: Token[] = [];
  let at: Position = { line: 0, column: 0 };
  let gap = '';
  for (const { type, value } of jsTokens(passes.at(-1)?.code ?? '')) {
    if (type === 'WhiteSpace') gap ||= value;
    else if (type === 'LineTerminatorSequence' || type.endsWith('Comment')) gap = ' ';
    else {
      const origin = tracers.reduceRight<Position | undefined>((position, trace) => trace(position), at);
      tokens.push({ text: value, gap, origin, beginsLine: at.column === 0 });
      gap = '';
    }
    at = after(at, value);
  }
  return tokens;
}

export const matchesAt = (tokens: readonly Token[], start: number, texts: readonly string[]): boolean =>
  texts.every((text, index) => tokens[start + index]?.text === text);

/** Where `closing` first stands from `start` on, outside of any brackets that open after that. */
export function endOf(tokens: readonly Token[], start: number, closing: string): number {
  let depth = 0;
  for (let index = start; index < tokens.length; index++) {
    const { text } = tokens[index] as Token;
    if (depth === 0 && text === closing) return index;
    depth += Number(/^[([{]$/.test(text)) - Number(/^[)\]}]$/.test(text));
  }
  return tokens.length;
}

/** After the next `;` outside of all brackets, or the `}` after which a compiler begins a new statement on a new line. */
function endOfStatement(tokens: readonly Token[], start: number): number {
  let depth = 0;
  for (let index = start; index < tokens.length; index++) {
    const { text } = tokens[index] as Token;
    depth += Number(/^[([{]$|^`.*\$\{$/s.test(text)) - Number(/^[)\]}]$|^\}.*`$/s.test(text));
    const next = tokens[index + 1];
    const endsBlock = text === '}' && next?.beginsLine && !/^(?:else|catch|finally|[^\w$(["'`{])$/.test(next.text);
    if (depth === 0 && (endsBlock || (text === ';' && !/^else$/.test(next?.text ?? '')))) return index + 1;
  }
  return tokens.length;
}

/** The statements at the top level. */
export function statementsOf(tokens: readonly Token[]): Token[][] {
  const statements: Token[][] = [];
  for (let start = 0, end = 0; start < tokens.length; start = end) {
    end = endOfStatement(tokens, start);
    statements.push(tokens.slice(start, end));
  }
  return statements;
}

export const isBefore = (a: Position, b: Position): boolean => (a.line - b.line || a.column - b.column) < 0;

export function after({ line, column }: Position, text: string): Position {
  if (!LINE_BREAK.test(text)) return { line, column: column + text.length };
  const lines = text.split(LINE_BREAK);
  return { line: line + lines.length - 1, column: (lines.at(-1) as string).length };
}

/** The most tokens whose lines never go back. The rest were moved by the compiler, and must not push these down. */
function inOrder(tokens: readonly Token[]): Set<Token> {
  interface Run {
    readonly token: Token;
    readonly line: number;
    readonly before?: Run;
  }
  // For each length, the run that ends on the earliest line.
  const runs: Run[] = [];
  for (const token of tokens) {
    if (!token.origin || token.isMoved) continue;
    const { line } = token.origin;
    const length = runs.findLastIndex((run) => run.line <= line) + 1;
    runs[length] = { token, line, before: runs[length - 1] };
  }
  const kept = new Set<Token>();
  for (let run = runs.at(-1); run; run = run.before) kept.add(run.token);
  return kept;
}

/** Joins tokens, each on its own line and column where it can be. Every statement must end in its semicolon. */
export function layOut(tokens: readonly Token[]): Layout {
  const kept = inOrder(tokens);
  const segments: SourceMapSegment[][] = [];
  let code = '';
  let at: Position = { line: 0, column: 0 };
  let previous = '';
  let hasMovedCall = false;
  for (const [index, token] of tokens.entries()) {
    const { text, gap, origin } = token;
    const { line, column } = (kept.has(token) && origin) || { line: -1, column: 0 };
    const mayBreak = !ENDS_AT_LINE_BREAK.has(previous) && !STAYS_ON_ITS_LINE.has(text);
    let space = gap;
    if (line > at.line && mayBreak) space = '\n'.repeat(line - at.line) + ' '.repeat(column);
    else if (line === at.line && column > at.column) space = ' '.repeat(column - at.column);
    code += space + text;
    at = after(at, space);
    while (segments.length <= at.line) segments.push([]);
    if (origin) segments[at.line]?.push([at.column, 0, origin.line, origin.column]);
    if (origin && origin.line !== at.line && tokens[index + 1]?.text === '(') hasMovedCall = true;
    at = after(at, text);
    previous = text;
  }
  return { code, segments, hasMovedCall };
}
