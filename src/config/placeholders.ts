// The syntax of `${…}`. What a placeholder stands for is settled in fill.ts and expand.ts.
import { MAX_PLACEHOLDER_DEPTH } from './limits.js';
import { createLeaf, type Leaf, type Part, type Reference } from './node.js';
import type { Place, Warning } from './source.js';

const HEAD = /\$\{(?:([A-Za-z_][\w.]*)(\}|:-|:\?)|([A-Z_][A-Z\d_]*)([-?])|([A-Za-z_][\w-]*):)/y;
const WITHOUT_BRACES = /^\$[A-Z][A-Z\d_]+(?:[/:]|$)/;
export const BUILT_IN_SOURCES: readonly string[] = ['file', 'list', 'config'];

/** What the text between placeholders becomes. */
type Plain = (run: string) => Part[];

const asWritten: Plain = (run) => [run];
const AS_TEXT = 'to mean the text, write \\${ (in INI, inside double quotes; in JSON, \\\\${)';

/** It quotes nothing of the value, which may be a password. */
export function notAPlaceholder(why: string, fix: string): Warning {
  return { code: 'not-a-placeholder', message: `${why}, so it stays text`, hint: `${fix}; ${AS_TEXT}` };
}

/** What a shell or PHP would replace at the start of a text, and is left as it is here. */
export function unreplacedStart(text: string): Warning | undefined {
  if (WITHOUT_BRACES.test(text)) {
    const hint = 'write ${NAME}; to mean the text, write \\$ (in INI, inside double quotes; in JSON, \\\\$)';
    return { code: 'not-a-placeholder', message: 'a $NAME without braces stays text', hint };
  }
  if (!/^APPLICATION_PATH[/\\]/.test(text)) return undefined;
  const hint = 'leave it out: a relative path starts there';
  return { code: 'constant-joined-badly', message: 'APPLICATION_PATH is not replaced here', hint };
}

/** Finds the `}` of a `{` on its line. No stretch is scanned twice, so a line of unclosed braces costs its length. */
function braceMatcher(text: string, marks: RegExp): (open: number) => number | undefined {
  const closers = new Map<number, number>();
  let scanned = 0;
  return (open) => {
    const opened = open < scanned ? [] : [open];
    marks.lastIndex = open + 1;
    while (opened.length > 0) {
      const mark = marks.exec(text)?.[0];
      scanned = mark ? marks.lastIndex : text.length;
      if (!mark || mark === '\n') break;
      if (mark === '}') closers.set(opened.pop() as number, scanned - 1);
      else if (mark[0] !== '\\') opened.push(scanned - 1);
    }
    return closers.get(open);
  };
}

/** Reads the placeholders of one text, and gathers a warning for whatever only looks like one. */
export class PlaceholderReader {
  readonly #warnings = new Map<string, Warning>();
  readonly #text: string;
  readonly #matchers: readonly ((open: number) => number | undefined)[];

  constructor(text: string) {
    this.#text = text;
    // Where the braces do not balance, as in `${A:-{}`, a placeholder ends where a shell ends it.
    this.#matchers = [/\\[{}]|[{}\n]/g, /\$\{|[}\n]/g].map((marks) => braceMatcher(text, marks));
  }

  get warnings(): Warning[] {
    return [...this.#warnings.values()];
  }

  #warn(warning: Warning | undefined): undefined {
    if (warning) this.#warnings.set(warning.message, warning);
  }

  #closing(start: number, limit: number): number | undefined {
    for (const match of this.#matchers) {
      const close = match(start + 1);
      if (close !== undefined && close < limit) return close;
    }
    return undefined;
  }

  #head(start: number): RegExpExecArray | null {
    HEAD.lastIndex = start;
    return HEAD.exec(this.#text);
  }

  /** Where `:-` or `:?` follows an argument, outside any placeholder in it. */
  #endOfArgument(from: number, close: number): number {
    for (let at = from; at < close; at++) {
      const pair = this.#text.slice(at, at + 2);
      if (pair === ':-' || pair === ':?') return at;
      if (pair === '${') at = this.#closing(at, close) ?? at;
    }
    return close;
  }

  /** The placeholder whose `${` is at `start`. */
  at(start: number, inner = asWritten, limit = Infinity, depth = 0): { part: Reference; end: number } | undefined {
    const text = this.#text;
    const close = this.#closing(start, limit);
    if (close === undefined) return this.#warn(notAPlaceholder('a ${ is not closed on its line', 'add the }'));
    if (depth >= MAX_PLACEHOLDER_DEPTH)
      return this.#warn(notAPlaceholder(`a placeholder is over ${MAX_PLACEHOLDER_DEPTH} levels deep`, 'nest fewer'));
    const [head = '', name, mark, capitals, bareMark, source] = this.#head(start) ?? [];
    const from = start + head.length;
    const stop = source ? this.#endOfArgument(from, close) : from;
    const argument = source ? text.slice(from, stop) : (name ?? capitals);
    if (!argument || !takes(source, argument)) {
      const forms =
        'the forms are ${NAME}, ${NAME:-default}, ${NAME:?why}, ${file:PATH}, ${list:NAME} and ${config:KEY}';
      return this.#warn(notAPlaceholder('a ${…} has no form that is known', forms));
    }
    const operator = source ? text.slice(stop, Math.min(stop + 2, close)) : mark === '}' ? '' : (mark ?? bareMark);
    const wordStart = Math.min(source ? stop + 2 : from, close);
    const word = text.slice(wordStart, close);
    const isDefault = operator?.endsWith('-');
    if (isDefault) this.#warn(unreplacedStart(word) ?? quotedDefault(word));
    const inWord: Plain = (run) => inner(run.replaceAll('\\}', '}'));
    const part: Reference = {
      kind: 'reference',
      source,
      argument: source ? this.split(inner, inner, from, stop, depth + 1) : [argument],
      operator: (operator || undefined) as Reference['operator'],
      word: isDefault ? this.split(inWord, inner, wordStart, close, depth + 1) : [word],
      written: text.slice(start, close + 1),
    };
    return { part, end: close + 1 };
  }

  /** Splits the text at its placeholders; `\${` is the text `${`. `inner` is for the text inside them. */
  split(plain = asWritten, inner = asWritten, from = 0, to = this.#text.length, depth = 0): Part[] {
    const text = this.#text;
    const parts: Part[][] = [];
    let done = text[from] === '\\' && WITHOUT_BRACES.test(text.slice(from + 1, to)) ? from + 1 : from;
    for (let at = text.indexOf('${', from); at >= 0 && at < to; at = text.indexOf('${', Math.max(at + 1, done))) {
      if (at > done && text[at - 1] === '\\') {
        const end = ((this.#head(at) && this.#closing(at, to)) ?? at + 1) + 1;
        parts.push(plain(text.slice(done, at - 1)), [text.slice(at, end)]);
        done = end;
        continue;
      }
      const found = this.at(at, inner, to, depth);
      if (!found) continue;
      parts.push(plain(text.slice(done, at)), [found.part]);
      done = found.end;
    }
    return [...parts, plain(text.slice(done, to))].flat().filter((part) => part !== '');
  }
}

/** A resolver's argument must not swallow the quote or the comment that ends an INI value. */
function takes(source: string | undefined, argument: string): boolean {
  if (source === 'list') return /^[A-Za-z_][\w.]*$/.test(argument);
  return source === undefined || source === 'file' || !/[";]/.test(argument);
}

function quotedDefault(word: string): Warning | undefined {
  if (!/^(?:"[^"]*"|'[^']*'|\\"[^"]*\\")$/.test(word)) return undefined;
  const message = 'the quotes around the default are kept as part of it';
  return { code: 'quotes-in-value', message, hint: 'write ${NAME:-some text}, or ${NAME:-} for none' };
}

function partText(part: Part): string {
  return typeof part === 'string' ? part : part.kind === 'environment' ? 'APPLICATION_ENV' : part.written;
}

/** Joins parts into a text value. */
export function leafOfParts(place: Place, parts: readonly Part[], warnings: readonly Warning[] = []): Leaf {
  const leaf = withWarnings(createLeaf(place, parts.map(partText).join('')), ...warnings);
  return parts.every((part) => typeof part === 'string') ? leaf : { ...leaf, parts: parts.filter(Boolean) };
}

export function withWarnings(leaf: Leaf, ...found: (Warning | undefined)[]): Leaf {
  const warnings = found.filter((warning) => warning !== undefined);
  return warnings.length === 0 ? leaf : { ...leaf, warnings: [...(leaf.warnings ?? []), ...warnings] };
}

/** Reads a text whose quotes and escapes its format has dealt with. What lies between placeholders goes to `plain`. */
export function readText(place: Place, text: string, plain = asWritten): Leaf {
  const reader = text.includes('$') ? new PlaceholderReader(text) : undefined;
  const leaf = leafOfParts(place, reader?.split(plain) ?? plain(text), reader?.warnings);
  return withWarnings(leaf, unreplacedStart(text[0] === '$' || plain === asWritten ? text : ''), escapeInPath(text));
}

/** In double quotes, `C:\new\temp` has become a line break and a tab. */
export function escapeInPath(text: string): Warning | undefined {
  if (!/^[A-Za-z]:(?:\\[ -~\xA0-\uFFFF]*)?[^ -~\xA0-\uFFFF]\w/.test(text)) return undefined;
  const message = 'a backslash in this path was read as an escape, such as \\n or \\t';
  return { code: 'backslash-in-value', message, hint: 'write the path with /' };
}
