// The faults on disk that would leave an action without its guard.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { FileCheckContext, OptionFault, OptionsContext } from '../../contract/definition.js';
import { BootwrightError } from '../../diagnostics/errors.js';
import { findCodeFile } from '../../plugins/find-file.js';
import { configFilesOf } from '../../plugins/module-index.js';
import { type Area, isInside } from './area.js';
import { Areas, extendArea, ownControllerFolder } from './areas.js';
import { HOOKS } from './dispatch.js';
import { type FrontOptions, isWrittenIn, isZendPlugin, type PluginEntry, pluginsOf } from './options.js';
import { loadPlugin } from './plugins.js';

type Context = FileCheckContext<FrontOptions>;

const hasControllers = (area: Area): boolean => area.controllerNames().length > 0;

/** A warning if the plugin would apply to a controller that can run. In an application that is all PHP, none can. */
export function phpOnlyFault(
  context: OptionsContext<FrontOptions>,
  { path }: PluginEntry,
  { code, reason, hint }: BootwrightError,
): OptionFault {
  const { app } = context;
  const all = new Areas(context).list();
  const isOwn = app.getModuleName() !== undefined && isWrittenIn(app, path);
  const own = all.flatMap((area) => (isOwn && area.settings.scope === app ? extendArea(area, context) : []));
  return (isOwn ? own : all).some(hasControllers)
    ? { severity: 'warning', code, message: `is skipped, so actions run without it: ${reason}`, hint }
    : { severity: 'notice', code, message: `is skipped: ${reason}`, hint };
}

/** A hook may be a field, which only the source of a class shows. */
function hasHook(source: object): boolean {
  const texts: string[] = [];
  for (let owner = source; typeof owner === 'function'; owner = Object.getPrototypeOf(owner)) texts.push(String(owner));
  const prototype: object = Reflect.get(source, 'prototype') ?? {};
  return HOOKS.some((hook) => hook in source || hook in prototype || texts.some((text) => text.includes(hook)));
}

export async function checkPlugins(context: Context): Promise<void> {
  const { app, options, report } = context;
  for (const entry of pluginsOf(options).filter((plugin) => !isZendPlugin(plugin))) {
    try {
      if (hasHook((await loadPlugin(app, entry)).source)) continue;
      const [message, hint] = [`${entry.name} has no hook, so it does nothing`, `the hooks are: ${HOOKS.join(', ')}`];
      report(entry.path, { severity: 'warning', code: 'invalid-plugin', message, hint });
    } catch (error) {
      if (!(error instanceof BootwrightError)) throw error;
      const { code, reason, hint } = error;
      report(entry.path, code === 'php-only' ? phpOnlyFault(context, entry, error) : { code, message: reason, hint });
    }
  }
}

/** In Zend, a plugin that any Bootstrap registers guards every module. */
export function checkPhpBootstraps(context: Context): void {
  const areas = new Areas(context).list();
  const folders = new Set([context.app.getPath(), ...areas.flatMap(({ settings }) => settings.folder ?? [])]);
  for (const folder of folders) {
    const php = findCodeFile(folder, 'Bootstrap', ['.php']);
    if (!php || findCodeFile(folder, 'Bootstrap')) continue;
    if (!/registerPlugin\s*\((?!\s*new\s+\\?ZendX?_)/i.test(readFileSync(php, 'utf8'))) continue;
    if (!areas.some(hasControllers)) return;
    context.report([], {
      severity: 'warning',
      code: 'php-only',
      message: `actions run without the plugins that ${php} registers, because it is PHP`,
      hint: 'register them in a Bootstrap.ts or Bootstrap.js beside it',
    });
  }
}

/** Without `resources.modules`, a module's controllers run and its plugins do not. */
export function checkUnreadModules(context: Context): void {
  const { app, report } = context;
  for (const area of new Areas(context).list()) {
    const { id, scope, folder, isModule } = area.settings;
    if (!isModule || !folder || scope !== app) continue;
    const keys = `${id}.resources.frontController`;
    const unread = configFilesOf(folder)[0] ?? findCodeFile(folder, 'Bootstrap') ?? (app.hasOption(keys) && keys);
    if (!unread || !hasControllers(area)) continue;
    report('moduleDirectory', {
      severity: 'warning',
      code: 'no-effect',
      message: `the actions of the module ${id} run without what ${unread} sets, plugins included`,
      hint: 'switch modules on with resources.modules[] =',
    });
  }
}

export function checkOwnControllers(context: Context): void {
  const { app, report } = context;
  const folder = ownControllerFolder(context);
  if (!folder || !isWrittenIn(app, ['controllerDirectory']) || isInside(folder, app.getPath())) return;
  report('controllerDirectory', {
    severity: 'warning',
    code: 'no-effect',
    message: `is ignored, because ${folder} lies outside the module`,
    hint: `name a folder such as ${join(app.getPath(), 'controllers')}, or set it in the application's config`,
  });
}
