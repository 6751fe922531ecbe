// The top-level keys that Bootwright or Zend reads itself.
import { noEffect, type Row } from '../resources/option-tables/row.js';
import { matching } from '../resources/option-tables/value-rules.js';
import { closest } from '../text/spelling.js';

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
