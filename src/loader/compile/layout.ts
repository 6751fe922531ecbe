// Compiled code is put back on the lines that it was written on. A source map alone would not do: Node reads one only
// under a flag that a library must not set, and a stack trace that the user logs has to be right without it.
import type { SourceMapSegment } from '@jridgewell/sourcemap-codec';
import { type Position, positionAfter } from '../inspect/pass.js';
import { type Token, textAt } from './tokens.js';

export interface Layout {
  readonly code: string;
  /** Each line has the columns of its tokens with their origins, as in a source map. */
  readonly segments: SourceMapSegment[][];
  /** A stack trace may show a line that is not the written one. */
  readonly hasMovedCall: boolean;
}

/** A series of tokens whose lines never go back, by its last token. */
interface Series {
  readonly token: Token;
  readonly line: number;
  readonly before?: Series;
}

const ENDS_AT_LINE_BREAK = new Set(['return', 'throw', 'yield', 'break', 'continue', 'async']);
const STAYS_ON_ITS_LINE = new Set(['=>', '++', '--']);

/** Returns the longest series. The other tokens were moved by the compiler, and must not push these down. */
function tokensInOrder(tokens: readonly Token[]): Set<Token> {
  // For each length, this keeps the series that ends on the earliest line.
  const best: Series[] = [];
  for (const token of tokens) {
    if (!token.origin || token.isMoved) continue;
    const { line } = token.origin;
    const length = best.findLastIndex((series) => series.line <= line) + 1;
    best[length] = { token, line, before: best[length - 1] };
  }
  const inOrder = new Set<Token>();
  for (let series = best.at(-1); series; series = series.before) inOrder.add(series.token);
  return inOrder;
}

/** Returns the white space that takes a token from `at` to its origin, or else its usual gap. */
function spaceToOrigin({ text, gap, origin }: Token, at: Position, previous: string): string {
  const { line, column } = origin as Position;
  const mayBreak = !ENDS_AT_LINE_BREAK.has(previous) && !STAYS_ON_ITS_LINE.has(text);
  if (line > at.line && mayBreak) return '\n'.repeat(line - at.line) + ' '.repeat(column);
  return line === at.line && column > at.column ? ' '.repeat(column - at.column) : gap;
}

/** Joins tokens, each on its own line and column where it can be. Every statement must end in its semicolon. */
export function layOut(tokens: readonly Token[]): Layout {
  const inOrder = tokensInOrder(tokens);
  const segments: SourceMapSegment[][] = [];
  let code = '';
  let at: Position = { line: 0, column: 0 };
  let hasMovedCall = false;
  for (const [index, token] of tokens.entries()) {
    const { text, gap, origin } = token;
    const space = inOrder.has(token) ? spaceToOrigin(token, at, textAt(tokens, index - 1)) : gap;
    code += space + text;
    at = positionAfter(at, space);
    while (segments.length <= at.line) segments.push([]);
    if (origin) segments[at.line]?.push([at.column, 0, origin.line, origin.column]);
    if (origin && origin.line !== at.line && textAt(tokens, index + 1) === '(') hasMovedCall = true;
    at = positionAfter(at, text);
  }
  return { code, segments, hasMovedCall };
}
