import { emptyTree } from '../config/compose.js';
import { readObject } from '../config/formats/object.js';
import { nodeAt } from '../config/node.js';
import type { ResourceDefinition } from '../contract/definition.js';
import type { Scope } from '../contract/scope.js';
import { BootwrightError } from '../diagnostics/errors.js';
import { attachHost, Bootstrap, type BootstrapHost } from '../discovery/bootstrap.js';
import { methodsOf } from '../discovery/bootstrap-file.js';
import { toDefinition } from '../discovery/definitions.js';
import type { Runtime } from '../lifecycle/runtime.js';
import { type Catalog, hasPlugin, pluginNames, type Registration } from '../plan/catalog.js';
import type { Bootstrapped, Setup } from './setup.js';

/** Gives what `look` sees in a scope's setup, and notes that for a reload. */
type Read = <Seen>(module: string | undefined, key: string, look: (setup: Setup) => Seen) => Seen;

/** The instances of the Bootstrap classes: one of a class for each scope, however often the config is read. */
export class Bootstraps {
  readonly #made = new Map<Scope, Map<unknown, Bootstrapped>>();
  /** The ids of the resources whose `init` has registered something. */
  readonly #registrars = new Set<string>();
  readonly #runtime: Runtime;
  readonly #read: Read;

  constructor(runtime: Runtime, read: Read) {
    this.#runtime = runtime;
    this.#read = read;
  }

  construct(setup: Setup, scope: Scope): void {
    const { Class = Bootstrap, file = '' } = setup.bootstrapFile ?? {};
    const made = this.#made.get(scope) ?? new Map<unknown, Bootstrapped>();
    this.#made.set(scope, made);
    const bootstrap = made.get(Class) ?? setup.bootstrap;
    setup.bootstrap = bootstrap;
    if (bootstrap.instance) return;
    const host = this.#hostOf(bootstrap, scope);
    const instance = new Class(host);
    attachHost(instance, host);
    [bootstrap.instance, bootstrap.methods] = [instance, methodsOf(instance, file)];
    made.set(Class, bootstrap);
  }

  /** An `init` that runs again registers afresh, as it would in a new application. */
  forgetRegistrationsBy(id: string): void {
    if (!this.#registrars.delete(id)) return;
    for (const bootstrap of [...this.#made.values()].flatMap((made) => [...made.values()]))
      if (bootstrap.registrations.some(({ by }) => by === id))
        bootstrap.registrations = bootstrap.registrations.filter(({ by }) => by !== id);
  }

  /** Forgets the registrations of resources that no longer live, and gives whether there were any. */
  forgetStopped(): boolean {
    const stopped = [...this.#registrars].filter((id) => !this.#runtime.performer.instances.has(id));
    for (const id of stopped) this.forgetRegistrationsBy(id);
    return stopped.length > 0;
  }

  #hostOf(bootstrap: Bootstrapped, scope: Scope): BootstrapHost {
    const add = (registration: Registration): void => {
      const by = this.#runtime.performer.tracker.asker?.step.id;
      if (by) this.#registrars.add(by);
      bootstrap.registrations = [...bootstrap.registrations, { ...registration, by }];
    };
    // What an `init` registers after it has looked is no change of the config.
    const read = <Seen>(key: string, look: (catalog: Catalog) => Seen): Seen => {
      const { registrations } = bootstrap;
      return this.#read(scope.getModuleName(), key, (setup) => look(setup.catalogWith(registrations)));
    };
    return {
      scope,
      methodNames: () => [...bootstrap.methods.values()].map(({ name }) => name),
      pluginNames: () => read('plugins', pluginNames),
      hasPlugin: (name) => read(`has plugin ${name}`, (catalog) => hasPlugin(catalog, name)),
      onShutdown: (hook) => this.#runtime.onShutdown(hook),
      register: (resource, options) => add(registrationOf(resource, options)),
      unregister: (key) => add({ key }),
    };
  }
}

function registrationOf(resource: string | ResourceDefinition, options: object | undefined): Registration {
  const definition = typeof resource === 'string' ? undefined : toDefinition(resource);
  const key = typeof resource === 'string' ? resource : definition?.type;
  if (!key) {
    throw new BootwrightError({
      code: 'invalid-plugin',
      message: 'registerPluginResource needs a name, or a definition with a type and an init function',
      hint: "pass defineResource({ type: 'name', init() { … } })",
    });
  }
  const tree = readObject({ resources: { [key]: options ?? true } }).common.applyTo(emptyTree(), []);
  return { key, definition, options: nodeAt(tree, ['resources', key]) };
}
