import type { LateTexts } from './late-texts.js';

const UNSAFE = /[<>&'\u2028\u2029]/g;
const unicodeEscapeOf = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** JSON without a character that could end a script element or a comment. */
export function jsonOf(value: unknown, late: LateTexts): string {
  const marks: string[] = [];
  const replace = (_: string, given: unknown): unknown => {
    if (given instanceof Map) return Object.fromEntries(given);
    if (given instanceof Set) return [...given];
    let mark: string;
    if (given instanceof Promise) mark = late.mark(given.then((settled) => jsonOf(settled, late)));
    else if (typeof given === 'string' && late.hasMarks(given)) mark = late.map(given, (text) => jsonOf(text, late));
    else return given;
    marks.push(mark);
    return mark;
  };
  const json = (JSON.stringify(value, replace) ?? 'null').replace(UNSAFE, unicodeEscapeOf);
  // A mark stands for a whole literal, quotes included.
  return marks.reduce((text, mark) => text.replace(`"${mark}"`, mark), json);
}
