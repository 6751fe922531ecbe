import { defineResource } from '../../contract/definition.js';
import { BootwrightError } from '../../diagnostics/errors.js';
import { expectFolders, foldersIn } from '../folders.js';
import { isZendPlugin, pluginsOf, schema } from './options.js';
import { loadPlugin } from './plugins.js';

export default defineResource({
  type: 'frontController',
  ignoreCase: true,
  schema,
  dependsOn: ['view'],
  optional: ['layout'],
  check({ options, report }) {
    for (const { name, path } of pluginsOf(options).filter(isZendPlugin)) {
      const [message, hint] = [
        `${name} is skipped, because it is PHP`,
        'the error handler and the action stack are built in',
      ];
      report(path, { severity: 'notice', code: 'php-only', message, hint });
    }
  },
  async checkFiles(context) {
    const { app, options, report, expectPath } = context;
    for (const option of ['controllerDirectory', 'moduleDirectory'] as const)
      for (const { folder, path } of foldersIn(options[option], [option])) expectPath(path, folder, 'folder');
    expectFolders(context, 'actionHelperPaths');
    for (const entry of pluginsOf(options).filter((plugin) => !isZendPlugin(plugin))) {
      await loadPlugin(app, entry).catch((error: unknown) => {
        if (!(error instanceof BootwrightError)) throw error;
        const { code, hint, reason } = error;
        const isPhp = code === 'php-only';
        report(entry.path, {
          severity: isPhp ? 'notice' : 'error',
          code,
          message: isPhp ? `is skipped: ${reason}` : reason,
          hint,
        });
      });
    }
  },
  init: async (context) => (await import('./front-controller.js')).FrontController.open(context),
});
