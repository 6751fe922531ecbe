import { join, resolve } from 'node:path';
import type { Config, ConfigSet } from '../config/config-set.js';
import { markerOf } from '../config/markers.js';
import { merge } from '../config/merge.js';
import { type Branch, childOf, copyBranch, leavesOf, nodeAt, setChild } from '../config/node.js';
import { formatOf } from '../config/read-file.js';
import type { Secrets } from '../config/secrets.js';
import { BootwrightError } from '../diagnostics/errors.js';
import { didYouMean } from '../diagnostics/spelling.js';
import { isPlainName, kindOf, listFolder } from './find-file.js';

export interface ModuleFolder {
  /** As the folder spells it. */
  readonly name: string;
  readonly folder: string;
}

/** In lower case. Zend takes it from the prefix of the module's classes: `UserAdmin` for the folder `user-admin`. */
export const zendNameOf = (folder: string): string => folder.toLowerCase().replace(/[-_]/g, '');

/** Which modules there are. Looking one up costs the same however many lie beside it. */
export class ModuleIndex {
  readonly directories: readonly string[];
  readonly #enabled: boolean;
  #all?: Map<string, ModuleFolder>;

  constructor(root: Branch, applicationPath: string) {
    const marker = nodeAt(root, 'resources.modules');
    const written = leavesOf(nodeAt(root, 'resources.frontController.moduleDirectory')).map(({ text }) => text);
    this.#enabled = marker !== undefined && markerOf(marker) !== 'off';
    this.directories = (written.length > 0 ? written : ['modules']).map((folder) => resolve(applicationPath, folder));
  }

  #in(directory: string, name: string): ModuleFolder | undefined {
    const folder = join(directory, name);
    return this.#enabled && isPlainName(name) && name !== 'node_modules' && kindOf(folder) === 'folder'
      ? { name, folder }
      : undefined;
  }

  all(): ModuleFolder[] {
    const entries = (directory: string): ModuleFolder[] =>
      listFolder(directory).flatMap((name) => this.#in(directory, name) ?? []);
    this.#all ??= new Map(
      (this.#enabled ? this.directories : []).flatMap(entries).map((found) => [found.name.toLowerCase(), found]),
    );
    return [...this.#all.values()];
  }

  find(name: string): ModuleFolder | undefined {
    const [direct] = this.directories.toReversed().flatMap((directory) => this.#in(directory, name) ?? []);
    return direct ?? this.all().find((found) => found.name.toLowerCase() === name.toLowerCase());
  }

  /** The module whose options a top-level key of the application holds. */
  ownerOf(key: string): ModuleFolder | undefined {
    return this.find(key) ?? this.all().find(({ name }) => zendNameOf(name) === key.toLowerCase());
  }

  require(name: string): ModuleFolder {
    const found = this.find(name);
    if (!found) throw this.missing(name);
    return found;
  }

  missing(name: string): BootwrightError {
    const names = this.all().map((found) => found.name);
    const hint = this.#enabled
      ? (didYouMean(name, names) ?? `the modules are: ${names.slice(0, 20).join(', ') || 'none'}`)
      : 'switch modules on with resources.modules[] =';
    return new BootwrightError({
      code: 'unknown-module',
      message: `no module is called ${JSON.stringify(name)}; searched ${this.directories.join(', ')}`,
      hint,
    });
  }
}

/** A module's `module.*` or else its `application.*`, from `configs` or `config`. A sample file is not taken. */
export function configFilesOf(folder: string): string[] {
  const files = ['configs', 'config'].flatMap((name) =>
    listFolder(join(folder, name)).map((entry) => ({ entry, file: join(folder, name, entry) })),
  );
  const named = (pattern: RegExp): string | undefined =>
    files.find(({ entry }) => pattern.test(entry) && formatOf(entry))?.file;
  const file = named(/^module\.\w+$/i) ?? named(/^application\.\w+$/i);
  return file ? [file] : [];
}

/** `application`, with the keys under a module's Zend name merged into those under its folder's name, which win. */
function withZendKeys(application: Config, { name }: ModuleFolder, modules: ModuleIndex): Config {
  const alias = zendNameOf(name);
  const [theirs, ours] = [childOf(application.root, alias), childOf(application.root, name)];
  if (theirs?.kind !== 'branch' || theirs === ours || modules.find(alias)) return application;
  const root = copyBranch(application.root);
  setChild(root, name, ours?.kind === 'branch' ? merge(merge(undefined, theirs, 'root'), ours, 'root') : theirs);
  return { ...application, root };
}

/** The application's `<module>.*` keys, overlaid by the module's own file. */
export async function readModuleConfig(
  outer: ConfigSet,
  application: Config,
  module: ModuleFolder,
  secrets: Secrets,
): Promise<{ configSet: ConfigSet; config: Config }> {
  const { name, folder } = module;
  const configSet = outer.forModule(outer.choose(folder, configFilesOf), folder);
  const config = withZendKeys(application, module, new ModuleIndex(application.root, outer.applicationPath));
  return {
    configSet,
    config: await secrets.learn(configSet.resolve(application.environment, { config, key: name }), name),
  };
}
