import { isAbsolute, resolve } from 'node:path';
import { type Branch, childOf, type Leaf, leavesOf } from '../config/node.js';
import { findCodeFile, kindOf, listCodeFiles } from '../disk/find-file.js';
import { findPackage, type PluginPackage } from '../disk/package-folders.js';
import { pathsIn, splitName } from '../plan/prefixes.js';

export interface PluginPath {
  /** Lower case, with `_` for `\` and one at its end. */
  readonly prefix: string;
  readonly key: string;
  readonly leaf: Leaf;
  /** Where it may be, whether or not it is. */
  readonly folders: readonly string[];
  readonly package?: PluginPackage;
}

/** Where an application or a module keeps its code: its `includePaths` and `pluginPaths`. */
export class PluginPaths {
  readonly includePaths: readonly string[];
  readonly #root: Branch;
  readonly #bases: readonly string[];
  readonly #parent?: PluginPaths;
  #paths?: PluginPath[];
  #library?: string[];

  /** `bases` are the folders that a relative path starts from: a module's own, then `APPLICATION_PATH`. */
  constructor(root: Branch, bases: readonly string[], parent?: PluginPaths) {
    this.#root = root;
    this.#bases = bases;
    this.#parent = parent;
    const own = leavesOf(childOf(root, 'includePaths')).flatMap(({ text }) => bases.map((base) => resolve(base, text)));
    this.includePaths = [...new Set([...own, ...(parent?.includePaths ?? [])])];
  }

  /** Zend's own `index.php` puts `../library` on the include path, so a config need not name it. */
  #roots(): string[] {
    this.#library ??= [resolve(this.#bases.at(-1) as string, '../library')].filter(kindOf);
    return [...new Set([...this.includePaths, ...this.#bases, ...this.#library])];
  }

  searchPaths(folder: string): string[] {
    return isAbsolute(folder) ? [resolve(folder)] : this.#roots().map((base) => resolve(base, folder));
  }

  /** This scope's own paths, the last written first. */
  get own(): readonly PluginPath[] {
    this.#paths ??= pathsIn(this.#root)
      .map((path): PluginPath => {
        const folders = this.searchPaths(path.leaf.text);
        const found = folders.some(kindOf) ? undefined : findPackage(path.leaf.text, this.#bases[0] as string);
        return { ...path, folders: found?.folders ?? folders, package: found };
      })
      .reverse();
    return this.#paths;
  }

  get all(): readonly PluginPath[] {
    return [...this.own, ...(this.#parent?.all ?? [])];
  }

  split(name: string): { short: string; prefix?: string } {
    return splitName(
      name,
      this.all.map(({ prefix }) => prefix),
    );
  }

  /** The file of a plugin, or with `php` that of its PHP original. */
  find(name: string, { php = false, ownOnly = false } = {}): string | undefined {
    const { short, prefix } = this.split(name);
    const extensions = php ? ['.php'] : undefined;
    const parts = short.split(/[_\\]/).filter(Boolean);
    for (const path of ownOnly ? this.own : this.all) {
      if (prefix !== undefined && path.prefix !== prefix) continue;
      const exported = php ? undefined : path.package?.exported(short);
      if (exported) return exported;
      for (const folder of path.folders) {
        const file =
          findCodeFile(folder, short, extensions) ??
          findCodeFile(folder, parts, extensions) ??
          findCodeFile(folder, [short, 'index'], extensions);
        if (file) return file;
      }
    }
    if (prefix !== undefined || parts.length < 2 || ownOnly) return undefined;
    return this.#roots().flatMap((folder) => findCodeFile(folder, parts, extensions) ?? [])[0];
  }

  /** The folders in which `find` looks for `name`. */
  searched(name: string): string[] {
    const { prefix } = this.split(name);
    const folders = this.all
      .filter((path) => prefix === undefined || path.prefix === prefix)
      .flatMap((path) => path.folders);
    return [...new Set(prefix === undefined && /[_\\]/.test(name) ? [...folders, ...this.includePaths] : folders)];
  }

  names(): string[] {
    return this.all.flatMap(({ folders }) => folders.flatMap(listCodeFiles));
  }
}
