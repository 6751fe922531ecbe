// The steps after a compiler work on the tokens of its output, each of which knows where it was written.
import { decode, type SourceMapSegment } from '@jridgewell/sourcemap-codec';
import jsTokens from 'js-tokens';
import { LINE_BREAK, type Pass, type Position, positionAfter } from '../inspect/pass.js';

export interface Token {
  readonly text: string;
  /** This white space comes before the token, and has no line break. */
  readonly gap: string;
  /** The compiler has put the token at the start of a line. */
  readonly beginsLine?: boolean;
  /** The token was written here. One that a compiler has added has no origin. */
  readonly origin?: Position;
  /** The compiler is known to have moved the token away from the code around it. */
  readonly isMoved?: boolean;
}

/** Leads from a position in the output of a pass to that in its input. */
type Tracer = (at: Position | undefined) => Position | undefined;

function segmentsByColumn(segments: readonly SourceMapSegment[], line = ''): Map<number, SourceMapSegment> {
  const byColumn = new Map<number, SourceMapSegment>();
  for (const segment of segments) {
    // oxc lets a statement begin with its indentation.
    let [column] = segment;
    while (line[column] === '\t' || line[column] === ' ') column++;
    byColumn.set(column, segment);
  }
  return byColumn;
}

/** The tracer knows only the positions at which a segment of the map begins. */
function tracerOf({ code, map }: Pass): Tracer {
  const texts = code.split(LINE_BREAK);
  const lines = decode(map?.mappings ?? '').map((segments, line) => segmentsByColumn(segments, texts[line]));
  return (at) => {
    const segment = at && lines[at.line]?.get(at.column);
    return segment && segment.length > 1 ? { line: segment[2] as number, column: segment[3] as number } : undefined;
  };
}

/** Returns the tokens of the last of `passes`, each of which has compiled the one before. Comments are left out. */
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
    at = positionAfter(at, value);
  }
  return tokens;
}

/** Returns an empty text for an index beyond either end. */
export const textAt = (tokens: readonly Token[], index: number): string => tokens[index]?.text ?? '';

export function matchesAt(tokens: readonly Token[], start: number, texts: readonly string[]): boolean {
  return texts.every((text, index) => tokens[start + index]?.text === text);
}

/** Returns where `closing` first stands from `start` on, outside of any brackets that open after that. */
export function endOf(tokens: readonly Token[], start: number, closing: string): number {
  let depth = 0;
  for (let index = start; index < tokens.length; index++) {
    const text = textAt(tokens, index);
    if (depth === 0 && text === closing) return index;
    if (/^[([{]$/.test(text)) depth++;
    if (/^[)\]}]$/.test(text)) depth--;
  }
  return tokens.length;
}

/** A statement ends with a `;`, or with a `}` after which the compiler begins a new statement on a new line. */
function endsStatement(text: string, next: Token | undefined): boolean {
  if (text === ';') return next?.text !== 'else';
  return text === '}' && next?.beginsLine === true && !/^(?:else|catch|finally|[^\w$(["'`{])$/.test(next.text);
}

/** Returns the statements at the top level. */
export function statementsOf(tokens: readonly Token[]): Token[][] {
  const statements: Token[][] = [];
  let start = 0;
  let depth = 0;
  for (const [index, { text }] of tokens.entries()) {
    // The head and the tail of a template count as brackets.
    if (/^[([{]$|^`.*\$\{$/s.test(text)) depth++;
    if (/^[)\]}]$|^\}.*`$/s.test(text)) depth--;
    const isLast = index === tokens.length - 1;
    if (isLast || (depth === 0 && endsStatement(text, tokens[index + 1]))) {
      statements.push(tokens.slice(start, index + 1));
      start = index + 1;
    }
  }
  return statements;
}
