import { ConfigSet, type LoadOptions } from '../config/config-set.js';
import type { ConfigPaths } from '../config/layers.js';
import type { ResourceDefinition } from '../contract/definition.js';
import type { Container, ResourceNames } from '../contract/scope.js';
import type { Schema } from '../contract/standard-schema.js';
import { BootwrightError } from '../diagnostics/errors.js';
import type { Catalog, Step } from '../plan/catalog.js';
import { Planner } from '../plan/planner.js';
import { isDefinition } from '../plugins/definitions.js';
import type { Plugin, PluginCache } from '../plugins/plugin-loader.js';
import { BUILT_INS } from '../resources/built-ins.js';

import type { LifecycleEvent } from '../runtime/host.js';
import { type Call, Instance } from '../runtime/instance.js';
import { Runtime } from '../runtime/runtime.js';
import { type Phase, planCall, planRest, refuseFaults } from './phases.js';
import { type Ground, type Owner, Setup } from './setup.js';

export interface ApplicationOptions<Definitions = readonly ResourceDefinition[], Given = Schema> extends LoadOptions {
  /** Definitions given in code. Each counts as configured, and beats a plugin or built-in of its name. */
  readonly resources?: Definitions;
  /** Ready values by name, for tests: never started or disposed of, and their options go unchecked. */
  readonly overrides?: Readonly<Record<string, unknown>>;
  /** Checks and types the application's own keys. */
  readonly schema?: Given;
  readonly container?: Container;
  /** For each `init` and `dispose`. Default: 30 000. */
  readonly timeoutMs?: number;
  readonly onEvent?: (event: LifecycleEvent) => void;
}

export interface Blueprint {
  readonly environment: string;
  readonly configPaths: ConfigPaths;
  readonly options: ApplicationOptions;
  readonly workingFolder: string;
  /** Set for a copy of the application that only checks, and may share its files with other such copies. */
  readonly checking?: { readonly files: boolean; readonly configSet?: ConfigSet };
}

/** A step for what no plan makes: an override, or the hooks of `onShutdown`. */
function looseStep(plugin: Plugin): Step {
  const catalog = { secrets: () => [] } as unknown as Catalog;
  const candidate = { ...plugin, path: [], owner: catalog };
  return {
    id: plugin.name.toLowerCase(),
    name: plugin.name,
    candidate,
    catalog,
    options: {},
    needs: [],
    needNames: [],
    unused: [],
  };
}

/** While an `init` runs, every promise is tracked, and the loading of modules makes a great many. */
function preload(steps: ReadonlyMap<string, Step>): Promise<unknown> | undefined {
  const loading: Promise<unknown>[] = [];
  steps.forEach(({ candidate: { definition }, options }) => {
    if (definition.preload) loading.push((async () => definition.preload?.(options))());
  });
  return loading.length > 0 ? Promise.allSettled(loading) : undefined;
}

/** The state that an application and its modules share. */
export class Kernel implements Ground {
  readonly blueprint: Blueprint;
  readonly environment: string;
  readonly runtime: Runtime;
  readonly cache: PluginCache = { builtIns: BUILT_INS, definitions: new Map() };
  readonly overrides = new Map<string, Plugin>();
  readonly owners = new Map<string, Owner>();
  readonly schema?: Schema;
  readonly trustDisk: boolean;
  readonly lenient: boolean;
  /** The application's setup, once loaded. */
  current?: Setup;
  /** The modules, and `''` for the application, that have been bootstrapped in full. */
  readonly complete = new Set<string>();
  /** Those that are held, and those that are being waited for. */
  readonly locks = new Set<{ release(): Promise<void> }>();
  /** Set while a reload runs. Calls from outside wait for it. */
  reloading?: Promise<unknown>;
  /** Counts shutdowns, so that long work can tell that one came between. */
  shutdowns = 0;
  /** Counts changes by `registerPluginResource`. */
  registrations = 0;
  readonly #createOwner: (module: string | undefined) => Owner;
  #loading?: Promise<Setup>;
  #hooks?: Instance;

  constructor(blueprint: Blueprint, createOwner: (module: string | undefined) => Owner) {
    const { container, timeoutMs = 30_000, onEvent, overrides = {}, schema } = blueprint.options;
    this.blueprint = blueprint;
    this.environment = blueprint.environment;
    this.schema = schema;
    this.trustDisk = blueprint.checking?.files ?? true;
    this.lenient = blueprint.checking !== undefined;
    this.#createOwner = createOwner;
    this.runtime = new Runtime(this.lenient ? { timeoutMs } : { container, timeoutMs, onEvent });
    for (const [name, value] of Object.entries(overrides)) {
      const plugin = { name: name.slice(name.indexOf(':') + 1), source: 'override', definition: { init: () => value } };
      this.overrides.set(name.toLowerCase(), plugin);
      this.runtime.provide(looseStep({ ...plugin, name }), value);
    }
  }

  ownerOf(module?: string): Owner {
    const id = module?.toLowerCase() ?? '';
    const owner = this.owners.get(id) ?? this.#createOwner(module);
    this.owners.set(id, owner);
    return owner;
  }

  /** The definitions of the `resources` option, by lower-case name. */
  givenDefinitions(): Map<string, ResourceDefinition> {
    const definitions = new Map<string, ResourceDefinition>();
    const resources = [this.blueprint.options.resources ?? []].flat();
    for (const definition of resources) {
      if (!isDefinition(definition) || !definition.type) {
        const message = `item ${resources.indexOf(definition)} of the resources option needs a type and an init function`;
        throw new BootwrightError({
          code: 'invalid-plugin',
          message,
          hint: "make it with defineResource({ type: 'name', init() { … } })",
        });
      }
      const id = definition.type.toLowerCase();
      if ((definitions.get(id) ?? definition) !== definition) {
        throw new BootwrightError({
          code: 'duplicate-type',
          message: `the resources option has two definitions of ${definition.type}`,
          hint: 'give one of them another type',
        });
      }
      definitions.set(id, definition);
    }
    return definitions;
  }

  openConfig(): ConfigSet {
    const { configPaths, options, workingFolder, checking } = this.blueprint;
    const configSet = checking?.configSet ?? new ConfigSet(configPaths, options, workingFolder);
    configSet.skipsUnsetIncludes = checking !== undefined;
    return configSet;
  }

  /** A failed load is not kept, so that trying again reads the files again. */
  async setupOf(module: string | undefined): Promise<Setup> {
    this.#loading ??= Setup.read(this, this.openConfig())
      .then((setup) => {
        this.current = setup;
        setup.activate();
        return setup;
      })
      .catch((error: unknown) => {
        this.#loading = this.current = undefined;
        throw error;
      });
    const setup = this.current ?? (await this.#loading);
    return module === undefined ? setup : setup.module(module);
  }

  /** Starts `names`, or everything, and gives the steps that were asked for by name. */
  async bootstrap(
    module: string | undefined,
    names: ResourceNames | undefined,
    signal?: AbortSignal,
  ): Promise<readonly Step[]> {
    const { shutdowns } = this;
    while (this.reloading && !this.runtime.host.current) await this.reloading;
    const stopped = shutdowns === this.shutdowns ? signal : AbortSignal.abort();
    let phases: Phase[] = [];
    await this.runtime.call(async (call) => {
      const planner = new Planner('error', true);
      phases = await planCall(planner, await this.setupOf(module), names);
      refuseFaults(planner, this.environment);
      planner.commit();
      const preloading = preload(planner.steps);
      if (preloading) await preloading;
      await this.startPhases(call, phases);
    }, stopped);
    if (names === undefined)
      for (const { setup } of phases) this.complete.add(setup.catalog.scope.getModuleName() ?? '');
    return phases[0]?.steps ?? [];
  }

  async startPhases(call: Call, phases: readonly Phase[]): Promise<void> {
    const { registrations } = this;
    if (phases.length !== 1)
      this.runtime.hold(
        call,
        phases.flatMap(({ steps }) => steps),
      );
    for (const { setup, steps, isRest } of phases) {
      if (!isRest || registrations === this.registrations) {
        await this.runtime.start(call, steps);
        continue;
      }
      const planner = new Planner('error', true);
      const replanned = await planRest(planner, setup);
      refuseFaults(planner, this.environment);
      planner.commit();
      await this.runtime.start(call, replanned);
    }
  }

  onShutdown(hook: () => unknown): void {
    const { current } = this.runtime.host;
    if (current?.running !== 'init')
      this.#hooks ??= new Instance(looseStep({ name: 'onShutdown', source: 'code', definition: { init() {} } }));
    const holder = current?.running === 'init' ? current : (this.#hooks as Instance);
    holder.cleanups = [...(holder.cleanups ?? []), hook];
  }

  async shutdown(): Promise<void> {
    const hooks = this.#hooks;
    this.#hooks = undefined;
    this.shutdowns++;
    this.complete.clear();
    const locks = [...this.locks];
    try {
      await this.runtime.shutdown(hooks);
    } finally {
      await Promise.all(locks.map((lock) => lock.release()));
    }
  }
}
