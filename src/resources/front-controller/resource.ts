import { type CheckContext, defineResource } from '../../contract/definition.js';
import { expectFolders, foldersIn } from '../folders.js';
import {
  entriesOf,
  type FrontOptions,
  isSwitchedOff,
  isWrittenIn,
  isZendPlugin,
  pluginsOf,
  schema,
} from './options.js';

/** An application has one dispatch loop. A module adds to it, and can change nothing for the others. */
function checkModule({ app, options, report }: CheckContext<FrontOptions>): void {
  const fault = { code: 'no-effect', hint: "set it in the application's config" };
  for (const option of ['defaultModule', 'moduleDirectory'])
    if (isWrittenIn(app, [option]))
      report(option, { ...fault, severity: 'notice', message: "has no effect on the application's front controller" });
  for (const { path } of entriesOf(options).filter(isSwitchedOff))
    if (path.length > 1 && isWrittenIn(app, path) && isWrittenIn(app.getApplication(), path))
      report(path, { ...fault, severity: 'warning', message: "cannot switch off one of the application's plugins" });
}

export default defineResource({
  type: 'frontController',
  ignoreCase: true,
  schema,
  dependsOn: ['view'],
  optional: ['layout'],
  check(context) {
    const { app, options, report } = context;
    for (const { name, path } of pluginsOf(options).filter(isZendPlugin)) {
      const [message, hint] = [
        `${name} is skipped, because it is PHP`,
        'the error handler and the action stack are built in',
      ];
      report(path, { severity: 'notice', code: 'php-only', message, hint });
    }
    if (app.getModuleName() !== undefined) checkModule(context);
  },
  async checkFiles(context) {
    const { app, options, expectPath } = context;
    for (const option of ['controllerDirectory', 'moduleDirectory'] as const)
      for (const { folder, path } of foldersIn(options[option], [option])) expectPath(path, folder, 'folder');
    expectFolders(context, 'actionHelperPaths');
    const { checkAreas, checkOwnControllers, checkPlugins } = await import('./check.js');
    await (app.getModuleName() === undefined ? checkAreas : checkOwnControllers)(context);
    await checkPlugins(context);
  },
  planChecksFiles: true,
  init: async (context) => (await import('./front-controller.js')).FrontController.open(context),
});
