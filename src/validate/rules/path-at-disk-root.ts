import { findingAtPath, isPath, isUncheckedProjectPath, USUAL_NAMES } from '../paths.js';
import type { Rule } from '../rule.js';
import type { Subject, Value } from '../subject.js';

/** Finds a path such as `/../library` or `/controllers`, which lacks the application's folder before it. */
export const pathAtDiskRoot: Rule = {
  checkValue(value, subject) {
    const { text } = value.leaf;
    const firstName = /^\/([^/]+)/.exec(text)?.[1];
    if (!firstName || !isPath(value) || text.startsWith(subject.applicationPath)) return [];
    if (!cannotBeAtRoot(firstName, value, subject)) return [];
    const message = 'starts at the root of the disk';
    return [findingAtPath(value, { code: 'doubtful-path', message, hint: 'put APPLICATION_PATH before it' })];
  },
};

function cannotBeAtRoot(name: string, value: Value, subject: Subject): boolean {
  if (isUncheckedProjectPath(value, subject)) return name === '..' || USUAL_NAMES.includes(name);
  // The user's own code may put a folder before a path of its own, and a URL may well start with `/scripts`.
  return name === '..' && /^(?:resources|phpSettings)\./i.test(value.path);
}
