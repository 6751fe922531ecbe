import { findingAtPath, isPath } from '../paths.js';
import type { Rule } from '../rule.js';
import { outlineOf } from '../written.js';

/** Finds `APPLICATION_PATH "views"`, which glues two names together. */
export const missingSlash: Rule = {
  checkValue(value, { applicationPath }) {
    if (!isPath(value) || !outlineOf(value.leaf)?.trim().startsWith('APPLICATION_PATH')) return [];
    const rest = value.leaf.text.slice(applicationPath.length);
    if (!/^[a-z]|^\.\.\//i.test(rest) || /[/\\]$/.test(applicationPath)) return [];
    const message = 'has no slash after APPLICATION_PATH';
    return [findingAtPath(value, { code: 'doubtful-path', message, hint: 'write APPLICATION_PATH "/text"' })];
  },
};
