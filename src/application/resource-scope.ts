import type { ClassLoader } from '../contract/class-loader.js';
import type { Lock, LockOptions } from '../contract/lock.js';
import type { OptionAt, Options, ResourceOf } from '../contract/resources.js';
import type {
  CheckOptions,
  Container,
  HealthReport,
  Plan,
  PluginResource,
  ResourceNames,
  Scope,
} from '../contract/scope.js';
import { type Diagnostic, distinctFaults } from '../diagnostics/diagnostic.js';
import { BootwrightError, ShutdownError } from '../diagnostics/errors.js';
import { redact } from '../diagnostics/secrets.js';
import { didYouMean } from '../diagnostics/spelling.js';
import type { Step } from '../plan/catalog.js';
import { checkContext } from '../plan/draft.js';
import { OptionReport } from '../plan/option-report.js';
import { Planner } from '../plan/planner.js';
import type { Bootstrap } from '../plugins/bootstrap.js';
import { ScopeLoader } from '../plugins/class-loader.js';
import type { ResourceCatalog } from '../plugins/resource-catalog.js';
import type { Host } from '../runtime/host.js';
import type { Instance } from '../runtime/instance.js';
import { createBootstrapHost } from './bootstrap-host.js';
import { type Blueprint, Kernel } from './kernel.js';
import { planCall, planPlugin, refuseFaults } from './phases.js';
import type { Owner, Setup } from './setup.js';

type CreateScope = (kernel: Kernel, module: string | undefined) => Scope;

export function createKernel(
  blueprint: Blueprint,
  createScope: CreateScope = (kernel, module) => new ResourceScope(kernel, module),
): Kernel {
  const kernel: Kernel = new Kernel(blueprint, (module): Owner => {
    const scope = createScope(kernel, module);
    const registry = { definitions: module === undefined ? kernel.givenDefinitions() : new Map(), entries: new Map() };
    return { scope, registry, host: createBootstrapHost(kernel, scope, registry) };
  });
  return kernel;
}

/** Whether a module would use the application's instance of `start`, judged from the steps that are known. */
function isShared(start: Step, catalog: ResourceCatalog): boolean {
  const steps = new Set([start]);
  for (const step of steps) {
    if (catalog.differs(step.name) || step.unused.some((name) => catalog.isConfigured(name))) return false;
    for (const need of step.needs) steps.add(need);
  }
  return true;
}

/** An application or one of its modules. All state is in the kernel, so that `util.inspect` shows none of it. */
export class ResourceScope<Given = unknown, Own = Options> implements Scope<Given, Own> {
  readonly #kernel: Kernel;
  readonly #host: Host;
  readonly #module: string | undefined;
  #loader?: ScopeLoader;

  /** @internal */
  constructor(kernel: Kernel, module: string | undefined) {
    this.#kernel = kernel;
    this.#host = kernel.runtime.host;
    this.#module = module;
  }

  get #setup(): Setup | undefined {
    return this.#kernel.current?.of(this.#module);
  }

  #loaded(setup: Setup | undefined): Setup {
    if (setup) return setup;
    const message = `the config${this.#module ? ` of the module ${this.#module}` : ''} has not been read yet`;
    throw new BootwrightError({ code: 'not-loaded', message, hint: 'await load() or bootstrap() first' });
  }

  /** The id of the instance that `name` stands for here, as far as that is known without I/O. */
  #idOf(name: string): string {
    const id = name.toLowerCase();
    const catalog = this.#setup?.catalog;
    const planned = catalog?.planned.get(id)?.id;
    if (planned || this.#module === undefined) return planned ?? id;
    const { visible } = this.#host;
    const own = `${this.#module.toLowerCase()}:${id}`;
    const outer = visible.get(catalog?.parent?.planned.get(id)?.id ?? id);
    return !visible.has(own) && catalog && outer && isShared(outer.step, catalog) ? outer.step.id : own;
  }

  #started(name: string): Instance | undefined {
    const { visible, spelt } = this.#host;
    const direct = this.#module === undefined ? (visible.get(name) ?? spelt.get(name)) : undefined;
    return direct ?? visible.get(this.#idOf(name));
  }

  async bootstrap(names?: ResourceNames, options?: { readonly signal?: AbortSignal }): Promise<this> {
    await this.#kernel.bootstrap(this.#module, names ?? undefined, options?.signal);
    return this;
  }

  async resource<Name extends string>(name: Name): Promise<ResourceOf<Name, Given>> {
    const { runtime, reloading } = this.#kernel;
    const ready = reloading && !this.#host.current ? undefined : runtime.take(this.#idOf(name));
    if (ready) return ready.value as ResourceOf<Name, Given>;
    const [step] = await this.#kernel.bootstrap(this.#module, name);
    if (step) return this.#valueOf(this.#host.visible.get(step.id), name) as ResourceOf<Name, Given>;
    const { diagnostics } = await this.plan(name);
    const { message = `${name} is skipped`, hint } = diagnostics.at(-1) ?? {};
    throw new BootwrightError({ code: 'resource-skipped', message, hint });
  }

  getResource<Name extends string>(name: Name): ResourceOf<Name, Given> {
    return this.#valueOf(this.#started(name), name) as ResourceOf<Name, Given>;
  }

  #valueOf(instance: Instance | undefined, name: string): unknown {
    if (instance) {
      const requester = this.#host.current;
      if (requester?.state === 'starting' && !requester.stop && !instance.stop) requester.need(instance);
      return instance.value;
    }

    const known = [...this.#host.visible.values()].map(({ step }) => step.name);
    // A module knows what it shares only once its own config has been read.
    const isUnread = this.#module !== undefined && !this.#setup;
    const guess = isUnread || this.#setup?.catalog.isConfigured(name) ? undefined : didYouMean(name, known);
    const hint = guess ?? `await bootstrap('${name}') first, or use await resource('${name}')`;
    throw new BootwrightError({ code: 'not-started', message: `the resource ${name} has not started`, hint });
  }

  hasResource(name: string): boolean {
    return this.#started(name) !== undefined;
  }

  isConfigured(name: string): boolean {
    return this.#loaded(this.#setup).catalog.isConfigured(name);
  }

  hasPluginResource(name: string): boolean {
    const { catalog } = this.#loaded(this.#setup);
    return catalog.entry(name.toLowerCase()) !== undefined && catalog.isConfigured(name);
  }

  async getPluginResource<Name extends string>(name: Name): Promise<PluginResource<ResourceOf<Name, Given>>> {
    const { wanted, step } = await planPlugin(await this.#kernel.setupOf(this.#module), name);
    return {
      name,
      getOptions: () => step?.options,
      getContext: () =>
        step && checkContext(step.candidate, step.catalog, step.options, new OptionReport(undefined, [])),
      init: () => this.resource(wanted) as Promise<ResourceOf<Name, Given>>,
    };
  }

  getContainer(): Container {
    return this.#host.container;
  }

  async load(): Promise<this> {
    await this.#kernel.setupOf(this.#module);
    return this;
  }

  /** Lets a reload restart the resource whose `init` is reading `path`, if that changes. */
  #read(path: string): Setup {
    const setup = this.#loaded(this.#setup);
    const reader = this.#host.current;
    if (reader?.running === 'init') reader.reads = [...(reader.reads ?? []), { module: this.#module, path }];
    return setup;
  }

  getOption<Path extends string>(path: Path): OptionAt<Own, Path> {
    return this.#read(path).options.get(path) as OptionAt<Own, Path>;
  }

  hasOption(path: string): boolean {
    return this.#read(path).options.has(path);
  }

  getOptions(): Readonly<Own> & { readonly [key: string]: unknown } {
    return this.#read('').options.tree as Readonly<Own> & { readonly [key: string]: unknown };
  }

  getEnvironment(): string {
    return this.#kernel.environment;
  }

  maskSecrets(text: string): string {
    const { current } = this.#kernel;
    const setups = current?.withModules() ?? [];
    return redact(
      text,
      setups.length === 1
        ? (current as Setup).catalog.secrets()
        : new Set(setups.flatMap(({ catalog }) => catalog.secrets())),
    );
  }

  async lock(name: string, options: LockOptions = {}): Promise<Lock> {
    const { locks } = this.#kernel;
    const stopping = new AbortController();
    const signal = AbortSignal.any([stopping.signal, ...(options.signal ? [options.signal] : [])]);
    const taking = import('../resources/lock/acquire.js').then(({ acquireLock }) =>
      acquireLock(this.getApplication() as Scope, name, { ...options, signal }),
    );
    const release = async (): Promise<void> => {
      stopping.abort();
      await (await taking.catch(() => undefined))?.release();
      locks.delete(held);
    };
    const held = { release };
    locks.add(held);
    taking.catch(release);
    return { ...(await taking), release, [Symbol.asyncDispose]: release };
  }

  /** The instance of the Bootstrap class. Needs `load()`. */
  getBootstrap<Instance extends Bootstrap = Bootstrap>(): Instance {
    this.#loaded(this.#setup);
    return this.#kernel.ownerOf(this.#module).bootstrap?.instance as Instance;
  }

  /** Bootstraps everything, then calls the Bootstrap's `run`, which by default dispatches `request`. */
  async run<Result = unknown>(request?: object): Promise<Result> {
    await this.bootstrap();
    return this.getBootstrap().run(
      this.#module === undefined ? request : { module: this.#module, ...request },
    ) as Result;
  }

  async validate(options: CheckOptions = {}): Promise<Diagnostic[]> {
    const checker = createKernel({ ...this.#kernel.blueprint, checking: { files: options.files ?? true } });
    return (await import('./validate.js')).validateEnvironment(checker, this.#module, options);
  }

  async plan(names?: ResourceNames, { requireEnv = true }: Pick<CheckOptions, 'requireEnv'> = {}): Promise<Plan> {
    const { environment } = this.#kernel;
    const setup = await this.#kernel.setupOf(this.#module);
    const planner = new Planner(requireEnv ? 'error' : 'notice', false);
    planner.report(setup.diagnostics);
    await planCall(planner, setup, names, names === undefined);
    refuseFaults(planner, environment);
    const resources = [...planner.steps.values()].map(({ name, options, needs, candidate }) => ({
      name,
      options,
      dependsOn: [...new Set(needs.map((need) => need.name))],
      source: candidate.source,
    }));
    return { environment, resources, diagnostics: distinctFaults(planner.diagnostics) };
  }

  async health(): Promise<HealthReport[]> {
    return (await import('./health.js')).checkHealth(this.#kernel, this.#module);
  }

  async reload(): Promise<string[]> {
    const kernel = this.#kernel;
    const { shutdowns } = kernel;
    const reload = Promise.resolve(kernel.reloading).then(async () =>
      (await import('./reload.js')).reload(kernel, shutdowns),
    );
    const over: Promise<unknown> = reload
      .catch(() => undefined)
      .then(() => {
        if (kernel.reloading === over) kernel.reloading = undefined;
        this.#forgetInstances();
      });
    kernel.reloading = over;
    await over;
    return reload;
  }

  async shutdown(): Promise<void> {
    try {
      if (this.#module === undefined) return await this.#kernel.shutdown();
      const { runtime, complete } = this.#kernel;
      complete.delete(this.#module);
      const errors = await runtime.stop(
        runtime.running().filter(({ step }) => step.catalog.scope === (this as Scope<unknown, unknown>)),
      );
      if (errors.length > 0) throw new ShutdownError(errors);
    } finally {
      this.#forgetInstances();
    }
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.shutdown();
  }

  #forgetInstances(): void {
    for (const { scope } of this.#kernel.owners.values()) (scope as ResourceScope).#loader?.forgetInstances();
  }

  module(name: string): ResourceScope<Given, unknown> {
    const { current, owners } = this.#kernel;
    const isKnown = name !== '' && (!current || owners.has(name.toLowerCase()));
    const spelt = isKnown ? name : this.#loaded(current).modules.require(name).name;
    return this.#kernel.ownerOf(spelt).scope as ResourceScope<Given, unknown>;
  }

  getModuleNames(): string[] {
    return this.#loaded(this.#kernel.current)
      .modules.all()
      .map(({ name }) => name);
  }

  getModuleName(): string | undefined {
    return this.#module;
  }

  getApplication(): Scope<Given> {
    return this.#kernel.ownerOf().scope as Scope<Given>;
  }

  getPath(): string {
    const { current } = this.#kernel;
    if (this.#module === undefined) return (current?.configSet ?? this.#kernel.openConfig()).applicationPath;
    return this.#setup?.folder ?? this.#loaded(current).modules.require(this.#module).folder;
  }

  searchPaths(folder: string): string[] {
    return this.#loaded(this.#setup ?? this.#kernel.current).paths.searchPaths(folder);
  }

  getLoader(): ClassLoader {
    this.#loader ??= new ScopeLoader(this as Scope);
    return this.#loader;
  }

  getModel<Instance = unknown>(name: string): Promise<Instance> {
    return this.getLoader().getModel(name);
  }

  [Symbol.for('nodejs.util.inspect.custom')](
    _depth: number,
    options: object,
    inspect: (value: unknown, options: object) => string,
  ): string {
    const started = [...this.#host.visible.values()].map(({ step }) => step.name);
    const title = this.#module === undefined ? 'Application' : `Module ${this.#module}`;
    return `${title} ${inspect({ environment: this.#kernel.environment, started }, options)}`;
  }
}
