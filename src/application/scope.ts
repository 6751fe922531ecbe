import { isAbsolute, resolve } from 'node:path';
import { nodeAt, sameContent } from '../config/node.js';
import { withAnswers } from '../config/stores.js';
import type { ClassLoader } from '../contract/class-loader.js';
import type { Lock, LockOptions } from '../contract/lock.js';
import type { OptionAt, Options, ResourceOf } from '../contract/resources.js';
import type {
  ApplicationState,
  BootstrapOptions,
  Caller,
  CheckOptions,
  Container,
  HealthOptions,
  HealthReport,
  Plan,
  PluginResource,
  ResourceNames,
  Scope,
} from '../contract/scope.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { BootwrightError } from '../diagnostics/errors.js';
import type { Bootstrap } from '../discovery/bootstrap.js';
import { ScopeLoader } from '../discovery/class-loader.js';
import { Call } from '../lifecycle/call.js';
import { type Instance, isAvailable, type Want } from '../lifecycle/instance.js';
import type { Runtime } from '../lifecycle/runtime.js';
import { entryNamed, isConfigured } from '../plan/catalog.js';
import { didYouMean } from '../text/spelling.js';
import { callerOf } from './caller.js';
import { inItsScope, Kernel, type KernelOptions } from './kernel.js';
import type { Reading } from './readings.js';
import { sound } from './schedule.js';
import type { Setup } from './setup.js';

/** A copy of an application that only checks, and starts nothing. */
export function createChecker(options: KernelOptions & Required<Pick<KernelOptions, 'checking'>>): Kernel {
  return new Kernel(options, (kernel, module) => new ResourceScope(kernel, module));
}

/** An application or one of its modules. All state is in the kernel, so that `util.inspect` shows none of it. */
export class ResourceScope<Given = unknown, Own = Options> implements Scope<Given, Own> {
  readonly #kernel: Kernel;
  readonly #runtime: Runtime;
  readonly #module: string | undefined;
  #loader?: ScopeLoader;

  /** @internal */
  constructor(kernel: Kernel, module: string | undefined) {
    this.#kernel = kernel;
    this.#runtime = kernel.runtime;
    this.#module = module;
  }

  get state(): ApplicationState {
    return this.#runtime.state;
  }

  get lifetime(): AbortSignal {
    return this.#runtime.lifetime;
  }

  #wantsOf(names: ResourceNames | undefined): Want[] {
    const module = this.#module;
    return names === undefined || names === null
      ? [{ module }]
      : [names].flat().map((name) => ({ module, name: String(name) }));
  }

  async bootstrap(names?: ResourceNames, options?: BootstrapOptions): Promise<this> {
    const wants = this.#wantsOf(names);
    if (wants.length === 0) return this.load();
    await this.#runtime.request(wants, this.#runtime.askerOr(), options ?? {});
    return this;
  }

  async resource<Name extends string>(name: Name): Promise<ResourceOf<Name, Given>> {
    this.#kernel.readings.recording?.push(this.#readingOf(name));
    return (await this.#kernel.resource({ module: this.#module, name: String(name) })) as ResourceOf<Name, Given>;
  }

  getResource<Name extends string>(name: Name): ResourceOf<Name, Given> {
    const runtime = this.#runtime;
    this.#kernel.readings.recording?.push(this.#readingOf(name));
    const want = { module: this.#module, name };
    const instance = runtime.performer.available(this.#kernel.idOf(want));
    // With no call in progress, nothing asks and nothing can be rolled back.
    const isQuiet = instance?.state === 'running' && runtime.isQuiet;
    if (instance && (isQuiet || runtime.take(instance, inItsScope(want, instance), runtime.askerOr(), false)))
      return instance.result?.value as ResourceOf<Name, Given>;

    const setup = this.#kernel.current?.of(this.#module);
    // A module knows what it shares only once its own config has been read.
    const isKnown = setup ? isConfigured(setup.catalog, name) : this.#module !== undefined;
    const guess = isKnown ? undefined : didYouMean(name, this.#startedNames());
    const hint =
      runtime.stateOf(this.#module) === 'stopping'
        ? 'a shutdown is under way; ask for it with context.resource, and it will stop after the one that asks'
        : (guess ?? `await bootstrap('${name}') first, or use await resource('${name}')`);
    throw new BootwrightError({ code: 'not-started', message: `the resource ${name} has not started`, hint });
  }

  /** A resource that has yet to start counts as taken from the first time that it is found running. */
  #readingOf(name: string): Reading {
    const find = (): Instance | undefined =>
      this.#runtime.performer.available(this.#kernel.idOf({ module: this.#module, name }));
    let taken = find();
    const repeat = (): void => {
      taken ??= find();
      if (taken) this.getResource(name);
    };
    return { repeat, isAlive: () => !taken || isAvailable(taken) };
  }

  hasResource(name: string): boolean {
    return this.#runtime.performer.available(this.#kernel.idOf({ module: this.#module, name })) !== undefined;
  }

  #startedNames(): string[] {
    return this.#runtime.performer.all().flatMap((instance) => (isAvailable(instance) ? instance.step.name : []));
  }

  getCaller(): Caller | undefined {
    const { asker } = this.#runtime.performer.tracker;
    return asker && !asker.result ? callerOf(this.#kernel, asker) : undefined;
  }

  getContainer(): Container {
    return this.#runtime.performer.host.container;
  }

  async load(): Promise<this> {
    await this.#kernel.load(this.#module);
    return this;
  }

  #loaded(setup: Setup | undefined): Setup {
    if (setup) return setup;
    const message = `the config${this.#module ? ` of the module ${this.#module}` : ''} has not been read yet`;
    throw new BootwrightError({ code: 'not-loaded', message, hint: 'await load() or bootstrap() first' });
  }

  #read<Seen>(key: string, look: (root: Setup) => Seen, isSame?: (a: Seen, b: Seen) => boolean): Seen {
    this.#loaded(this.#kernel.current);
    return this.#kernel.read(this.#module, key, look, isSame);
  }

  #setupIn(root: Setup): Setup {
    return this.#loaded(root.of(this.#module));
  }

  #optionsAt(path: string): Setup['options'] {
    this.#read(`option ${path}`, (root) => withAnswers(nodeAt(this.#setupIn(root).config.root, path)), sameContent);
    return this.#setupIn(this.#kernel.current as Setup).options;
  }

  getOption<Path extends string>(path: Path): OptionAt<Own, Path> {
    const value = this.#optionsAt(path).get(path);
    // A schema may have made it from other keys.
    if (Object(value) !== value)
      this.#read(`value ${path}`, (root) => this.#setupIn(root).options.get(path), Object.is);
    return value as OptionAt<Own, Path>;
  }

  hasOption(path: string): boolean {
    return this.#optionsAt(path).has(path);
  }

  getOptions(): Readonly<Own> & { readonly [key: string]: unknown } {
    return this.#optionsAt('').tree as Readonly<Own> & { readonly [key: string]: unknown };
  }

  isConfigured(name: string): boolean {
    return this.#read(`configured ${name}`, (root) => isConfigured(this.#setupIn(root).catalog, name));
  }

  hasPluginResource(name: string): boolean {
    const hasEntry = this.#read(`entry ${name}`, (root) => entryNamed(this.#setupIn(root).catalog, name) !== undefined);
    return hasEntry && this.isConfigured(name);
  }

  async getPluginResource<Name extends string>(name: Name): Promise<PluginResource<ResourceOf<Name, Given>>> {
    const kernel = this.#kernel;
    const setup = await kernel.load(this.#module);
    const want = { module: this.#module, name, isReplaced: setup.catalog.methods.has(name.toLowerCase()) };
    const [root] = sound(await kernel.planner.plan(setup, [{ ...want, catalog: setup.catalog }]), setup).roots;
    const step = root && 'id' in root ? root : undefined;
    const entryIn = (root: Setup) => withAnswers(entryNamed(this.#setupIn(root).catalog, name)?.node);
    return {
      name,
      getOptions: () => {
        this.#read(`plugin ${name}`, entryIn, sameContent);
        return step?.options;
      },
      getContext: () => step && kernel.optionsContext(step.module, step.name, step.options, step.origin),
      init: () => kernel.resource(want) as Promise<ResourceOf<Name, Given>>,
    };
  }

  getEnvironment(): string {
    return this.#kernel.options.environment;
  }

  maskSecrets(text: string): string {
    return this.#kernel.secrets.mask(text);
  }

  async lock(name: string, options: LockOptions = {}): Promise<Lock> {
    const { asker } = this.#runtime.performer.tracker;
    const lock = await this.#kernel.locks.acquire(this.#kernel.scopeOf(undefined), name, options);
    // An `init` that fails gets no `dispose` in which to release it.
    if (asker && !asker.result) asker.hooks.push(() => (asker.result ? undefined : lock.release()));
    return lock;
  }

  /** The instance of the Bootstrap class. Needs `load()`. */
  getBootstrap<Instance extends Bootstrap = Bootstrap>(): Instance {
    return this.#setupIn(this.#loaded(this.#kernel.current)).bootstrap.instance as Instance;
  }

  /** Bootstraps everything, then calls the Bootstrap's `run`, which by default dispatches `request`. */
  async run<Result = unknown>(request?: object): Promise<Result> {
    const { lifetime } = this;
    await this.bootstrap(undefined, { restart: false });
    lifetime.throwIfAborted();
    return this.getBootstrap().run(
      this.#module === undefined ? request : { module: this.#module, ...request },
    ) as Result;
  }

  async validate(options: CheckOptions = {}): Promise<Diagnostic[]> {
    const checker = createChecker({ ...this.#kernel.options, checking: { ...options, files: options.files ?? true } });
    return (await import('../validate/environment.js')).validateEnvironment(checker, this.#module, options);
  }

  async plan(names?: ResourceNames, { requireEnv = true }: Pick<CheckOptions, 'requireEnv'> = {}): Promise<Plan> {
    return (await import('./plan-report.js')).reportPlan(this.#kernel, this.#module, this.#wantsOf(names), requireEnv);
  }

  async health({ start = true }: HealthOptions = {}): Promise<HealthReport[]> {
    const [runtime, module] = [this.#runtime, this.#module];
    const call = new Call([{ module, isLate: true }], runtime.askerOr());
    const mayStart = start && runtime.state !== 'reloading';
    const names = runtime.performer
      .all()
      .filter(({ step, state }) => state !== 'given' && (module ?? step.module) === step.module);
    const stopping = (): HealthReport[] =>
      [
        ...new Set(
          names.length > 0 ? names.map(({ step }) => step.name) : [module === undefined ? 'application' : `${module}:`],
        ),
      ].map((resource) => ({ resource, ok: false, error: 'a shutdown is under way' }));
    if (runtime.stateOf(module) === 'stopping' || runtime.staysStopped) return stopping();
    const checking = async (): Promise<HealthReport[]> =>
      (await import('./health.js')).checkHealth(this.#kernel, call, module, mayStart);
    return runtime.calls
      .during(call, undefined, () => call.until(checking()))
      .catch((error: unknown) => (call.hasFailed ? stopping() : Promise.reject(error)));
  }

  reload(): Promise<string[]> {
    return this.#runtime.reloading(async (call) => new (await import('./reload.js')).Reload(this.#kernel, call).run());
  }

  async shutdown(): Promise<void> {
    const { locks } = this.#kernel;
    if (this.#module !== undefined)
      return this.#runtime.stopModule(this.#module).finally(() => this.#kernel.forgetModels());
    locks.endWaits();
    this.#kernel.stopFetching();
    return this.#runtime.shutdown(() => locks.releaseAll().finally(() => this.#kernel.forgetModels()));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.shutdown();
  }

  module(name: string): ResourceScope<Given, unknown> {
    const { current, scopes } = this.#kernel;
    const isKnown = name !== '' && (!current || scopes.has(name.toLowerCase()));
    const spelt = isKnown ? name : this.#loaded(current).modules.require(name).name;
    return this.#kernel.scopeOf(spelt) as ResourceScope<Given, unknown>;
  }

  getModuleNames(): string[] {
    return this.#read('modules', ({ modules }) => modules.all()).map(({ name }) => name);
  }

  getModuleName(): string | undefined {
    return this.#module;
  }

  getApplication(): Scope<Given> {
    return this.#kernel.scopeOf(undefined) as Scope<Given>;
  }

  getPath(): string {
    const [module, { current }] = [this.#module, this.#kernel];
    if (module === undefined) return (current?.configSet ?? this.#kernel.openConfig()).applicationPath;
    return this.#read('path', (root) => (root.of(module) ?? root.modules.require(module)).folder);
  }

  searchPaths(folder: string): string[] {
    return this.#read(`paths ${folder}`, (root) => (root.of(this.#module) ?? root).paths.searchPaths(folder));
  }

  async importFile(file: string): Promise<Readonly<Record<string, unknown>>> {
    return this.#kernel.given.importFile(isAbsolute(file) ? file : resolve(this.getPath(), file));
  }

  getLoader(): ClassLoader {
    this.#loader ??= new ScopeLoader(this as Scope, (make) => this.#kernel.readings.share(make));
    this.#kernel.loaders.add(this.#loader);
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
    const title = this.#module === undefined ? 'Application' : `Module ${this.#module}`;
    return `${title} ${inspect({ environment: this.getEnvironment(), started: this.#startedNames() }, options)}`;
  }
}
