import { findingAt } from '../finding.js';
import type { Rule } from '../rule.js';
import { isFromOutside, outlineOf } from '../written.js';

/** Each is tried on the outline of the value, where a text in quotes is `""`. */
const HABITS: readonly { pattern: RegExp; message: string; hint: string }[] = [
  { pattern: /^[=>]\s/, message: 'the sign after the = is kept as part of the value', hint: 'write a single =' },
  {
    pattern: /\s(?:\/\/|\/\*)(?:\s|$)|""\s*\/[/*]/,
    message: 'the comment is kept as part of the value',
    hint: 'start a comment with ;',
  },
  { pattern: /(?:""|^\s*\w+)\s*,$/, message: 'the comma is kept as part of the value', hint: 'remove it' },
  {
    pattern: /""\s*\+|\+\s*""/,
    message: 'the + is kept as part of the value',
    hint: 'INI joins without one: CONSTANT "/text"',
  },
  {
    pattern: /^\s*\[\s*""|""\s*,\s*""|^\s*array\s*\(/i,
    message: 'is one text, not a list',
    hint: 'write key[] = item, once for each',
  },
  {
    pattern: /\S(?:\s+|(?<="))[a-z]\w*(?:\.\w+)+(?:\[\])?\s*=/i,
    message: 'takes in what looks like the next setting',
    hint: 'begin a new line there',
  },
];

/** Finds the habits of other languages that INI keeps as part of a value, such as a `//` comment. */
export const strayTextInIni: Rule = {
  checkValue({ leaf, keys }) {
    const outline = isFromOutside(leaf) ? undefined : outlineOf(leaf);
    if (outline === undefined) return [];
    const habit = HABITS.find(({ pattern }) => pattern.test(outline));
    return habit ? [findingAt(leaf.place, keys, { code: 'stray-text', message: habit.message, hint: habit.hint })] : [];
  },
};
