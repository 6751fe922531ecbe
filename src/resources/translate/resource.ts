import { defineResource } from '../../contract/definition.js';
import { BootwrightError } from '../../diagnostics/errors.js';
import { kindOf } from '../../plugins/find-file.js';
import { checkTranslate, schema, tuningOf } from './options.js';

export default defineResource({
  type: 'translate',
  ignoreCase: true,
  schema,
  check: checkTranslate,
  async checkFiles(context) {
    const { loadCatalogues, pathsOf } = await import('./sources.js');
    const option = context.options.content ? 'content' : 'data';
    const missing = pathsOf(context).filter(({ path, isOptional }) => !isOptional && !kindOf(path));
    for (const { path } of missing) context.expectPath(option, path, /\.\w+$/.test(path) ? 'file' : 'folder');
    if (missing.length > 0) return;
    const loaded = await loadCatalogues(context).catch((error: unknown) => {
      if (!(error instanceof BootwrightError)) throw error;
      context.report(option, { code: error.code, message: error.reason, hint: error.hint });
    });
    for (const { guessedAt } of loaded ?? []) {
      const message = `${guessedAt} holds bytes that are not UTF-8; they were read as Windows-1252`;
      if (guessedAt)
        context.report(option, { severity: 'warning', code: 'not-utf8', message, hint: 'save it as UTF-8' });
    }
  },
  optional: (options) => (tuningOf(options).logUntranslated ? ['locale', 'log'] : ['locale']),
  init: async (context) => (await import('./open.js')).openTranslator(context),
  health(translator) {
    if (translator.getList().length > 0) return;
    const hint = 'name a file or a folder in resources.translate.content';
    throw new BootwrightError({ code: 'invalid-catalogue', message: 'it found no catalogue that it can read', hint });
  },
});
