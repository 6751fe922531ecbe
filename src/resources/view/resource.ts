import { defineResource } from '../../contract/definition.js';
import { didYouMean } from '../../text/spelling.js';
import { expectFolders } from '../folders.js';
import { DOCTYPE_HINT, DOCTYPES, findDoctype } from './doctypes.js';
import { foldersOf, schema } from './options.js';
import { faultsOf, importHelpers } from './own-helpers.js';

export default defineResource({
  type: 'view',
  ignoreCase: true,
  keepsChanges: true,
  schema,
  optional: ['translate'],
  check({ options: { doctype }, report }) {
    if (!doctype || findDoctype(doctype)) return;
    const hint = didYouMean(doctype, Object.keys(DOCTYPES)) ?? DOCTYPE_HINT;
    report('doctype', { code: 'invalid-option', message: `there is no doctype ${doctype}`, hint });
  },
  async checkFiles(context) {
    for (const option of ['basePath', 'scriptPath', 'helperPath'] as const) expectFolders(context, option);
    for (const { code, reason, hint } of faultsOf(await importHelpers(context.app, foldersOf(context, 'helpers'))))
      context.report('helperPath', { code, message: reason, hint });
  },
  init: async (context) => (await import('./open.js')).openView(context),
});
