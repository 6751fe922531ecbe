import { existsSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { type Diagnostic, distinctFaults, isError } from '../diagnostics/diagnostic.js';
import { ConfigError } from '../diagnostics/errors.js';
import { amend } from '../diagnostics/facts.js';
import { formatChain } from '../text/names.js';
import { compose, repeatedLayers, resolveLayer } from './compose.js';
import { type Constants, createConstants } from './constants.js';
import type { ConfigDocument, ExpectedKeys } from './document.js';
import {
  environmentsAsKeys,
  type Hierarchy,
  hierarchyOf,
  lineage,
  strangers,
  unknownEnvironment,
} from './environments.js';
import { expand } from './expand.js';
import { readObject } from './formats/object.js';
import { readSettings } from './formats/settings.js';
import { readVariables } from './formats/variables.js';
import { includedFiles } from './includes.js';
import { Inputs, type LoadOptions } from './inputs.js';
import {
  absolute,
  asFile,
  type ConfigFileOptions,
  type ConfigLayer,
  type ConfigPaths,
  isSettings,
  isVariables,
} from './layers.js';
import { MAX_INCLUDES, overLimit } from './limits.js';
import { merge } from './merge.js';
import { type Branch, childOf } from './node.js';
import { readDocument } from './read-file.js';
import { faultAt, type Place } from './source.js';
import type { Stores } from './stores.js';
import { treeWarnings } from './tree-warnings.js';
import type { Variables } from './variables.js';
import type { Version } from './versions.js';

export type { LoadOptions };

/** The merged and expanded config of one environment. */
export interface Config {
  readonly environment: string;
  readonly root: Branch;
  readonly diagnostics: readonly Diagnostic[];
  readonly documents: readonly ConfigDocument[];
  readonly hierarchy: Hierarchy;
}

/** What is no path, such as `@shop/plugins`, may be a package. */
function pluginPathsLayer({ pluginPaths = {} }: LoadOptions, folder: string): object[] {
  const paths = Object.entries(pluginPaths).map(([prefix, path]) => {
    const local = absolute(path, folder);
    return [prefix, typeof path === 'string' && /^[@\w][^:]*$/.test(path) && !existsSync(local) ? path : local];
  });
  return paths.length > 0 ? [{ pluginPaths: Object.fromEntries(paths) }] : [];
}

function defaultApplicationPath(firstFile: string | undefined, workingFolder: string): string {
  if (!firstFile) return workingFolder;
  const folder = dirname(firstFile);
  return /^configs?$/i.test(basename(folder)) ? dirname(folder) : folder;
}

/** A list of layers. Each file is read once, however many environments are asked for. */
export class ConfigSet {
  readonly applicationPath: string;
  readonly firstFile?: string;
  /** For `validate`, which reports the variable itself and checks what it can. */
  skipsUnsetIncludes = false;
  #inputs: Inputs;
  #isOfModule = false;
  readonly #layers: readonly ConfigLayer[];
  readonly #options: LoadOptions;
  readonly #workingFolder: string;
  readonly #constants: Constants;
  readonly #alone: boolean;
  readonly #files = new Map<string, Promise<ConfigDocument | undefined>>();
  #documents?: Promise<ConfigDocument[]>;

  constructor(paths: ConfigPaths, options: LoadOptions, folder: string, treeOnly = false) {
    const workingFolder = absolute(options.root ?? '.', folder);
    const layers = Array.isArray(paths) ? paths : [paths];
    this.#layers = [...layers, ...pluginPathsLayer(options, workingFolder)];
    this.#options = options;
    this.#alone = treeOnly && layers.length === 1;
    this.#workingFolder = workingFolder;
    const first = this.#layers.map(asFile).find(Boolean);
    this.firstFile = first && absolute(first.path, workingFolder);
    const given = options.constants?.APPLICATION_PATH ?? defaultApplicationPath(this.firstFile, workingFolder);
    this.applicationPath = resolve(workingFolder, String(given));
    this.#constants = createConstants({ ...options.constants, APPLICATION_PATH: this.applicationPath });
    this.#inputs = new Inputs(options, workingFolder, this.applicationPath);
  }

  /**
   * Every file that this reading has depended on so far, its modules' too: layers, includes, `.env` files and those
   * of `${file:…}`. One that is missing is listed, since its coming would change the config.
   */
  versions(): ReadonlyMap<string, Version> {
    return this.#inputs.versions;
  }

  get stores(): Stores {
    return this.#inputs.stores;
  }

  get variables(): Variables {
    return this.#inputs.variables;
  }

  /** Whether emptying a file is a way to do without it. That holds for an optional layer and a module's own file. */
  mayBeEmptied(file: string): boolean {
    if (file === this.firstFile) return this.#isOfModule;
    const layers = this.#layers.flatMap((layer) => asFile(layer) ?? []);
    return layers.some(({ path, optional }) => optional && absolute(path, this.#workingFolder) === file);
  }

  /** Gives the files that `find` chooses in a folder. The reading then depends on that choice too. */
  choose(folder: string, find: (folder: string) => string[]): string[] {
    this.#inputs.note(folder, () => find(folder).join('\0'));
    return find(folder);
  }

  /** The layers of a module, read with the application's constants and variables. */
  forModule(paths: readonly string[], folder: string): ConfigSet {
    const constants = { MODULE_PATH: folder, ...this.#options.constants, APPLICATION_PATH: this.applicationPath };
    const configSet = new ConfigSet(
      paths,
      { ...this.#options, root: undefined, pluginPaths: undefined, constants },
      this.#workingFolder,
    );
    configSet.skipsUnsetIncludes = this.skipsUnsetIncludes;
    configSet.#inputs = this.#inputs;
    configSet.#isOfModule = true;
    return configSet;
  }

  /** The environments that can be asked for: those of the layers and of what they include for all. */
  async hierarchy(): Promise<Hierarchy> {
    return hierarchyOf(await this.#withIncludes('', [], []).catch(() => this.#readLayers()));
  }

  /**
   * Rejects with a `ConfigError` unless the environment has a tree. A module's layers lie `over` its keys in the
   * application's config, and inherit as that does. `expect` is called only if there is a layer of variables.
   */
  async resolve(
    environment: string,
    over?: { readonly config: Config; readonly key: string },
    expect?: () => Promise<ExpectedKeys>,
  ): Promise<Config> {
    const outer = over?.config.documents ?? [];
    const inputs = this.#inputs;
    inputs.stores.check();
    const { diagnostics: ofVariables } = inputs.variables;
    const found = over ? [] : [...ofVariables];
    const documents = await this.#withIncludes(environment, outer, found);
    const hierarchy = hierarchyOf([...outer, ...documents]);
    found.push(
      ...repeatedLayers(await this.#readLayers()),
      ...strangers([...outer, ...documents], outer.length),
      ...environmentsAsKeys(documents, environment, hierarchy),
    );
    if (!over && hierarchy.size > 0 && !hierarchy.has(environment))
      found.push(unknownEnvironment(environment, hierarchy));
    const keys = over && childOf(over.config.root, over.key);
    const base = keys?.kind === 'branch' ? merge(undefined, keys, 'root') : undefined;
    const expected = documents.some(({ layOver }) => layOver) ? await expect?.() : undefined;
    const written = compose(documents, environment, hierarchy, found, base, expected);
    const doubts = treeWarnings(written, new Set(documents.flatMap(({ source }) => source ?? [])));
    const roots = over ? [written, over.config.root] : [written];
    const root = expand(written, [], { environment, inputs, roots }, found) as Branch;
    const diagnostics = distinctFaults(found.concat(doubts)).map((diagnostic) => amend(diagnostic, { environment }));
    if (diagnostics.some(isError)) throw new ConfigError(diagnostics);
    return { environment, root, diagnostics, documents, hierarchy };
  }

  #readFile(file: string, options: ConfigFileOptions, wantedAt?: Place): Promise<ConfigDocument | undefined> {
    const key = [file, options.format, options.flat, options.optional].join('\0');
    this.#inputs.note(file);
    const document =
      this.#files.get(key) ??
      readDocument(file, options, { constants: this.#constants, alone: this.#alone && !wantedAt }, wantedAt);
    this.#files.set(key, document);
    return document;
  }

  async #readLayer(layer: ConfigLayer): Promise<ConfigDocument | undefined> {
    const file = asFile(layer);
    if (file) return this.#readFile(absolute(file.path, this.#workingFolder), file);
    if (isVariables(layer)) return readVariables(layer.prefix, this.#inputs.variables);
    return isSettings(layer) ? readSettings(layer.settings, this.#constants) : readObject(layer);
  }

  /** Reads on past a broken layer, so that one run reports them all. */
  #readLayers(): Promise<ConfigDocument[]> {
    this.#documents ??= Promise.allSettled(this.#layers.map((layer) => this.#readLayer(layer))).then((results) => {
      const failures = results.flatMap((result) => (result.status === 'rejected' ? [result.reason as unknown] : []));
      if (failures.length === 0)
        return results.flatMap((result) => (result.status === 'fulfilled' && result.value) || []);
      const unexpected = failures.find((failure) => !(failure instanceof ConfigError));
      throw unexpected ?? new ConfigError((failures as ConfigError[]).flatMap(({ diagnostics }) => diagnostics));
    });
    return this.#documents;
  }

  /** The layers in order, each after the files that it includes for this environment. */
  async #withIncludes(
    environment: string,
    outer: readonly ConfigDocument[],
    found: Diagnostic[],
  ): Promise<ConfigDocument[]> {
    const layers = await this.#readLayers();
    const known = new Set([...outer, ...layers]);
    const ordered: ConfigDocument[] = [];
    let count = 0;

    const add = async (document: ConfigDocument, trail: readonly string[]): Promise<void> => {
      const done = new Set<string>();
      // An included file may declare an ancestor, and so bring more of this file's sections into play.
      for (let grew = true; grew; ) {
        grew = false;
        for (const { file, place } of this.#includesOf(document, environment, known, found)) {
          if (done.has(file)) continue;
          if (trail.includes(file)) {
            const message = `files include each other in a circle: ${formatChain([...trail, file])}`;
            throw new ConfigError([
              faultAt(place, {
                severity: 'error',
                code: 'include-cycle',
                message,
                hint: 'remove one of these includes',
              }),
            ]);
          }
          if (++count > MAX_INCLUDES) {
            throw new ConfigError([
              overLimit(place, `the includes are over the limit of ${MAX_INCLUDES} files`, 'join some of them'),
            ]);
          }
          const included = (await this.#readFile(file, {}, place)) as ConfigDocument;
          done.add(file);
          known.add(included);
          grew ||= included.sections.size > 0;
          await add(included, [...trail, file]);
        }
      }
      ordered.push(document);
    };
    for (const layer of layers) await add(layer, [layer.source?.file ?? '']);
    return ordered;
  }

  #includesOf(
    document: ConfigDocument,
    environment: string,
    known: ReadonlySet<ConfigDocument>,
    found: Diagnostic[],
  ): { file: string; place: Place }[] {
    if (![document.common, ...document.sections.values()].some((section) => section.mayInclude)) return [];
    const names = lineage(environment, hierarchyOf([...known]), [], document);
    const layer = resolveLayer(document, names, []);
    const written = childOf(layer, 'config');
    if (!written) return [];
    const node = expand(written, ['config'], { environment, inputs: this.#inputs, roots: [layer] }, []);
    const files = includedFiles(node, this.skipsUnsetIncludes, found);
    return files.map(({ text, place }) => ({ file: resolve(this.applicationPath, text), place }));
  }
}
