import { childOf } from '../../../config/node.js';
import { findingAt } from '../../finding.js';
import type { Rule } from '../../rule.js';
import { findAsPhpWould, phpBootstrapPathOf } from '../php-bootstrap.js';
import { readPhp } from '../php-files.js';

const CLASS_DECLARATION = /\bclass\s+(\w+)\s+(?:extends|implements)\b/gi;

/** Finds a PHP Bootstrap that declares classes, but not the one that `bootstrap.class` names. */
export const missingBootstrapClass: Rule = {
  checkScope(subject) {
    const path = phpBootstrapPathOf(subject);
    if (!subject.checksFiles || subject.module !== undefined || !path) return [];
    const file = findAsPhpWould(path.leaf.text, subject);
    if (!file) return [];

    const option = childOf(childOf(subject.root, 'bootstrap'), 'class');
    const wanted = option?.kind === 'leaf' && !option.unset && option.text ? option.text : 'Bootstrap';
    const withoutNamespace = wanted.split('\\').at(-1)?.toLowerCase();
    const declared = [...readPhp(file).matchAll(CLASS_DECLARATION)].map(([, name = '']) => name);
    if (declared.length === 0 || declared.some((name) => name.toLowerCase() === withoutNamespace)) return [];

    const fault = {
      code: 'invalid-option',
      message: `${file} has no class ${wanted}`,
      hint: `write ${declared.at(-1)}`,
    };
    return [findingAt((option ?? path.leaf).place, ['bootstrap', 'class'], fault)];
  },
};
