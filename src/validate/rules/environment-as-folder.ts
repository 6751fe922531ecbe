import { findingAtPath, isPath } from '../paths.js';
import type { Rule } from '../rule.js';
import { outlineOf } from '../written.js';

/** What follows the first name is what lies in the application's folder, or beside it. */
const INTO_APPLICATION = /^[^/]+\/(?:\.\.|\w+\.php$|(?:controllers|modules|layouts|views)\b)/;

/** Finds `APPLICATION_ENV "/controllers"`, where `APPLICATION_PATH` was meant. */
export const environmentAsFolder: Rule = {
  checkValue(value) {
    if (!INTO_APPLICATION.test(value.leaf.text) || !isPath(value)) return [];
    if (!/^APPLICATION_ENV\s*""$/.test(outlineOf(value.leaf)?.trim() ?? '')) return [];
    const message = 'starts with the name of the environment';
    return [findingAtPath(value, { code: 'doubtful-path', message, hint: 'did you mean APPLICATION_PATH?' })];
  },
};
