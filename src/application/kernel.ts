import { resolve } from 'node:path';
import { ConfigSet } from '../config/config-set.js';
import type { ConfigPaths } from '../config/layers.js';
import { Secrets } from '../config/secrets.js';
import { originAt } from '../config/source.js';
import type { Version } from '../config/versions.js';
import type { ResourceContext } from '../contract/definition.js';
import type { OptionsContext, Scope } from '../contract/scope.js';
import { BootwrightError } from '../diagnostics/errors.js';
import type { ScopeLoader } from '../discovery/class-loader.js';
import { importerOf } from '../discovery/import-file.js';
import { ResourceMap } from '../lifecycle/container.js';
import { abortError } from '../lifecycle/failure.js';
import type { Instance, Want } from '../lifecycle/instance.js';
import { Runtime } from '../lifecycle/runtime.js';
import { locate } from '../options/option-report.js';
import { type Catalog, fullName } from '../plan/catalog.js';
import type { StepOrigin } from '../plan/step.js';
import { BUILT_INS } from '../resources/built-ins.js';
import { Bootstraps } from './bootstraps.js';
import { Context } from './context.js';
import { Locks } from './locks.js';
import { type ApplicationOptions, definitionsIn, overridesIn } from './options.js';
import { Planner } from './planner.js';
import { Readings } from './readings.js';
import { hasErrors, type Scheduled, schedule, sound } from './schedule.js';
import { Setup, type SetupOptions } from './setup.js';

export interface KernelOptions extends ApplicationOptions {
  readonly environment: string;
  readonly configPaths: ConfigPaths;
  readonly workingFolder: string;
  /** Set for a copy of the application that only checks, and may share its files with other such copies. */
  readonly checking?: { readonly files: boolean; readonly requireEnv?: boolean; readonly configSet?: ConfigSet };
}

/** What is known of one catalog's names, so that a request on a hot path plans nothing. */
interface Known {
  readonly ids: Map<string, string>;
  whole?: { readonly catalogs: readonly Catalog[]; readonly schedule: Scheduled };
}

/** What an application and its modules share: the config in force, the planner and the runtime. */
export class Kernel {
  readonly options: KernelOptions;
  readonly secrets: Secrets;
  readonly given: SetupOptions;
  readonly planner: Planner;
  readonly runtime: Runtime;
  readonly locks = new Locks();
  /** By lower-case name, and without one the application. */
  readonly scopes = new Map<string | undefined, Scope>();
  /** The application's setup that is in force, once loaded. */
  current?: Setup;
  readonly loaders = new Set<ScopeLoader>();
  readonly readings = new Readings();
  readonly #createScope: (kernel: Kernel, module: string | undefined) => Scope;
  readonly #bootstraps: Bootstraps;
  readonly #known = new WeakMap<Catalog, Known>();
  #loading?: Promise<Setup>;
  #lastOpened?: ConfigSet;

  constructor(options: KernelOptions, createScope: (kernel: Kernel, module: string | undefined) => Scope) {
    const { environment, schema, checking, timeoutMs = 30_000 } = options;
    const overrides = overridesIn(options);
    this.options = options;
    this.#createScope = createScope;
    const importFile = importerOf(options.import);
    this.secrets = new Secrets(options);
    this.given = {
      secrets: this.secrets,
      importFile,
      environment,
      definitions: definitionsIn(options),
      overrides,
      schema,
      checking,
      fetchesSecrets: options.resolvers !== undefined && (!checking || checking.requireEnv === true),
      spell: (module) => this.scopeOf(module).getModuleName() as string,
      construct: (setup) => this.#reading(setup, () => this.#bootstraps.construct(setup, this.scopeOf(setup.module))),
    };
    this.planner = new Planner({
      plugins: { builtIns: BUILT_INS, definitions: new Map(), importFile },
      trustDisk: checking?.files ?? true,
      unset: 'error',
      contextOf: (setup, ...rest) => this.optionsContext(setup.module, ...rest),
      reading: (setup, work) => this.#reading(setup, work),
    });
    this.runtime = new Runtime({
      container: (checking ? undefined : options.container) ?? new ResourceMap(),
      timeoutMs,
      onEvent: options.onEvent,
      schedule: (wants) => this.#schedule(wants),
      idOf: (want) => this.idOf(want),
      contextOf: (instance) => this.#contextOf(instance),
      mask: this.secrets.mask,
    });
    this.#bootstraps = new Bootstraps(this.runtime, (module, key, look) =>
      this.read(module, key, (root) => look(root.of(module) as Setup)),
    );
    for (const { key, module, value, definition, ...plugin } of overrides) {
      const origin = { ...plugin, path: [] };
      this.runtime.provide(
        { id: key.toLowerCase(), name: key, module, options: {}, needs: [], definition, origin },
        value,
      );
    }
  }

  scopeOf(module: string | undefined): Scope {
    const id = module?.toLowerCase();
    const scope = this.scopes.get(id) ?? this.#createScope(this, module);
    this.scopes.set(id, scope);
    return scope;
  }

  openConfig(): ConfigSet {
    const { configPaths, workingFolder, checking } = this.options;
    const configSet = checking?.configSet ?? new ConfigSet(configPaths, this.options, workingFolder);
    configSet.skipsUnsetIncludes = checking !== undefined;
    this.#lastOpened = configSet;
    return configSet;
  }

  /** What the config in force was read from, and over that what a reload has read that failed. */
  versions(): Map<string, Version> {
    return new Map([this.current?.configSet, this.#lastOpened].flatMap((set) => [...(set?.versions() ?? [])]));
  }

  /** Gives up waiting for resolvers, until the next request. */
  stopFetching(): void {
    for (const configSet of [this.current?.configSet, this.#lastOpened]) configSet?.stores.stop();
  }

  /** A failed load is not kept, so that trying again reads the files again. */
  async load(module?: string): Promise<Setup> {
    (this.current?.configSet ?? this.#lastOpened)?.stores.resume();
    this.#loading ??= Setup.read(this.given, this.openConfig()).then(
      (setup) => {
        this.current = setup;
        return setup;
      },
      (error: unknown) => {
        this.#loading = undefined;
        throw error;
      },
    );
    return (this.current ?? (await this.#loading)).load(module);
  }

  /** Lets the scopes answer from `setup` for as long as `work` runs. */
  #reading(setup: Setup, work: () => void): void {
    const { current } = this;
    this.current = setup.root;
    try {
      this.runtime.performer.tracker.observe(work);
    } finally {
      this.current = current;
    }
  }

  /** Gives what `look` sees, and lets a reload restart the resource whose `init` is looking, if that changes. */
  read<Seen>(
    module: string | undefined,
    key: string,
    look: (root: Setup) => Seen,
    isSame = (a: Seen, b: Seen) => JSON.stringify(a) === JSON.stringify(b),
  ): Seen {
    const seen = look(this.current as Setup);
    const test = (root: Setup): boolean => {
      try {
        return isSame(seen, look(root));
      } catch {
        return false;
      }
    };
    const repeat = (): void => {
      const reader = this.runtime.performer.tracker.asker;
      if (reader?.state === 'starting') this.readings.addTest(reader, `${module}\0${key}`, test);
    };
    repeat();
    this.readings.recording?.push({ repeat });
    return seen;
  }

  /** Models may hold options and resources of an earlier config. */
  forgetModels(): void {
    for (const loader of this.loaders) loader.forgetInstances();
  }

  #knownOf(catalog: Catalog): Known {
    const known = this.#known.get(catalog) ?? { ids: new Map() };
    this.#known.set(catalog, known);
    return known;
  }

  async #schedule(wants: readonly Want[]): Promise<Scheduled> {
    const [first] = wants;
    const setup = await this.load(first?.module);
    const known = wants.length === 1 && first?.name === undefined ? this.#knownOf(setup.catalog) : undefined;
    if (known?.whole?.catalogs.every((catalog) => setup.of(catalog.module)?.catalog === catalog))
      return known.whole.schedule;
    const before = setup.all().map(({ catalog }) => catalog);
    const planned = await this.scheduleIn(setup.root, wants);
    if (known && setup.all().length === before.length) known.whole = { catalogs: before, schedule: planned };
    return planned;
  }

  /** Rejects if the config has an error for `wants`. What a stopped resource once registered is not held against it. */
  async scheduleIn(root: Setup, wants: readonly Want[]): Promise<Scheduled> {
    const planned = await schedule(this.planner, root, wants);
    return hasErrors(planned) && this.#bootstraps.forgetStopped() ? this.scheduleIn(root, wants) : sound(planned, root);
  }

  /** The id that a name has in a scope, as far as that is known without an import. */
  idOf({ module, name = '', isReplaced }: Want): string {
    const setup = this.current?.of(module);
    if (!setup) return fullName(module, name).toLowerCase();
    const { catalog } = setup;
    const { ids } = this.#knownOf(catalog);
    const known = isReplaced ? undefined : ids.get(name);
    if (known) return known;
    const literal = fullName(module, name).toLowerCase();
    // In the application, a name that an instance has can stand for nothing else.
    const isOwnName = module === undefined && !isReplaced && this.runtime.performer.instances.has(literal);
    const [root] = isOwnName ? [] : this.planner.guess(setup, { catalog, name, isReplaced }).roots;
    const id = root && 'id' in root ? root.id : literal;
    if (!isReplaced && this.runtime.performer.instances.has(id)) ids.set(name, id);
    return id;
  }

  /** Starts one resource and gives its value. `owner` is the instance through whose context it is asked for. */
  async resource(want: Want, owner?: Instance): Promise<unknown> {
    const { runtime } = this;
    const asker = runtime.askerOr(owner);
    // A straggler of a resource that has been shut down is no new call.
    if (owner && !asker && runtime.state === 'stopped') throw abortError('the application has shut down', want.name);
    const ready = runtime.performer.available(this.idOf(want));
    if (ready && runtime.take(ready, inItsScope(want, ready), asker, true)) return ready.result?.value;
    const [instance] = await runtime.request([want], asker, { restart: false });
    if (instance) return instance.result?.value;
    const { diagnostics } = await this.#schedule([want]);
    const { message = `${want.name} is skipped`, hint } = diagnostics.at(-1) ?? {};
    throw new BootwrightError({ code: 'resource-skipped', message, hint });
  }

  optionsContext(
    module: string | undefined,
    name: string,
    options: unknown,
    { node }: Pick<StepOrigin, 'node'>,
  ): OptionsContext {
    return {
      name,
      options,
      environment: this.options.environment,
      app: this.scopeOf(module),
      resolvePath: (path) => resolve(this.scopeOf(undefined).getPath(), path),
      originOf(option) {
        const place = locate(node, option).node?.place;
        return place && originAt(place);
      },
    };
  }

  #contextOf(instance: Instance): ResourceContext {
    const { id, module, name, options, origin } = instance.step;
    this.#bootstraps.forgetRegistrationsBy(id);
    const known = this.optionsContext(module, name, options, origin);
    return Context.of(instance, known, this);
  }
}

/** The application also finds a module's instance by its full name, such as `blog:db`. It is wanted in that module. */
export function inItsScope(want: Want, { step }: Instance): Want {
  const isByFullName = want.module === undefined && step.module !== undefined;
  return isByFullName ? { module: step.module, name: step.origin.name, isReplaced: step.origin.isReplaced } : want;
}
