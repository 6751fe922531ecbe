import { splitOptions } from '../../options/split-options.js';
import { tableOf } from '../../resources/option-tables/resources.js';
import { account } from '../account.js';
import type { Rule } from '../rule.js';
import { mayBeReplaced } from '../zend/php-code.js';

/** Finds what the table of a built-in has against its options, or against those of a plugin that keeps its schema. */
export const builtInOptions: Rule = {
  async checkResource({ definition, origin }, subject) {
    const table = await tableOf(definition);
    if (!table) return [];
    const reader = { root: subject.root, isPhp: subject.isPhp && origin.kind === 'built-in' };
    const found = account(table, splitOptions(origin.node).options, origin.path, reader);
    if (!mayBeReplaced(origin.name, subject)) return found;
    // The code that runs in its place may need other options, and know other names.
    return found.filter(({ code, isOfZend }) => code !== 'missing-option' && !isOfZend);
  },
};
