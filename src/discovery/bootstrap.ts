import type { ResourceDefinition } from '../contract/definition.js';
import type { OptionAt, Options, ResourceOf } from '../contract/resources.js';
import type { Container, PluginResource, ResourceNames, Scope } from '../contract/scope.js';

/** What a Bootstrap needs of its application or module, beyond the public interface. */
export interface BootstrapHost {
  readonly scope: Scope;
  methodNames(): string[];
  pluginNames(): string[];
  hasPlugin(name: string): boolean;
  register(resource: string | ResourceDefinition, options?: object): void;
  unregister(name: string): void;
  onShutdown(hook: () => unknown): void;
}

const HOST = Symbol.for('bootwright.host');

/** Ties an instance to its scope, also where a subclass's constructor did not pass its argument on. */
export function attachHost(bootstrap: object, host: BootstrapHost | undefined): void {
  Object.defineProperty(bootstrap, HOST, { value: host, configurable: true });
}

const hostOf = (bootstrap: Bootstrap): BootstrapHost => Reflect.get(bootstrap, HOST) as BootstrapHost;

/** Extend it, and each `_initName()` method is a resource called `name`. */
export class Bootstrap {
  constructor(host?: unknown) {
    attachHost(this, host as BootstrapHost | undefined);
  }

  resource<Name extends string>(name: Name): Promise<ResourceOf<Name>> {
    return hostOf(this).scope.resource(name);
  }

  async bootstrap(names?: ResourceNames): Promise<this> {
    await hostOf(this).scope.bootstrap(names);
    return this;
  }

  getResource<Name extends string>(name: Name): ResourceOf<Name> {
    return hostOf(this).scope.getResource(name);
  }

  hasResource(name: string): boolean {
    return hostOf(this).scope.hasResource(name);
  }

  getOption<Path extends string>(path: Path): OptionAt<Options, Path> {
    return hostOf(this).scope.getOption(path);
  }

  hasOption(path: string): boolean {
    return hostOf(this).scope.hasOption(path);
  }

  getOptions(): ReturnType<Scope['getOptions']> {
    return hostOf(this).scope.getOptions();
  }

  getEnvironment(): string {
    return hostOf(this).scope.getEnvironment();
  }

  getContainer(): Container {
    return hostOf(this).scope.getContainer();
  }

  /** The application, also for a module's Bootstrap. */
  getApplication(): Scope {
    return hostOf(this).scope.getApplication();
  }

  /** The application or module that this Bootstrap belongs to. */
  getScope(): Scope {
    return hostOf(this).scope;
  }

  getClassResourceNames(): string[] {
    return hostOf(this).methodNames();
  }

  /** Switches a plugin on, by its name or with a definition. `options` lie over the configured ones. */
  registerPluginResource(resource: string | ResourceDefinition, options?: object): this {
    hostOf(this).register(resource, options);
    return this;
  }

  unregisterPluginResource(name: string): this {
    hostOf(this).unregister(name);
    return this;
  }

  /** Whether this Bootstrap's own config or code switches the plugin on, by its short name or by its full one. */
  hasPluginResource(name: string): boolean {
    return hostOf(this).hasPlugin(name);
  }

  getPluginResourceNames(): string[] {
    return hostOf(this).pluginNames();
  }

  /** The plugin of that name, even if a method has replaced it. Rejects if there is none. */
  getPluginResource<Name extends string>(name: Name): Promise<PluginResource<ResourceOf<Name>>> {
    return hostOf(this).scope.getPluginResource(name);
  }

  /** Called in a method, `hook` is that resource's `dispose`; elsewhere it runs when shutdown begins. */
  onShutdown(hook: () => unknown): void {
    hostOf(this).onShutdown(hook);
  }

  /** What `app.run()` does once all has started. By default it dispatches `request`. */
  run(request?: unknown): unknown {
    const starting = hostOf(this).scope.resource('frontController') as Promise<{ dispatch(request: unknown): unknown }>;
    return starting.then((front) => front.dispatch(request ?? {}));
  }
}
