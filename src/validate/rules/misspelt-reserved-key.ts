import { loneValue, markerOf } from '../../config/markers.js';
import { type ConfigNode, childrenOf } from '../../config/node.js';
import { formatOf } from '../../config/read-file.js';
import { leafPaths, misplacedKey } from '../finding.js';
import { holdsKnownResource } from '../guess-resource.js';
import { withMissingDot } from '../missing-dot.js';
import { RESERVED } from '../reserved-keys.js';
import type { Rule } from '../rule.js';
import type { Subject } from '../subject.js';
import { byMeaning, bySpelling } from '../suggest.js';
import { settingLike } from '../zend/php-settings.js';

/** Finds a top-level key that is nearly a reserved one, such as `resorces`, `resources_db` or `include`. */
export const misspeltReservedKey: Rule = {
  checkKey({ key, node, isUnclaimed }, subject) {
    if (!isUnclaimed) return [];
    const meant = withMissingDot(key, node, RESERVED) ?? reservedKeyLike(key, node, subject);
    return meant ? [misplacedKey([key], node, meant)] : [];
  },
};

function reservedKeyLike(key: string, node: ConfigNode, subject: Subject): string | undefined {
  const name = bySpelling(key, RESERVED) ?? (key.length > 'configs'.length ? byMeaning(key, RESERVED) : undefined);
  if (name && couldStandUnder(name, node, subject)) return name;
  const isInclude = /^(?:include|import|require)s?$/i.test(key) && namesConfigFile(loneValue(node) ?? node);
  return isInclude ? 'config' : undefined;
}

/** A key such as `appSettings` or `resource.path` is near a reserved one by chance, so what it holds must fit too. */
function couldStandUnder(name: string, node: ConfigNode, subject: Subject): boolean {
  switch (name) {
    case 'resources':
      return holdsResources(node, subject);
    case 'phpSettings':
      return leafPaths(node).some((path) => settingLike(path.join('.')));
    case 'config':
      return namesConfigFile(node);
    case 'dependsOn':
      return subject.module !== undefined;
    default:
      return true;
  }
}

function holdsResources(node: ConfigNode, { listedResources }: Subject): boolean {
  if (holdsKnownResource(node)) return true;
  return [...childrenOf(node)].some(
    ([key, child]) => listedResources.has(key.toLowerCase()) || child.kind === 'branch' || markerOf(child),
  );
}

const namesConfigFile = (node: ConfigNode): boolean => node.kind === 'leaf' && formatOf(node.text) !== undefined;
