import { join } from 'node:path';
import * as z from 'zod/mini';
import type { OptionsContext } from '../../contract/definition.js';
import { defineResource } from '../../contract/definition.js';
import { kindOf } from '../../plugins/find-file.js';
import { option, text } from '../fields.js';
import { expectFolders, folders, placesOf } from '../folders.js';
import { foldersOf } from '../view/options.js';
import { requireReturned } from '../view/returned.js';
import { findPhpScript, findScript, missingScript } from '../view/scripts.js';
import { Layout, type LayoutSettings } from './layout.js';

const schema = z.looseObject({
  layoutPath: option(folders, 'The folder of layout scripts. Default: APPLICATION_PATH/layouts/scripts.'),
  layout: option(text, 'The script to use. Default: layout.'),
  contentKey: option(text, 'The segment that holds the content. Default: content.'),
  viewSuffix: option(text, 'The extension of layout scripts. Default: eta.'),
});

const isPhp = (suffix = ''): boolean => /^\.?(?:phtml|php)$/i.test(suffix);

function settingsOf({ app, options }: OptionsContext<z.output<typeof schema>>): LayoutSettings {
  const given = placesOf(app, options.layoutPath);
  const usual = [...new Set([app.getApplication(), app])].map((scope) => join(scope.getPath(), 'layouts', 'scripts'));
  // A module that names a folder of its own can still use the application's layouts, and the other way round.
  const [outer = '', own = outer] = usual;
  const isInside = given.some((folder) => folder.startsWith(app.getPath()));
  return {
    app,
    paths: own === outer ? (given.length > 0 ? given : usual) : [outer, ...given, ...(isInside ? [] : [own])],
    name: options.layout || 'layout',
    contentKey: options.contentKey || 'content',
    suffix: (!isPhp(options.viewSuffix) && options.viewSuffix?.replace(/^\./, '')) || 'eta',
  };
}

export default defineResource({
  type: 'layout',
  ignoreCase: true,
  schema,
  dependsOn: ['view'],
  check({ options, report }) {
    const [message, hint] = ['is ignored, because such scripts are PHP', 'write the layouts as .eta files'];
    if (isPhp(options.viewSuffix)) report('viewSuffix', { severity: 'notice', code: 'php-only', message, hint });
  },
  checkFiles(context) {
    expectFolders(context, 'layoutPath');
    const { paths, name, suffix } = settingsOf(context);
    const places = [...paths.toReversed(), ...foldersOf({ ...context, options: {} }, 'scripts')];
    const isFolderReported = context.options.layoutPath && !paths.some(kindOf);
    if (!context.options.layout || isFolderReported || findScript(name, suffix, places)) return;
    const { reason, hint } = missingScript(name, suffix, places);
    const fault = { message: reason, hint };
    if (findPhpScript(name, places)) context.report('layout', { ...fault, severity: 'notice', code: 'php-only' });
    else context.report('layout', { ...fault, code: 'missing-path' });
  },
  init(context) {
    const layout = new Layout(requireReturned('view', context.deps.view), settingsOf(context));
    const root = context.app.getApplication();
    const outer: unknown = root !== context.app && root.hasResource('layout') && root.getResource('layout');
    if (outer instanceof Layout) layout.follow(outer);
    return layout;
  },
});
