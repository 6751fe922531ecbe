import { defineResource } from '../../contract/definition.js';
import { BootwrightError } from '../../diagnostics/errors.js';
import { checkTranslate, schema, tuningOf } from './options.js';

export default defineResource({
  type: 'translate',
  ignoreCase: true,
  keepsChanges: true,
  schema,
  check: checkTranslate,
  checkFiles: async (context) => (await import('./check-files.js')).checkCatalogues(context),
  optional: (options) => (tuningOf(options).logUntranslated ? ['locale', 'log'] : ['locale']),
  init: async (context) => (await import('./open.js')).openTranslator(context),
  health(translator) {
    if (translator.getList().length > 0) return;
    const hint = 'name a file or a folder in resources.translate.content';
    throw new BootwrightError({ code: 'invalid-catalogue', message: 'it found no catalogue that it can read', hint });
  },
});
