import { leafPaths, misplacedKey } from '../../finding.js';
import type { Rule } from '../../rule.js';
import { isSetting } from '../php-settings.js';

const OTHER_NAME = /^(?:php|ini)(?:_?(?:ini|set|config|options?))?$/i;

/** Finds settings of PHP under a key such as `php` or `ini_set`, where `phpSettings` was meant. */
export const misnamedPhpSettings: Rule = {
  checkKey({ key, node, isUnclaimed }) {
    if (!isUnclaimed || !OTHER_NAME.test(key)) return [];
    const holdsSetting = leafPaths(node).some((path) => isSetting(path.join('.')));
    return holdsSetting ? [misplacedKey([key], node, 'phpSettings')] : [];
  },
};
