import { findingAt } from '../finding.js';
import type { Rule } from '../rule.js';
import { isFromOutside } from '../written.js';

const OPTION_WITH_NAME =
  /^resources\..*\.(?:host|dbname|username|adapter|layout|table|stream|\w*(?:path|dir|directory))$/i;

/** Finds `host = "db "`, where the blank makes it another name. */
export const blankAroundName: Rule = {
  checkValue({ leaf, keys, path }) {
    const name = leaf.text.trim();
    if (name === '' || name === leaf.text || isFromOutside(leaf) || !OPTION_WITH_NAME.test(path)) return [];
    const message = 'the blank at its start or end is part of the value';
    return [findingAt(leaf.place, keys, { code: 'stray-text', message, hint: 'remove it' })];
  },
};
