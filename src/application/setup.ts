import type { Config, ConfigSet } from '../config/config-set.js';
import { type Branch, type ConfigNode, childOf, leavesOf, nodeAt } from '../config/node.js';
import type { Secrets } from '../config/secrets.js';
import { faultAt } from '../config/source.js';
import { fetchSecrets } from '../config/stores.js';
import type { ResourceDefinition } from '../contract/definition.js';
import type { Schema } from '../contract/standard-schema.js';
import { type Diagnostic, isError } from '../diagnostics/diagnostic.js';
import { ConfigError, circleOf, messageOf } from '../diagnostics/errors.js';
import { type BootstrapFile, importBootstrap, type Method } from '../discovery/bootstrap-file.js';
import type { Importer } from '../discovery/import-file.js';
import { ModuleIndex, readModuleConfig } from '../discovery/module-index.js';
import { PluginPaths } from '../discovery/plugin-paths.js';
import { type Catalog, createCatalog, type Findings, type Registration, usedIn } from '../plan/catalog.js';
import { BUILT_INS } from '../resources/built-ins.js';
import { formatChain } from '../text/names.js';
import { expectedKeys, markGivenSecrets } from './given-schemas.js';
import type { Override } from './options.js';
import { OwnOptions } from './own-options.js';

/** The instance of a scope's Bootstrap class, with what it adds to the config. It outlives a reload. */
export interface Bootstrapped {
  instance?: object;
  methods: ReadonlyMap<string, Method>;
  /** Replaced at each change. `by` is the id of the resource whose `init` made it. */
  registrations: readonly (Registration & { readonly by?: string })[];
}

/** What the application gives each reading of its config. */
export interface SetupOptions {
  readonly environment: string;
  readonly secrets: Secrets;
  readonly definitions: ReadonlyMap<string, ResourceDefinition>;
  readonly overrides: readonly Override[];
  readonly importFile: Importer;
  readonly schema?: Schema;
  /** Under `validate`: a setup with faults is still used, so that the faults behind them are found too. */
  readonly checking?: { readonly files: boolean };
  /** Whether there are resolvers that may be called. */
  readonly fetchesSecrets: boolean;
  /** The name of a module, as its scope spells it. */
  spell(module: string): string;
  /** Sets `setup.bootstrap`, and constructs its class unless an earlier setup has. */
  construct(setup: Setup): void;
}

/** One reading of the config, for the application or for one module. A reload makes new ones. */
export class Setup {
  readonly module?: string;
  /** The application's setup: itself, unless it is a module's. */
  readonly root: Setup;
  readonly config: Config;
  readonly configSet: ConfigSet;
  readonly folder: string;
  readonly secrets: Secrets;
  readonly options: OwnOptions;
  readonly paths: PluginPaths;
  readonly modules: ModuleIndex;
  readonly diagnostics: Diagnostic[];
  readonly findings: Findings = { ownFiles: new Map(), plugins: new Map() };
  /** Of the application's setup: the modules whose config has been read, by lower-case name. */
  readonly loaded = new Map<string, Setup>();
  bootstrapFile?: BootstrapFile;
  bootstrap: Bootstrapped = { methods: new Map(), registrations: [] };
  schema?: Schema;
  readonly #given: SetupOptions;
  readonly #loading = new Map<string, Promise<Setup>>();
  #catalog?: Catalog & { readonly registrations: Bootstrapped['registrations'] };
  #modulesRead?: Promise<void>;
  #usedInModules: readonly string[] = [];

  private constructor(given: SetupOptions, configSet: ConfigSet, config: Config, inside?: Inside) {
    const { applicationPath } = configSet;
    this.#given = given;
    this.module = inside?.module;
    this.root = inside?.root ?? this;
    this.config = config;
    this.configSet = configSet;
    this.folder = inside?.folder ?? applicationPath;
    this.diagnostics = [...config.diagnostics];
    this.options = new OwnOptions(config.root, given.secrets);
    this.secrets = given.secrets;
    this.paths = new PluginPaths(config.root, [...new Set([this.folder, applicationPath])], inside?.root.paths);
    this.modules = inside?.root.modules ?? new ModuleIndex(config.root, applicationPath);
  }

  /** Reads the application's config and imports its Bootstrap file. */
  static async read(given: SetupOptions, configSet: ConfigSet): Promise<Setup> {
    const expect = () => expectedKeys(given.definitions, given.schema);
    const config = await given.secrets.learn(configSet.resolve(given.environment, undefined, expect));
    const modules = new ModuleIndex(config.root, configSet.applicationPath);
    return new Setup(given, configSet, await withOwnSecrets(given, config, modules)).#complete(given.schema);
  }

  /** The same object, until a Bootstrap registers something. */
  get catalog(): Catalog {
    return this.catalogWith(this.bootstrap.registrations);
  }

  catalogWith(registrations: Bootstrapped['registrations']): Catalog {
    const { module, findings } = this;
    const { methods } = this.bootstrap;
    const parent = module === undefined ? undefined : this.root.catalog;
    const known = this.#catalog;
    if (known && known.parent === parent && known.methods === methods && known.registrations === registrations)
      return known;
    const own = this.#given.overrides.filter((override) => override.module?.toLowerCase() === module?.toLowerCase());
    const overrides = new Map(own.map((override) => [override.name.toLowerCase(), override]));
    const definitions = parent ? new Map() : this.#given.definitions;
    const used = [...this.#usedIn(this.config), ...this.#usedInModules];
    const parts = { module, parent, overrides, methods, definitions, findings, used };
    const catalog = { ...createCatalog(this.config.root, registrations, parts), registrations };
    if (registrations === this.bootstrap.registrations) this.#catalog = catalog;
    return catalog;
  }

  #usedIn({ root }: Config): string[] {
    const isBuiltIn = (id: string): boolean => Object.keys(BUILT_INS).some((name) => name.toLowerCase() === id);
    const isKnown = (id: string): boolean => this.#given.definitions.has(id) || isBuiltIn(id);
    return usedIn(root, (key) => isKnown(key.toLowerCase()) || !!this.paths.find(key));
  }

  /**
   * Before all of the application is started: a definition in code that a module reaches through `use` is not. This
   * runs no module's code, and leaves a module's faults to whoever loads it.
   */
  readUses(): Promise<void> {
    const { definitions, entries } = this.catalog;
    const read = async (): Promise<void> => {
      if (this.module !== undefined || [...definitions.keys()].every((id) => entries.has(id))) return;
      for (const folder of this.modules.all()) {
        const { config } = await readModuleConfig(this.configSet, this.config, folder, this.secrets).catch(() => ({
          config: undefined,
        }));
        if (config) this.#usedInModules = [...this.#usedInModules, ...this.#usedIn(config)];
      }
      if (this.#usedInModules.length > 0) this.#catalog = undefined;
    };
    this.#modulesRead ??= read();
    return this.#modulesRead;
  }

  /** A resource's options, with what they need from resolvers. */
  withSecrets(node: ConfigNode | undefined): Promise<ConfigNode> | undefined {
    return node && this.#given.fetchesSecrets ? fetchSecrets(node, this.secrets) : undefined;
  }

  async #complete(schema?: Schema): Promise<this> {
    const { root } = this.config;
    const { checking } = this.#given;
    const { applicationPath } = this.configSet;
    const moduleFolder = this.module === undefined ? undefined : this.folder;
    this.bootstrapFile = await importBootstrap(
      {
        root,
        applicationPath,
        moduleFolder,
        mask: this.secrets.mask,
        trustDisk: checking?.files ?? true,
        lenient: checking !== undefined,
      },
      this.#given.importFile,
      this.diagnostics,
    );
    this.schema = schema ?? this.bootstrapFile?.schema;
    if (this.schema) for (const diagnostic of await this.options.check(this.schema)) this.diagnostics.push(diagnostic);
    const resources = childOf(root, 'resources');
    await markGivenSecrets(this.secrets, root, this.root.config.root, this.#given.definitions);
    if (resources?.kind === 'leaf' && resources.text !== '') {
      const [message, hint] = ['resources: expected a map of keys', 'name a resource: resources.log ='];
      const fault = { code: 'invalid-option', path: 'resources', message, hint };
      this.diagnostics.push(faultAt(resources.place, { severity: 'error', ...fault }));
    }
    this.#refuseErrors();
    // Only now can its scope answer the constructor.
    if (this.module !== undefined) this.root.loaded.set(this.module.toLowerCase(), this);
    try {
      this.#given.construct(this);
    } catch (error) {
      const file = this.bootstrapFile?.file;
      const [message, hint] = [
        `the constructor in ${file} threw: ${messageOf(error)}`,
        'move its work into an _init method',
      ];
      this.diagnostics.push({ severity: 'error', code: 'invalid-bootstrap', message, hint, file });
      this.#refuseErrors();
    }
    return this;
  }

  #refuseErrors(): void {
    const { checking, environment } = this.#given;
    if (!checking && this.diagnostics.some(isError))
      throw new ConfigError(this.secrets.maskDiagnostics(this.diagnostics).map((found) => ({ ...found, environment })));
  }

  /** The application's setup, or that of a module whose config has been read. */
  of(module: string | undefined): Setup | undefined {
    return module === undefined ? this.root : this.root.loaded.get(module.toLowerCase());
  }

  /** The application's setup, and those of the modules whose config has been read. */
  all(): Setup[] {
    return [this.root, ...this.root.loaded.values()];
  }

  /** As `of`, and reads the module's config and imports its Bootstrap file, once. */
  async load(module: string | undefined): Promise<Setup> {
    const { root } = this;
    if (module === undefined) return root;
    const id = module.toLowerCase();
    const loading =
      root.#loading.get(id) ??
      root.#readModule(module).catch((error: unknown) => {
        root.#loading.delete(id);
        root.loaded.delete(id);
        throw error;
      });
    root.#loading.set(id, loading);
    return loading;
  }

  async #readModule(name: string): Promise<Setup> {
    const found = this.modules.require(name);
    const { configSet, config } = await readModuleConfig(this.configSet, this.config, found, this.secrets);
    const inside = { root: this, module: this.#given.spell(found.name), folder: found.folder };
    const setup = new Setup(this.#given, configSet, await withOwnSecrets(this.#given, config), inside);
    const router = nodeAt(config.root, 'resources.router');
    if (router && config.documents.some(({ source }) => source === router.place.source)) {
      const message = `resources.router: the module ${found.name} cannot have a router`;
      const fault = {
        code: 'module-router',
        path: 'resources.router',
        message,
        hint: 'move its routes to your web framework',
      };
      setup.diagnostics.push(faultAt(router.place, { severity: 'error', ...fault }));
    }
    return setup.#complete();
  }

  /** This scope, after the modules that it depends on. */
  async withDependencies(): Promise<Setup[]> {
    const ordered = new Set<Setup>();
    const visit = async (setup: Setup, trail: readonly Setup[]): Promise<void> => {
      for (const { text, place } of leavesOf(childOf(setup.config.root, 'dependsOn'))) {
        const refuse = (code: string, message: string, hint?: string): ConfigError =>
          new ConfigError([faultAt(place, { severity: 'error', code, path: 'dependsOn', message, hint })]);
        if (!this.modules.find(text)) {
          const message = `the module ${setup.module} needs the module ${text}, which is not there`;
          throw refuse('missing-dependency', message, this.modules.missing(text).hint);
        }
        const needed = await this.load(text);
        const path = [...trail, setup];
        if (path.includes(needed)) {
          const loop = formatChain(circleOf(path.slice(path.indexOf(needed)).map(({ module }) => module as string)));
          const message = `modules depend on each other in a circle: ${loop}`;
          throw refuse('dependency-cycle', message, 'remove one of these dependencies');
        }
        if (!ordered.has(needed)) await visit(needed, path);
      }
      ordered.add(setup);
    };
    if (this.module === undefined) return [this];
    await visit(this, []);
    return [...ordered];
  }
}

/** Fetches for all keys but the options of resources, which wait until their resource is planned. */
async function withOwnSecrets(given: SetupOptions, config: Config, modules?: ModuleIndex): Promise<Config> {
  if (!given.fetchesSecrets) return config;
  const isOwn = ([first = '', second = '']: readonly string[]): boolean =>
    !/^resources$/i.test(first) && !(/^resources$/i.test(second) && modules?.find(first));
  return { ...config, root: (await fetchSecrets(config.root, given.secrets, isOwn)) as Branch };
}

interface Inside {
  readonly root: Setup;
  readonly module: string;
  readonly folder: string;
}
