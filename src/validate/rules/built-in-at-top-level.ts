import type { ConfigNode } from '../../config/node.js';
import { splitOptions } from '../../options/split-options.js';
import { RESOURCES } from '../../resources/option-tables/resources.js';
import { findRow, type Row } from '../../resources/option-tables/row.js';
import { fits } from '../account.js';
import { leafPaths, misplacedKey } from '../finding.js';
import type { Rule } from '../rule.js';
import type { Subject } from '../subject.js';
import { isDistinctive } from '../suggest.js';
import { isReadByPhp, mayBeReadByUnseenPhp } from '../zend/php-code.js';

/** Nobody calls a key of their own so. */
const TELLING_NAMES = ['frontController', 'cachemanager', 'multidb'];
/** An application often hands such a key to its web framework by itself. */
const USUAL_OWN_KEYS = ['session', 'router'];

/** Finds the options of a built-in that lack `resources.` before them, such as `db.adapter`. */
export const builtInAtTopLevel: Rule = {
  checkKey({ key, node, isUnclaimed }, subject) {
    const [name, table] = findRow(RESOURCES, key) ?? [];
    if (!isUnclaimed || !name || !table?.rows || isReadByCode(name, subject)) return [];
    return holdsOptions(name, table, node, subject) ? [misplacedKey([key], node, `resources.${key}`)] : [];
  },
};

function isReadByCode(name: string, subject: Subject): boolean {
  const id = name.toLowerCase();
  return subject.bootstrapMethods.has(id) || subject.definedResources.has(id) || isReadByPhp(name, subject);
}

function holdsOptions(name: string, table: Row, node: ConfigNode, subject: Subject): boolean {
  const { options } = splitOptions(node);
  // `db =` and `db[] =` are how a resource without options is switched on.
  if (!options) return node.kind === 'branch' || node.text === '';
  if (options.kind === 'leaf') return false;
  if (TELLING_NAMES.includes(name)) return true;
  if (!fits(table, options)) return false;
  if (subject.listedResources.has(name.toLowerCase())) return true;

  const paths = leafPaths(options);
  if (USUAL_OWN_KEYS.includes(name) || mayBeReadByUnseenPhp(paths.length, subject)) return false;
  // `db.url` is a usual key of one's own, but then the application's schema would have it.
  if (subject.ownKeys && paths[0]?.[0] === 'url') return true;
  return paths.length > 1 || paths.some(isTellingOption);
}

const isTellingOption = (path: string[]): boolean =>
  path.length > 1 || path.some(isDistinctive) || path[0] === 'adapter';
