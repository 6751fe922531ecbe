import { resolve } from 'node:path';
import { findingAt } from '../../finding.js';
import type { Rule } from '../../rule.js';
import { findAsPhpWould, phpBootstrapPathOf } from '../php-bootstrap.js';

/** Finds a `bootstrap.path` that names a PHP file which does not exist. */
export const missingBootstrapFile: Rule = {
  checkScope(subject) {
    const path = phpBootstrapPathOf(subject);
    if (!subject.checksFiles || !path || findAsPhpWould(path.leaf.text, subject)) return [];
    const message = `the file ${resolve(subject.folder, path.leaf.text)} does not exist`;
    const hint = 'create it, or correct the path';
    return [findingAt(path.leaf.place, path.keys, { code: 'missing-path', message, hint })];
  },
};
