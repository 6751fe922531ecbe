import { resolve } from 'node:path';
import type { Scope } from '../../contract/scope.js';
import { BootwrightError, codeOf } from '../../diagnostics/errors.js';
import { findCodeFile } from '../../plugins/find-file.js';
import { importDefault } from '../../plugins/import-file.js';
import type { ControllerPlugin } from './dispatch.js';
import type { PluginEntry } from './options.js';

/** Gives the plugin for one dispatch. */
export type PluginMaker = () => ControllerPlugin;

/** By its file, by the class loader, or as `My/Plugin/Acl.ts` under `includePaths`. */
async function findExport(app: Scope, name: string): Promise<unknown> {
  if (/\.[cm]?[jt]s$/.test(name)) return importDefault(resolve(app.getApplication().getPath(), name), 'the plugin');
  try {
    return await app.getLoader().load(name);
  } catch (error) {
    if (codeOf(error) !== 'class-not-found') throw error;
    const parts = name.split(/[_\\]/).filter(Boolean);
    const find = (extensions?: string[]): string | undefined =>
      app.searchPaths('.').flatMap((folder) => findCodeFile(folder, parts, extensions) ?? [])[0];
    const [file, php] = [find(), find(['.php'])];
    if (file) return importDefault(file, 'the plugin');
    if (!php) throw error;
    throw new BootwrightError({ code: 'php-only', message: `${php} is PHP`, hint: 'put a .ts or .js file beside it' });
  }
}

/** Rejects with the code `php-only` for a plugin that exists only as PHP. */
export async function loadPlugin(app: Scope, { name, options }: PluginEntry): Promise<PluginMaker> {
  const found = await findExport(app, name);
  if (typeof found === 'function')
    return () => new (found as new (options: unknown) => ControllerPlugin)(options ?? {});
  if (typeof found === 'object' && found !== null) return () => found;
  const hint = 'export default class { preDispatch(request, dispatch) { … } }';
  throw new BootwrightError({ code: 'invalid-plugin', message: `${name} has no usable default export`, hint });
}

/** As in Zend, a plugin without an index takes the first free one from the count of those before it. */
export class PluginStack {
  #entries: { readonly index: number; readonly make: PluginMaker }[] = [];

  add(make: PluginMaker, stackIndex?: number): void {
    let index = stackIndex ?? this.#entries.length;
    while (stackIndex === undefined && this.#entries.some((entry) => entry.index === index)) index++;
    this.#entries = [...this.#entries, { index, make }].sort((a, b) => a.index - b.index);
  }

  instances(): ControllerPlugin[] {
    return this.#entries.map(({ make }) => make());
  }
}
