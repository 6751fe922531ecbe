import { keysOf } from '../../config/node.js';
import { closest } from '../../text/spelling.js';
import { misplacedKey } from '../finding.js';
import type { Rule } from '../rule.js';

/** Finds a top-level key that has the name of one of the user's resources, and holds only options of that. */
export const ownResourceAtTopLevel: Rule = {
  checkKey({ key, node, isUnclaimed }, { optionNames, bootstrapMethods }) {
    const id = key.toLowerCase();
    const known = optionNames.get(id)?.map(looseName);
    // A Bootstrap method takes no options, and so reads such a key by itself.
    if (!isUnclaimed || !known || bootstrapMethods.has(id)) return [];
    const written = keysOf(node).map(looseName);
    const holdsOptions = written.length > 0 && written.every((name) => known.includes(name) || closest(name, known));
    return holdsOptions ? [misplacedKey([key], node, `resources.${key}`)] : [];
  },
};

/** A variable's name cannot say where an option has a capital and where an underscore. */
const looseName = (name: string): string => name.toLowerCase().replaceAll('_', '');
