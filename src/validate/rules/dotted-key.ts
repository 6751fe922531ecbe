import { findingAt } from '../finding.js';
import type { Rule } from '../rule.js';

/** Finds a key such as `resources.db` outside INI, where it is one key with a dot in its name. */
export const dottedKey: Rule = {
  checkKey({ key, node, isUnclaimed }) {
    if (!isUnclaimed || !/^(?:resources|pluginPaths|phpSettings|bootstrap)\./i.test(key)) return [];
    const message = 'dots nest keys only in INI, so this is not read';
    return [findingAt(node.place, [key], { code: 'unknown-option', message, hint: 'write nested maps' })];
  },
};
