import { basename } from 'node:path';
import { faultAt, type Place } from '../config/source.js';
import type { ResourceDefinition } from '../contract/definition.js';
import { importFault } from '../diagnostics/import-fault.js';
import type { Mask } from '../diagnostics/secrets.js';
import type { Absence, Plugin } from '../plan/catalog.js';
import { resourceName } from '../text/names.js';
import { closest } from '../text/spelling.js';
import { toDefinition } from './definitions.js';
import type { Exports, Importer } from './import-file.js';
import type { PluginPaths } from './plugin-paths.js';

export type BuiltIns = Readonly<Record<string, () => Promise<ResourceDefinition>>>;

const WEB_ONLY = new Set(['session', 'router', 'navigation', 'dojo', 'jquery', 'useragent']);

/** What one application has imported. A class is constructed once, so a reload sees the same definition. */
export interface PluginCache {
  readonly builtIns: BuiltIns;
  readonly importFile: Importer;
  readonly definitions: Map<unknown, ResourceDefinition | undefined>;
}

/** Finds and imports the code behind a resource's name. */
export class PluginLoader {
  readonly #paths: PluginPaths;
  readonly #cache: PluginCache;
  readonly #mask: Mask;
  /** Under `--no-files`, what is not on this disk may be on the server's. */
  readonly #trustDisk: boolean;

  constructor(paths: PluginPaths, cache: PluginCache, mask: Mask, trustDisk: boolean) {
    this.#paths = paths;
    this.#cache = cache;
    this.#mask = mask;
    this.#trustDisk = trustDisk;
  }

  /** `key` is the name as written, short or full. `others` are names for the spelling hint. */
  async load(key: string, place: Place | undefined, others: () => string[]): Promise<Plugin | Absence> {
    const { short } = this.#paths.split(key);
    const file = this.#paths.find(key);
    if (file) return this.#import(file, short, (exports) => exports.default);
    const builtIn = Object.entries(this.#cache.builtIns).find(([name]) => name.toLowerCase() === short.toLowerCase());
    if (builtIn) return { name: builtIn[0], definition: await builtIn[1](), kind: 'built-in', source: 'built-in' };
    return (await this.#fromPackageEntry(short)) ?? this.#absent(key, short, place, others);
  }

  #definitionOf(exported: unknown): ResourceDefinition | undefined {
    const { definitions } = this.#cache;
    if (!definitions.has(exported)) definitions.set(exported, toDefinition(exported));
    return definitions.get(exported);
  }

  async #import(file: string, short: string, pick: (exports: Exports) => unknown): Promise<Plugin | Absence> {
    let definition: ResourceDefinition | undefined;
    try {
      definition = this.#definitionOf(pick(await this.#cache.importFile(file)));
    } catch (error) {
      return { reason: 'broken', diagnostics: [importFault('the plugin', file, error, this.#mask)] };
    }
    if (!definition) {
      const message = `the plugin ${file} has no usable default export`;
      const hint = 'export default defineResource({ init() { … } }), or a class with an init method';
      return { reason: 'broken', diagnostics: [{ severity: 'error', code: 'invalid-plugin', message, hint, file }] };
    }
    const stem = basename(file).replace(/\.\w+$/, '');
    const spelt = stem.toLowerCase() === short.toLowerCase() ? stem : short;
    return {
      name: definition.type ?? (/[_\\]/.test(spelt) ? spelt : resourceName(spelt)),
      definition,
      kind: 'file',
      source: file,
    };
  }

  /** A package of one plugin may offer it from its main file, under the plugin's name or with it as its type. */
  async #fromPackageEntry(short: string): Promise<Plugin | Absence | undefined> {
    const isIt = ([name, value]: [string, unknown]): boolean => {
      const { type, explicitType } = (value ?? {}) as { type?: unknown; explicitType?: unknown };
      return [name, type, explicitType, typeof value === 'function' && value.name].some(
        (word) => String(word).toLowerCase() === short.toLowerCase(),
      );
    };
    for (const { package: found } of this.#paths.all) {
      if (!found?.entry) continue;
      const plugin = await this.#import(found.entry, short, (exports) => Object.entries(exports).find(isIt)?.[1]);
      if (!('reason' in plugin) || plugin.diagnostics[0]?.code !== 'invalid-plugin') return plugin;
    }
    return undefined;
  }

  #absent(key: string, short: string, place: Place | undefined, others: () => string[]): Absence {
    const path = `resources.${key}`;
    const skip = (code: string, why: string, hint: string): Absence => ({
      reason: 'skipped',
      diagnostics: [
        faultAt(place, { severity: 'notice', code, path, message: `${path}: is skipped, because ${why}`, hint }),
      ],
    });
    if (WEB_ONLY.has(short.toLowerCase()))
      return skip(
        'web-only-resource',
        'it serves only the web',
        'leave it to your web framework, or write a plugin of this name',
      );
    const php = this.#paths.find(key, { php: true });
    if (php) return skip('php-only', `it exists only as PHP, in ${php}`, 'put a .ts or .js plugin beside that file');

    const searched = this.#paths.searched(key);
    const guess = closest(short, [
      ...Object.keys(this.#cache.builtIns),
      ...this.#paths.names().map(resourceName),
      ...others(),
    ]);
    const question = guess === undefined ? undefined : `did you mean ${guess}?`;
    if (!this.#trustDisk && place && (searched.length > 0 || /[_\\]/.test(key))) {
      return skip(
        'plugin-not-checked',
        'it may live under pluginPaths',
        question ?? 'validate without --no-files to check it',
      );
    }
    const where = searched.length > 0 ? `; searched ${searched.join(', ')}` : '';
    const message = `${place ? `${path}: ` : ''}no resource is called ${key}${where}`;
    const hint =
      question ?? 'write a plugin and name its folder in pluginPaths, or pass its definition in the resources option';
    return {
      reason: 'undefined',
      diagnostics: [
        faultAt(place, { severity: 'error', code: 'unknown-resource', path, message, hint, facts: { guess } }),
      ],
    };
  }
}
