// The top-level keys that Bootwright or Zend reads itself.
import { childOf } from '../config/node.js';
import { findRow, noEffect, type Row } from '../resources/option-tables/row.js';
import { matching } from '../resources/option-tables/value-rules.js';
import { closest } from '../text/spelling.js';
import { account } from './account.js';
import { type Finding, findingAt } from './finding.js';
import { checkPhpSettings } from './php-settings.js';
import type { Subject } from './subject.js';

const prefix = matching(/^[\w\\]+\*?$/, 'is no prefix of a class', 'write one such as My_, and one on each line');

const bootstrapClass: Row = {
  also: 'name',
  value: {
    doubt(text) {
      const last = text.split(/[_\\]/).at(-1) as string;
      if (!/^[\w\\$]+$/.test(text)) return { message: 'is no name of a class', hint: 'write one such as Bootstrap' };
      if (!closest(last, ['Bootstrap']) || /^\w*bootstrap(?:\d*|er)$/i.test(last)) return undefined;
      return { message: 'did you mean Bootstrap?', hint: 'correct it, or ignore this if the class is spelt so' };
    },
  },
};

export const RESERVED: Row = {
  rows: {
    'resources phpSettings config dependsOn': {},
    pluginPaths: { also: 'resourcePaths' },
    includePaths: {},
    bootstrap: { isExactInZend: true, rows: { path: { also: 'file' }, class: bootstrapClass } },
    appnamespace: { value: prefix, also: 'appNamespace applicationNamespace' },
    autoloaderNamespaces: { value: prefix },
    'autoloaderZfPath autoloaderZfVersion resourceLoader pluginLoader': noEffect('it says how PHP finds classes'),
  },
};

export function checkReservedKeys({ setup, isPhp, claimed }: Subject): Finding[] {
  const { root } = setup.config;
  return [...root.children].flatMap(([key, node]) => {
    const [name, row] = findRow(RESERVED, key) ?? [];
    if (!row || claimed.has(key.toLowerCase())) return [];
    if (name === 'phpSettings') return checkPhpSettings(node, key);
    const found = account(row, node, [key], { root, isPhp });
    const add = (path: string[], code: string, message: string, hint: string): number =>
      found.push(findingAt(node.place, path, { code, message, hint }));
    const path = childOf(node, 'path');
    const lacksPath = childOf(node, 'class') && (!path || (path.kind === 'leaf' && path.text === ''));
    if (name === 'bootstrap' && lacksPath && setup.module === undefined)
      add([key, 'path'], 'missing-option', 'is not set, so no Bootstrap is used', 'name the file of the class');
    if (name === 'bootstrap' && path?.kind === 'branch')
      add([key, 'path'], 'invalid-option', 'expected one file, so no Bootstrap is used', 'write it without brackets');
    if (name === 'appnamespace' && node.kind === 'branch')
      add([key], 'invalid-option', 'expected one value', 'write it without keys or brackets');
    const wantsList = isPhp && (name === 'includePaths' || name === 'autoloaderNamespaces' || name === 'pluginPaths');
    if (wantsList && node.kind === 'leaf' && node.text !== '')
      add(
        [key],
        'invalid-option',
        'Zend takes only a list or a map here',
        `write ${key}${name === 'pluginPaths' ? '.PREFIX' : '[]'} =`,
      );
    return found;
  });
}
