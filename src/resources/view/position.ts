// Follows HTML as a browser's tokenizer does, as far as is needed to tell whether a value lands in an attribute.
import { entityOf } from './markup.js';

type Mode = 'text' | 'tag' | 'equals' | 'unquoted' | '"' | "'" | 'fragment' | 'comment' | 'raw' | 'plain';

export interface Position {
  readonly mode: Mode;
  /** The element whose tag or raw text this is. */
  readonly element?: string;
  /** How many `svg` and `math` elements are open. Within one, no element holds raw text. */
  readonly foreign?: number;
}

export const TEXT: Position = { mode: 'text' };
/** In what is no HTML: plain text, or the code of a script or a style. */
export const PLAIN: Position = { mode: 'plain' };

/**
 * What ends each mode. Two rules go beyond HTML. A `name="` in text opens a fragment, since a partial may write the
 * attributes of its caller's tag. And an operator ends a tag, since a script may be JavaScript, with `i<n && …`.
 */
const ENDS: Readonly<Record<Mode, RegExp | undefined>> = {
  text: /<!--(?!\[|-?>)|<(?:[a-z][\w:-]*(?=[\s/>]|$)|$)|<\/(?:svg|math)(?=[\s>])|(?<!\S)[\w:@.-]+="/gi,
  tag: /\/>|[>=;&|?{]/g,
  equals: /[^\t\n\f\r ]/g,
  unquoted: /[\t\n\f\r >]/g,
  '"': /"/g,
  "'": /'/g,
  fragment: /["<]/g,
  comment: /--!?>/g,
  raw: /<\/[a-z]+/gi,
  plain: undefined,
};
const RAW_TEXT = /^(?:script|style|textarea|title)$/;

const textIn = (foreign = 0): Position => (foreign > 0 ? { mode: 'text', foreign } : TEXT);

function afterTag({ element = '', foreign = 0 }: Position, end: string): Position {
  if (end === '>' && (element === 'svg' || element === 'math')) return textIn(foreign + 1);
  return foreign === 0 && RAW_TEXT.test(element) ? { mode: 'raw', element } : textIn(foreign);
}

function next(at: Position, end: string): Position {
  const { mode, element = '', foreign = 0 } = at;
  if (mode === 'text') {
    if (end === '<!--') return { mode: 'comment', foreign };
    if (end.startsWith('</')) return textIn(foreign - 1);
    if (!end.startsWith('<')) return { mode: 'fragment', foreign };
    return { mode: 'tag', element: end.slice(1).toLowerCase(), foreign };
  }
  if (mode === 'raw') return end.toLowerCase() === `</${element}` ? TEXT : at;
  if (mode === 'comment') return textIn(foreign);
  if (mode === 'fragment') return end === '<' ? { mode: 'tag', foreign } : textIn(foreign);
  if (end.endsWith('>')) return afterTag(at, end);
  if (mode === 'tag') return end === '=' ? { mode: 'equals', element, foreign } : textIn(foreign);
  if (mode === 'equals') return { mode: end === '"' || end === "'" ? end : 'unquoted', element, foreign };
  return { mode: 'tag', element, foreign };
}

export function advance(from: Position, html: string): Position {
  let at = from;
  for (let index = 0, ends = ENDS[at.mode]; ends; ends = ENDS[at.mode]) {
    ends.lastIndex = index;
    const end = ends.exec(html);
    if (!end) break;
    index = ends.lastIndex;
    at = next(at, end[0]);
  }
  return at;
}

/** Markup between elements would be slow to read at each level of a page, and most of it ends with an end tag. */
export const isWhole = (html: string): boolean => !html.includes('<') || /<\/[\w-]+>\s*$/.test(html.slice(-40));

/** What a script has between two tags. It nearly always begins at the same position, so it is read once. */
export class Chunk {
  readonly html: string;
  #from?: Position;
  #to = TEXT;

  constructor(html: string) {
    this.html = html;
  }

  after(from: Position): Position {
    const known = this.#from;
    const isSame = known?.mode === from.mode && known.element === from.element && known.foreign === from.foreign;
    if (!isSame) {
      this.#from = from;
      this.#to = advance(from, this.html);
    }
    return this.#to;
  }
}

const escaping = (unsafe: RegExp) => (html: string) => html.replace(unsafe, entityOf);
const inDoubleQuotes = escaping(/"/g);
const inNoQuotes = escaping(/[\t\n\f\r "'<>]/g);

/** For each mode within an attribute, what keeps markup inside its value. */
export const ATTRIBUTE_ESCAPES: Readonly<Partial<Record<Mode, (html: string) => string>>> = {
  '"': inDoubleQuotes,
  fragment: inDoubleQuotes,
  "'": escaping(/'/g),
  equals: inNoQuotes,
  unquoted: inNoQuotes,
};
