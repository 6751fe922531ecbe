import { join } from 'node:path';
import * as z from 'zod/mini';
import type { OptionsContext } from '../../contract/definition.js';
import { defineResource } from '../../contract/definition.js';
import { kindOf } from '../../disk/find-file.js';
import { option, text } from '../fields.js';
import { expectFolders, folders, foldersIn, placesOf } from '../folders.js';
import { foldersOf } from '../view/options.js';
import { requireReturned } from '../view/returned.js';
import { findPhpScript, findScript, missingScript } from '../view/scripts.js';
import { inflect, Layout, type LayoutSettings } from './layout.js';

const FIELDS = {
  layoutPath: option(folders, 'The folder of layout scripts. Default: APPLICATION_PATH/layouts/scripts.'),
  viewScriptPath: option(folders, "Zend's other name for layoutPath."),
  viewBasePath: option(folders, 'In place of layoutPath: a folder with scripts and helpers in it.'),
  layout: option(text, 'The script to use. Default: layout.'),
  contentKey: option(text, 'The segment that holds the content. Default: content.'),
  viewSuffix: option(text, 'The extension of layout scripts. Default: eta.'),
};

const schema = z.looseObject(FIELDS);

const isPhp = (suffix = ''): boolean => /^\.?(?:phtml|php)$/i.test(suffix);

function settingsOf({ app, options }: OptionsContext<z.output<typeof schema>>): LayoutSettings {
  const bases = placesOf(app, options.viewBasePath);
  const named = [...bases.map((base) => join(base, 'scripts')), ...placesOf(app, options.viewScriptPath)];
  const usualToo =
    named.length > 0 && !options.layoutPath ? [join(app.getApplication().getPath(), 'layouts', 'scripts')] : [];
  const given = [...usualToo, ...named, ...placesOf(app, options.layoutPath)];
  const usual = [...new Set([app.getApplication(), app])].map((scope) => join(scope.getPath(), 'layouts', 'scripts'));
  // A module that names a folder of its own can still use the application's layouts, and the other way round.
  const [outer = '', own = outer] = usual;
  const isInside = given.some((folder) => folder.startsWith(app.getPath()));
  return {
    app,
    paths: own === outer ? (given.length > 0 ? given : usual) : [outer, ...given, ...(isInside ? [] : [own])],
    helperPaths: bases.map((base) => join(base, 'helpers')),
    name: options.layout || 'layout',
    contentKey: options.contentKey || 'content',
    suffix: (!isPhp(options.viewSuffix) && options.viewSuffix?.replace(/^\./, '')) || 'eta',
  };
}

export default defineResource({
  type: 'layout',
  ignoreCase: true,
  keepsChanges: true,
  schema,
  dependsOn: ['view'],
  check({ options, report }) {
    const [message, hint] = ['is ignored, because such scripts are PHP', 'write the layouts as .eta files'];
    if (isPhp(options.viewSuffix)) report('viewSuffix', { severity: 'notice', code: 'php-only', message, hint });
  },
  checkFiles(context) {
    expectFolders(context, 'layoutPath');
    for (const option of ['viewScriptPath', 'viewBasePath'] as const) {
      for (const { folder, path } of foldersIn(context.options[option], [option])) {
        const [message, hint] = [`the folder ${folder} does not exist`, 'create it, or correct the path'];
        if (!placesOf(context.app, folder).some(kindOf))
          context.report(path, { severity: 'warning', code: 'missing-path', message, hint });
      }
    }
    const { paths, name, suffix } = settingsOf(context);
    const places = [...paths.toReversed(), ...foldersOf({ ...context, options: {} }, 'scripts')];
    const isFolderReported = context.options.layoutPath && !paths.some(kindOf);
    if (
      !context.options.layout ||
      isFolderReported ||
      [name, inflect(name)].some((stem) => findScript(stem, suffix, places))
    )
      return;
    const { reason, hint } = missingScript(name, suffix, places);
    const fault = { message: reason, hint };
    if (findPhpScript(name, places)) context.report('layout', { ...fault, severity: 'notice', code: 'php-only' });
    else context.report('layout', { ...fault, code: 'missing-path' });
  },
  init(context) {
    const view = requireReturned('view', context.deps.view);
    const root = context.app.getApplication();
    const outer: unknown = root !== context.app && root.hasResource('layout') && root.getResource('layout');
    const layout = new Layout(view, settingsOf(context), outer instanceof Layout ? outer : undefined);
    // A module's layout must leave a view that it shares as it is.
    if (view.getScope() === context.app) layout.attach(view);
    return layout;
  },
});
