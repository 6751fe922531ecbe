import { findingAt } from '../finding.js';
import type { Rule } from '../rule.js';
import { lineOf } from '../written.js';

/** Finds `${NAME}}`. */
export const strayBrace: Rule = {
  checkValue({ leaf, keys }) {
    if (!leaf.text.includes('}') || !closesMoreThanItOpens(leaf.text)) return [];
    const line = lineOf(leaf.place);
    if (!closesMoreThanItOpens(line) || !/\$\{[^{}]*\}\}/.test(line)) return [];
    const message = 'the second } after the placeholder is kept as part of the value';
    return [findingAt(leaf.place, keys, { code: 'stray-text', message, hint: 'remove it' })];
  },
};

const closesMoreThanItOpens = (text: string): boolean => text.split('}').length > text.split('{').length;
