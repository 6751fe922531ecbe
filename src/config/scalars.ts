import type { Leaf } from './node.js';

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
