import { type ConfigNode, childrenOf } from '../../config/node.js';
import { splitOptions } from '../../options/split-options.js';
import { closest } from '../../text/spelling.js';
import { account } from '../account.js';
import { type Finding, misplacedKey } from '../finding.js';
import { guessResource, holdsKnownResource, tableNamed } from '../guess-resource.js';
import type { Rule } from '../rule.js';
import type { Subject, TopLevelKey } from '../subject.js';

/** Finds the faults under `blog.resources` if no module `blog` has been read, so that no plan has checked them. */
export const unreadModuleOptions: Rule = {
  checkKey(module, subject) {
    if (!module.isUnclaimed) return [];
    return [...childrenOf(module.node)].flatMap(([key, resources]) => {
      if (!closest(key, ['resources']) || !holdsKnownResource(resources)) return [];
      if (key.toLowerCase() === 'resources') return checkResources(module, key, resources, subject);
      return misplacedKey([module.key, key], resources, `${module.key}.resources`);
    });
  },
};

function checkResources(module: TopLevelKey, key: string, resources: ConfigNode, { checksFiles }: Subject): Finding[] {
  return [...childrenOf(resources)].flatMap(([name, node]) => {
    const keys = [module.key, key, name];
    const table = tableNamed(name);
    if (table) return account(table, splitOptions(node).options, keys, { root: module.node, isPhp: false });
    const guess = checksFiles ? undefined : guessResource(name, node);
    return guess?.isSure ? misplacedKey(keys, node, `${module.key}.${guess.meant}`) : [];
  });
}
