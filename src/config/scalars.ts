import { createLeaf, type Leaf, type Part, type Placeholder } from './node.js';
import type { Place } from './source.js';

const KEYWORDS = new Map<string, boolean | null>([
  ['true', true],
  ['on', true],
  ['yes', true],
  ['false', false],
  ['off', false],
  ['no', false],
  ['none', false],
  ['null', null],
]);

/** What unquoted text stands for: a keyword, a number that prints back the same, or itself. */
export function bareValue(text: string): string | number | boolean | null {
  const first = text.charCodeAt(0);
  if (first >= 45 && first <= 57) {
    const number = Number(text);
    return Number.isFinite(number) && String(number) === text ? number : text;
  }
  const keyword = text.length <= 5 ? KEYWORDS.get(text.toLowerCase()) : undefined;
  return keyword === undefined ? text : keyword;
}

/** Reads a leaf as a switch, quoted or not. */
export function truthOf({ value, text }: Leaf): boolean | undefined {
  const read = typeof value === 'string' ? bareValue(text.trim()) : value;
  if (read === true || read === 1) return true;
  return read === false || read === 0 || read === null || read === '' ? false : undefined;
}

const PLACEHOLDER = /\$\{(?:file:([^}\n]+?)|([A-Za-z_][\w.]*))(?::-((?:\$\{[^}\n$]*\}|[^}\n])*))?\}/y;

/** Reads `${NAME}`, `${NAME:-default}` or `${file:PATH}` at `start`. A default may hold a further one. */
export function placeholderAt(text: string, start: number): { part: Placeholder; end: number } | undefined {
  // The window keeps a long line of unclosed placeholders from costing its length squared.
  PLACEHOLDER.lastIndex = 0;
  const match = PLACEHOLDER.exec(text.slice(start, start + 4096));
  if (!match) return undefined;
  const [whole, file, variable, fallback] = match;
  const part = { kind: file ? 'file' : 'variable', name: (file ?? variable) as string, fallback } as const;
  return { part, end: start + whole.length };
}

export function partText(part: Part): string {
  if (typeof part === 'string') return part;
  if (part.kind === 'environment') return 'APPLICATION_ENV';
  return `\${${part.kind === 'file' ? 'file:' : ''}${part.name}${part.fallback === undefined ? '' : `:-${part.fallback}`}}`;
}

/** Joins parts into a text value. */
export function leafOfParts(place: Place, parts: readonly Part[]): Leaf {
  const leaf = createLeaf(place, parts.map(partText).join(''));
  return parts.every((part) => typeof part === 'string') ? leaf : { ...leaf, parts };
}

/** Splits text at its placeholders; `\${` is the text `${`. What lies between them goes through `plain`. */
export function splitPlaceholders(text: string, plain: (text: string) => Part[] = (run) => [run]): Part[] {
  const parts: Part[][] = [];
  let done = 0;
  for (let at = text.indexOf('${'); at >= 0; at = text.indexOf('${', Math.max(at + 1, done))) {
    const found = placeholderAt(text, at);
    if (!found) continue;
    const escaped = text[at - 1] === '\\';
    parts.push(plain(text.slice(done, escaped ? at - 1 : at)), [escaped ? text.slice(at, found.end) : found.part]);
    done = found.end;
  }
  return [...parts, plain(text.slice(done))].flat();
}
