import { childOf, childrenOf } from '../../config/node.js';
import { splitOptions } from '../../options/split-options.js';
import { account } from '../account.js';
import { isSamePath } from '../finding.js';
import { tableNamed } from '../guess-resource.js';
import type { Rule } from '../rule.js';
import { mayBeReplaced, phpPluginOf } from '../zend/php-code.js';

/** Finds faults in the options of a resource such as `session`, which is skipped because it serves only the web. */
export const webOnlyOptions: Rule = {
  checkScope(subject) {
    const { root, isPhp, planned } = subject;
    const skipped = planned.filter(({ code }) => code === 'web-only-resource');
    return [...childrenOf(childOf(root, 'resources'))].flatMap(([name, node]) => {
      const table = tableNamed(name);
      const isSkipped = skipped.some(({ path }) => isSamePath(path, `resources.${name}`));
      if (!table || !isSkipped || phpPluginOf(name, subject)) return [];
      const found = account(table, splitOptions(node).options, ['resources', name], { root, isPhp });
      if (!mayBeReplaced(name, subject)) return found;
      // The code that runs in its place may take further options, so only a near miss is reported.
      return found.filter(({ code, meant }) => code !== 'unknown-option' || meant);
    });
  },
};
