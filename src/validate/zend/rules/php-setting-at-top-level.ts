import { leafPaths, misplacedKey } from '../../finding.js';
import { tableNamed } from '../../guess-resource.js';
import type { Rule } from '../../rule.js';
import { isSetting } from '../php-settings.js';

/** Finds a setting such as `display_errors` that lacks `phpSettings.` before it. */
export const phpSettingAtTopLevel: Rule = {
  checkKey({ key, node, isUnclaimed }) {
    // `session.name` is the option of a resource too.
    if (!isUnclaimed || tableNamed(key)) return [];
    const names = leafPaths(node).map((path) => [key, ...path].join('.'));
    const holdsOnlySettings = names.length > 0 && names.every(isTellingSetting);
    return holdsOnlySettings ? [misplacedKey([key], node, `phpSettings.${key}`)] : [];
  },
};

/** A single word, such as `precision` or `from`, is a setting of PHP only by chance. */
const isTellingSetting = (name: string): boolean => /[._]/.test(name) && isSetting(name);
