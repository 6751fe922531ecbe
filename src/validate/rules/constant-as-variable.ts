import { findingAt } from '../finding.js';
import type { Rule } from '../rule.js';
import { isFromOutside } from '../written.js';

/** Finds `$APPLICATION_PATH`, `%APPLICATION_PATH%` and `{APPLICATION_PATH}`. */
export const constantAsVariable: Rule = {
  checkValue({ leaf, keys }) {
    if (isFromOutside(leaf) || !/[$%{]APPLICATION_PATH\b/.test(leaf.text)) return [];
    const message = 'APPLICATION_PATH is not replaced there';
    const hint = 'write the bare name: APPLICATION_PATH "/text"';
    return [findingAt(leaf.place, keys, { code: 'stray-text', message, hint })];
  },
};
