import { closest } from '../../text/spelling.js';
import { findingAtPath, isUncheckedProjectPath, USUAL_NAMES } from '../paths.js';
import type { Rule } from '../rule.js';

/** Finds a path with a name such as `controlers` in it. */
export const misspeltPath: Rule = {
  checkValue(value, subject) {
    if (!isUncheckedProjectPath(value, subject)) return [];
    const { text } = value.leaf;
    const { applicationPath } = subject;
    const written = text.startsWith(applicationPath) ? text.slice(applicationPath.length) : text;
    for (const name of written.split(/[/\\]/)) {
      const meant = usualNameLike(name);
      if (!meant) continue;
      const message = `did you mean ${meant} for ${name}?`;
      const hint = 'correct it, or ignore this if it is spelt so on disk';
      return [findingAtPath(value, { code: 'doubtful-path', message, hint })];
    }
    return [];
  },
};

/** A singular, or another extension, is a choice and no slip. */
const stemOf = (name: string): string => name.toLowerCase().replace(/\.\w+$|s$/, '');

function usualNameLike(name: string): string | undefined {
  const meant = closest(name, USUAL_NAMES);
  if (!meant || name.length <= 3 || stemOf(meant) === stemOf(name)) return undefined;
  // `models` is two edits from `modules`, and a word of its own.
  return differByOneEdit(name.toLowerCase(), meant.toLowerCase()) ? meant : undefined;
}

function differByOneEdit(word: string, meant: string): boolean {
  let shared = 0;
  while (shared < word.length && word[shared] === meant[shared]) shared++;
  const written = word.slice(shared);
  const wanted = meant.slice(shared);
  const isSwapped = written[0] === wanted[1] && written[1] === wanted[0] && written.slice(2) === wanted.slice(2);
  const isReplaced = written.slice(1) === wanted.slice(1);
  const isAdded = written.slice(1) === wanted;
  const isLeftOut = written === wanted.slice(1);
  return isSwapped || isReplaced || isAdded || isLeftOut;
}
