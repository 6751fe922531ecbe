// The faults on disk that would leave an action without its guard.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { CheckContext, OptionFault, OptionsContext } from '../../contract/definition.js';
import type { Scope } from '../../contract/scope.js';
import { BootwrightError, messageOf } from '../../diagnostics/errors.js';
import { configFilesOf } from '../../discovery/module-index.js';
import { findCodeFile, isInside } from '../../disk/find-file.js';
import { prefixesOf } from '../../text/names.js';
import type { Report } from '../warnings.js';
import type { Area } from './area.js';
import { Areas, extendArea, ownControllerFolder } from './areas.js';
import { HOOKS } from './dispatch.js';
import { entriesAt, keysOf } from './keys.js';
import { type FrontOptions, isWrittenIn, isZendPlugin, type PluginEntry, pluginsOf } from './options.js';
import { instanceOf, loadPlugin, type Plugin } from './plugins.js';

type Context = CheckContext<FrontOptions>;

const hasControllers = (area: Area): boolean => area.controllerNames().length > 0;

/** A warning if the plugin would apply to a controller that can run. In an application that is all PHP, none can. */
function skippedFault(
  context: OptionsContext<FrontOptions>,
  { name, path }: PluginEntry,
  { code, reason, hint }: BootwrightError,
): OptionFault {
  const { app } = context;
  const all = new Areas(context).list();
  const isOwn = app.getModuleName() !== undefined && isWrittenIn(app, path);
  const own = all.flatMap((area) => (isOwn && area.settings.scope === app ? extendArea(area, context) : []));
  return (isOwn ? own : all).some(hasControllers)
    ? { severity: 'warning', code, message: `${name} is skipped, so actions run without it: ${reason}`, hint }
    : { severity: 'notice', code, message: `is skipped: ${reason}`, hint };
}

/** Whether it may stand among keys that are otherwise not read. Those have been free to name a class that is gone. */
function isStray({ app, originOf }: OptionsContext<FrontOptions>, { path, keys }: PluginEntry): boolean {
  const module = app.getModuleName();
  if (keys || module === undefined) return keys !== undefined;
  const isPrefixed = prefixesOf(module).some((prefix) => app.hasOption(`${prefix}.resources.frontController.plugins`));
  return isPrefixed || configFilesOf(app.getPath()).indexOf(originOf(path)?.file ?? '') > 0;
}

function hasHook(plugin: Plugin): boolean {
  const isIn = (holder: object): boolean => HOOKS.some((hook) => hook in holder);
  try {
    // A hook may be a field, which only an instance has.
    return isIn(Reflect.get(plugin.source, 'prototype') ?? {}) || isIn(instanceOf(plugin));
  } catch {
    // A constructor may need what has not started yet. If it fails in a dispatch too, that says so.
    return true;
  }
}

export function checkHooks(plugin: Plugin, { name, path }: Pick<PluginEntry, 'name' | 'path'>, report: Report): void {
  const [message, hint] = [`${name} has no hook, so it does nothing`, `the hooks are: ${HOOKS.join(', ')}`];
  if (!hasHook(plugin)) report(path, { severity: 'warning', code: 'invalid-plugin', message, hint });
}

/** Reports those that are skipped or do nothing, and rejects for one that is broken. */
export async function loadPlugins(
  context: OptionsContext<FrontOptions>,
  entries: readonly PluginEntry[],
  report: Report,
): Promise<Plugin[]> {
  const plugins: Plugin[] = [];
  for (const entry of entries.filter((one) => !isZendPlugin(one))) {
    try {
      const plugin = await loadPlugin(context.app, entry);
      plugins.push(plugin);
      checkHooks(plugin, entry, report);
    } catch (error) {
      if (!(error instanceof BootwrightError)) throw error;
      if (error.code !== 'php-only' && !(error.code === 'class-not-found' && isStray(context, entry))) throw error;
      report(entry.path, skippedFault(context, entry, error));
    }
  }
  return plugins;
}

export async function checkPlugins(context: Context, entries = pluginsOf(context.options)): Promise<void> {
  const { report } = context;
  for (const entry of entries) {
    await loadPlugins(context, [entry], report).catch((error: unknown) => {
      if (!(error instanceof BootwrightError)) throw error;
      const { code, reason, hint } = error;
      // Such keys stop no start, only the dispatches that they apply to.
      if (entry.keys) report([], { severity: 'warning', code, message: `${entry.keys}: ${reason}`, hint });
      else report(entry.path, { code, message: reason, hint });
    });
  }
}

/** In Zend, a plugin that any Bootstrap registers guards every module. */
function checkPhpBootstraps(context: Context, areas: readonly Area[]): void {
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

function bootstrapPathOf(app: Scope): string | undefined {
  try {
    const path: unknown = app.getOption('bootstrap.path') ?? app.getOption('bootstrap');
    return typeof path === 'string' ? path : undefined;
  } catch {
    // Its unset variable is reported by itself.
    return undefined;
  }
}

/** The controllers of a folder that is no module run, and its file and its Bootstrap are not read. */
function checkUnreadFolders({ app, report, resolvePath, originOf }: Context, areas: readonly Area[]): void {
  const bootstrap = bootstrapPathOf(app);
  const own = [app.getPath(), bootstrap && resolvePath(bootstrap), originOf('controllerDirectory')?.file];
  for (const area of areas) {
    const { id, scope, folder, isModule } = area.settings;
    if (!folder || scope !== app || (!isModule && own.some((path) => path && isInside(path, folder)))) continue;
    // Another name for the controllers of a module.
    if (!isModule && areas.some(({ settings }) => settings.isModule && settings.folder === folder)) continue;
    const unread = configFilesOf(folder)[0] ?? findCodeFile(folder, 'Bootstrap');
    if (!unread || !hasControllers(area)) continue;
    report(isModule ? 'moduleDirectory' : 'controllerDirectory', {
      severity: 'warning',
      code: 'no-effect',
      message: `the actions of the module ${id} run without what ${unread} sets, plugins included`,
      hint: app.isConfigured('modules')
        ? 'give the module a folder of its own, with its config in configs/module.ini'
        : 'switch modules on with resources.modules[] =',
    });
  }
}

/** The plugins in the keys of names that are no modules. */
async function checkKeys(context: Context, areas: readonly Area[]): Promise<void> {
  const { app, report } = context;
  for (const { settings } of areas.filter((area) => area.settings.scope === app)) {
    const [first = ''] = settings.controllerFolders;
    const holder = areas.find(
      ({ settings: { isModule, controllerFolders } }) =>
        isModule && !controllerFolders.includes(first) && controllerFolders.some((folder) => isInside(first, folder)),
    );
    for (const keys of keysOf(app, [settings.id])) {
      try {
        const entries = entriesAt(app, keys);
        if (!holder || entries.length === 0) await checkPlugins(context, entries);
        else {
          const message = `${keys}: its plugins do not run, because these are controllers of the module ${holder.name}`;
          report([], { severity: 'warning', code: 'no-effect', message, hint: 'set them for that module' });
        }
      } catch (error) {
        report([], { severity: 'warning', code: 'invalid-plugin', message: `${keys}: ${messageOf(error)}` });
      }
    }
  }
}

/** Of the application's front controller. */
export function checkAreas(context: Context): Promise<void> {
  const areas = new Areas(context).list();
  checkUnreadFolders(context, areas);
  checkPhpBootstraps(context, areas);
  return checkKeys(context, areas);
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
