import { misplacedKey } from '../finding.js';
import type { Rule } from '../rule.js';
import { ownerOf } from '../suggest.js';

const TELLING_OPTION = /^(?:controller|module|layout|helper)(?:Directory|Path)$|^displayExceptions$/i;

/** Finds an option of a built-in that stands alone at the top level, such as `layoutPath`. */
export const optionAtTopLevel: Rule = {
  checkKey({ key, node, isUnclaimed }) {
    if (!isUnclaimed || !TELLING_OPTION.test(key)) return [];
    const meant = ownerOf(key);
    return meant ? [misplacedKey([key], node, meant.join('.'))] : [];
  },
};
