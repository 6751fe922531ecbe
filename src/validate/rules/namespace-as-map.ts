import { findingAt } from '../finding.js';
import type { Rule } from '../rule.js';

/** Finds an `appnamespace` that is a list or a map. */
export const namespaceAsMap: Rule = {
  checkKey({ key, node, reservedName }) {
    if (reservedName !== 'appnamespace' || node.kind !== 'branch') return [];
    const hint = 'write it without keys or brackets';
    return [findingAt(node.place, [key], { code: 'invalid-option', message: 'expected one value', hint })];
  },
};
