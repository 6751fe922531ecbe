import type { Config, ConfigSet } from '../config/config-set.js';
import { childOf, leavesOf, nodeAt } from '../config/node.js';
import { faultAt } from '../config/source.js';
import type { Scope } from '../contract/scope.js';
import type { Schema } from '../contract/standard-schema.js';
import { type Diagnostic, isError } from '../diagnostics/diagnostic.js';
import { ConfigError, circleOf, formatChain, messageOf } from '../diagnostics/errors.js';
import { attachHost, Bootstrap, type BootstrapHost } from '../plugins/bootstrap.js';
import { type BootstrapFile, importBootstrap, type Method, methodsOf } from '../plugins/bootstrap-file.js';
import { type ModuleFolder, ModuleIndex, readModuleConfig } from '../plugins/module-index.js';
import type { Plugin, PluginCache } from '../plugins/plugin-loader.js';
import { PluginPaths } from '../plugins/plugin-paths.js';
import { type Registry, ResourceCatalog } from '../plugins/resource-catalog.js';
import { OwnOptions } from './own-options.js';

/** What an application or module keeps from one reading of the config to the next. */
export interface Owner {
  readonly scope: Scope;
  readonly host: BootstrapHost;
  readonly registry: Registry;
  bootstrap?: { readonly instance: Bootstrap; readonly methods: ReadonlyMap<string, Method> };
}

/** What all setups of one application share. */
export interface Ground {
  readonly environment: string;
  readonly cache: PluginCache;
  readonly overrides: ReadonlyMap<string, Plugin>;
  readonly schema?: Schema;
  readonly trustDisk: boolean;
  /** Under `validate`, a setup with faults is still used, so that the faults behind them are found too. */
  readonly lenient: boolean;
  ownerOf(module?: string): Owner;
}

/** All that follows from one reading of the config, for the application or for one module. A reload makes new ones. */
export class Setup {
  readonly config: Config;
  readonly configSet: ConfigSet;
  readonly folder: string;
  readonly options: OwnOptions;
  readonly paths: PluginPaths;
  readonly catalog: ResourceCatalog;
  readonly modules: ModuleIndex;
  readonly diagnostics: Diagnostic[];
  /** The modules whose config has been read, by lower-case name. */
  readonly loaded = new Map<string, Setup>();
  bootstrapFile?: BootstrapFile;
  schema?: Schema;
  readonly #ground: Ground;
  readonly #owner: Owner;
  readonly #parent?: Setup;
  readonly #loading = new Map<string, Promise<Setup>>();

  private constructor(ground: Ground, configSet: ConfigSet, config: Config, parent?: Setup, module?: ModuleFolder) {
    const { applicationPath } = configSet;
    this.#ground = ground;
    this.#owner = ground.ownerOf(module?.name);
    this.#parent = parent;
    this.config = config;
    this.configSet = configSet;
    this.folder = module?.folder ?? applicationPath;
    this.diagnostics = [...config.diagnostics];
    this.options = new OwnOptions(config.root);
    this.paths = new PluginPaths(config.root, [...new Set([this.folder, applicationPath])], parent?.paths);
    this.modules = parent?.modules ?? new ModuleIndex(config.root, applicationPath);
    const { scope, registry } = this.#owner;
    const { cache, overrides, trustDisk } = ground;
    this.catalog = new ResourceCatalog({
      root: config.root,
      scope,
      applicationPath,
      paths: this.paths,
      cache,
      registry,
      overrides,
      trustDisk,
      parent: parent?.catalog,
    });
  }

  /** Reads the application's config and imports its Bootstrap file. */
  static async read(ground: Ground, configSet: ConfigSet): Promise<Setup> {
    return new Setup(ground, configSet, await configSet.resolve(ground.environment)).#complete(ground.schema);
  }

  async #complete(given?: Schema): Promise<this> {
    const { root } = this.config;
    const { trustDisk, lenient } = this.#ground;
    const moduleFolder = this.#parent && this.folder;
    this.bootstrapFile = await importBootstrap(
      { root, applicationPath: this.configSet.applicationPath, moduleFolder, trustDisk, lenient },
      this.diagnostics,
    );
    this.schema = given ?? this.bootstrapFile?.schema;
    if (this.schema) for (const diagnostic of await this.options.check(this.schema)) this.diagnostics.push(diagnostic);
    const resources = childOf(root, 'resources');
    if (resources?.kind === 'leaf' && resources.text !== '') {
      const fault = {
        code: 'invalid-option',
        path: 'resources',
        message: 'resources: expected a map of keys',
        hint: 'name a resource: resources.log =',
      };
      this.diagnostics.push(faultAt(resources.place, { severity: 'error', ...fault }));
    }
    this.#refuseErrors();
    return this;
  }

  #refuseErrors(): void {
    const { lenient, environment } = this.#ground;
    if (!lenient && this.diagnostics.some(isError))
      throw new ConfigError(this.diagnostics.map((found) => ({ ...found, environment })));
  }

  /** Makes the Bootstrap instance, once the scope can answer its constructor. One of the same class is kept. */
  activate(): void {
    const owner = this.#owner;
    const { Class = Bootstrap, file = '' } = this.bootstrapFile ?? {};
    try {
      if (owner.bootstrap?.instance.constructor !== Class) {
        const instance = new Class(owner.host);
        attachHost(instance, owner.host);
        owner.bootstrap = { instance, methods: methodsOf(instance, file) };
      }
      this.catalog.methods = owner.bootstrap?.methods ?? new Map();
    } catch (error) {
      const message = `the constructor in ${file} threw: ${messageOf(error)}`;
      this.diagnostics.push({
        severity: 'error',
        code: 'invalid-bootstrap',
        message,
        hint: 'move its work into an _init method',
        file,
      });
      this.#refuseErrors();
    }
  }

  /** Of the application's setup: itself, or that of a module whose config has been read. */
  of(module: string | undefined): Setup | undefined {
    return module === undefined ? this : this.loaded.get(module.toLowerCase());
  }

  /** Itself, and those of the modules whose config has been read. */
  withModules(): Setup[] {
    return [this, ...this.loaded.values()];
  }

  /** Reads one module's config and imports its Bootstrap file, once. */
  module(name: string): Promise<Setup> {
    if (this.#parent) return this.#parent.module(name);
    const id = name.toLowerCase();
    const loading =
      this.#loading.get(id) ??
      this.#readModule(name).catch((error: unknown) => {
        this.#loading.delete(id);
        this.loaded.delete(id);
        throw error;
      });
    this.#loading.set(id, loading);
    return loading;
  }

  async #readModule(name: string): Promise<Setup> {
    const found = this.modules.require(name);
    const { configSet, config } = await readModuleConfig(this.configSet, this.config, found);
    const setup = new Setup(this.#ground, configSet, config, this, found);
    const router = nodeAt(config.root, 'resources.router');
    if (router && config.documents.some(({ source }) => source === router.place.source)) {
      const message = `resources.router: the module ${found.name} cannot have a router`;
      setup.diagnostics.push(
        faultAt(router.place, {
          severity: 'error',
          code: 'module-router',
          path: 'resources.router',
          message,
          hint: 'move its routes to your web framework',
        }),
      );
    }
    await setup.#complete();
    this.loaded.set(name.toLowerCase(), setup);
    setup.activate();
    return setup;
  }

  /** This module, after the modules that it depends on. */
  async withDependencies(): Promise<Setup[]> {
    const ordered = new Set<Setup>();
    const visit = async (setup: Setup, trail: readonly Setup[]): Promise<void> => {
      const nameOf = ({ catalog }: Setup): string => catalog.scope.getModuleName() as string;
      for (const { text, place } of leavesOf(childOf(setup.config.root, 'dependsOn'))) {
        const refuse = (code: string, message: string, hint?: string): ConfigError =>
          new ConfigError([faultAt(place, { severity: 'error', code, path: 'dependsOn', message, hint })]);
        if (!this.modules.find(text)) {
          throw refuse(
            'missing-dependency',
            `the module ${nameOf(setup)} needs the module ${text}, which is not there`,
            this.modules.missing(text).hint,
          );
        }
        const needed = await this.module(text);
        const path = [...trail, setup];
        if (path.includes(needed)) {
          const loop = formatChain(circleOf(path.slice(path.indexOf(needed)).map(nameOf)));
          throw refuse(
            'dependency-cycle',
            `modules depend on each other in a circle: ${loop}`,
            'remove one of these dependencies',
          );
        }
        if (!ordered.has(needed)) await visit(needed, path);
      }
      ordered.add(setup);
    };
    if (!this.#parent) return [this];
    await visit(this, []);
    return [...ordered];
  }
}
