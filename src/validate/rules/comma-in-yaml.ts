import { findingAt } from '../finding.js';
import type { Rule } from '../rule.js';
import { isFromOutside, lineOf } from '../written.js';

/** Finds `host: db,` in YAML, where the comma is part of the value. */
export const commaInYaml: Rule = {
  checkValue({ leaf, keys }) {
    const { text, place } = leaf;
    if (isFromOutside(leaf) || !/^[^\s,]+,$/.test(text) || place.source?.format !== 'yaml') return [];
    const isBare = lineOf(place).trimEnd().endsWith(` ${text}`);
    if (!isBare) return [];
    const message = 'the comma is kept as part of the value';
    return [findingAt(place, keys, { code: 'stray-text', message, hint: 'remove it, or put the value in quotes' })];
  },
};
