import { findingAt } from '../../finding.js';
import type { Rule } from '../../rule.js';

const KEYS_WITH_LISTS = ['includePaths', 'autoloaderNamespaces', 'pluginPaths'];

/** Finds one text under a key such as `includePaths`. Bootwright takes that, and Zend does not. */
export const textForList: Rule = {
  checkKey({ key, node, reservedName = '' }, { isPhp }) {
    if (!isPhp || !KEYS_WITH_LISTS.includes(reservedName) || node.kind !== 'leaf' || node.text === '') return [];
    const message = 'Zend takes only a list or a map here';
    const hint = `write ${key}${reservedName === 'pluginPaths' ? '.PREFIX' : '[]'} =`;
    return [findingAt(node.place, [key], { code: 'invalid-option', message, hint })];
  },
};
