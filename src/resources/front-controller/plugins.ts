// Loads the controller plugins that config names.
import { resolve } from 'node:path';
import type { Scope } from '../../contract/scope.js';
import { BootwrightError } from '../../diagnostics/errors.js';
import { importDefault } from '../../discovery/import-file.js';
import { findCodeFile, kindOf } from '../../disk/find-file.js';
import { codeOf } from '../../values/kinds.js';
import { type ControllerPlugin, HOOKS } from './dispatch.js';
import type { PluginEntry } from './options.js';

export interface Plugin {
  /** A class, which is constructed for each dispatch, or an object that serves them all. */
  readonly source: object;
  readonly options?: unknown;
  readonly stackIndex?: number;
}

export function instanceOf({ source, options }: Plugin): ControllerPlugin {
  // A class that is given in place of an instance may also have its hooks as static methods.
  const isClass = typeof source === 'function' && !HOOKS.some((hook) => hook in source);
  return isClass ? new (source as new (options: unknown) => ControllerPlugin)(options ?? {}) : source;
}

const phpOnly = (file: string): BootwrightError =>
  new BootwrightError({ code: 'php-only', message: `${file} is PHP`, hint: 'put a .ts or .js file beside it' });

/** By its file, by the class loader, or as `My/Plugin/Acl.ts` under `includePaths`. */
async function findExport(app: Scope, name: string): Promise<unknown> {
  if (/\.[cm]?[jt]s$/.test(name)) {
    const [usual, own] = [resolve(app.getApplication().getPath(), name), resolve(app.getPath(), name)];
    return importDefault(app, kindOf(own) && !kindOf(usual) ? own : usual, 'the plugin');
  }
  try {
    return await app.getLoader().load(name);
  } catch (error) {
    if (codeOf(error) !== 'class-not-found') throw error;
    const parts = name.split(/[_\\]/).filter(Boolean);
    const find = (extensions?: string[]): string | undefined =>
      app.searchPaths('.').flatMap((folder) => findCodeFile(folder, parts, extensions) ?? [])[0];
    const [file, php] = [find(), find(['.php'])];
    if (file) return importDefault(app, file, 'the plugin');
    throw php ? phpOnly(php) : error;
  }
}

/** A promise is an object too, and would pass for a plugin that has no hooks. */
export const mayBePlugin = (value: unknown): value is object => Object(value) === value && !(value instanceof Promise);

/** Rejects with the code `php-only` for a plugin that exists only as PHP. */
export async function loadPlugin(app: Scope, { name, options, stackIndex }: PluginEntry): Promise<Plugin> {
  const source = await findExport(app, name);
  if (mayBePlugin(source)) return { source, options, stackIndex };
  const hint = 'export default class { preDispatch(request, dispatch) { … } }';
  throw new BootwrightError({ code: 'invalid-plugin', message: `${name} has no usable default export`, hint });
}
