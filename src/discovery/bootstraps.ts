import { emptyTree } from '../config/compose.js';
import { readObject } from '../config/formats/object.js';
import { nodeAt } from '../config/node.js';
import type { ResourceDefinition } from '../contract/definition.js';
import type { Scope } from '../contract/scope.js';
import { BootwrightError } from '../diagnostics/errors.js';
import { type Catalog, hasPlugin, pluginNames } from '../plan/catalog.js';
import type { Registration } from '../plan/entries.js';
import { attachHost, Bootstrap, type BootstrapHost } from './bootstrap.js';
import { type Method, methodsOf } from './bootstrap-file.js';
import { toDefinition } from './definitions.js';
import type { Given } from './given.js';
import type { ScopeConfig } from './read-scope.js';
import { type Setup, withEntries } from './setup.js';

/** The instance of a scope's Bootstrap class, with what it adds to the config. */
interface Bootstrapped {
  instance?: Bootstrap;
  methods: ReadonlyMap<string, Method>;
  /** The list is replaced at each change. `by` is the id of the resource whose `init` made the registration. */
  registrations: readonly (Registration & { readonly by?: string })[];
}

/** What a Bootstrap needs of its application. */
export interface BootstrapLinks {
  scopeOf(module: string | undefined): Scope;
  /** Returns what `look` sees in a scope's setup, and notes that for a reload. */
  read<Seen>(module: string | undefined, key: string, look: (setup: Setup) => Seen): Seen;
  /** Returns the id of the resource whose code is running. */
  askerId(): string | undefined;
  hasInstance(id: string): boolean;
  onShutdown(hook: () => unknown): void;
}

/** The instances of the Bootstrap classes: one of a class for each scope, however often the config is read. */
export class Bootstraps {
  /** It grows whenever the methods or the registrations of a Bootstrap change. */
  version = 0;
  /** By the module's name, and then by class. */
  readonly #all = new Map<string | undefined, Map<unknown, Bootstrapped>>();
  /** The ids of the resources whose `init` has registered something. */
  readonly #registrars = new Set<string>();
  readonly #given: Given;
  readonly #links: BootstrapLinks;

  constructor(given: Given, links: BootstrapLinks) {
    this.#given = given;
    this.#links = links;
  }

  of({ module, bootstrapFile }: ScopeConfig): Bootstrapped {
    const ofScope = this.#all.get(module) ?? new Map<unknown, Bootstrapped>();
    const bootstrap = ofScope.get(bootstrapFile?.Class) ?? { methods: new Map(), registrations: [] };
    this.#all.set(module, ofScope.set(bootstrapFile?.Class, bootstrap));
    return bootstrap;
  }

  /** Constructs the scope's class, unless an earlier reading of the config has. */
  construct(scope: ScopeConfig): void {
    const { Class = Bootstrap, file = '' } = scope.bootstrapFile ?? {};
    const bootstrap = this.of(scope);
    if (bootstrap.instance) return;
    // A constructor that threw may have registered something.
    if (bootstrap.registrations.length > 0) this.#setRegistrations(bootstrap, []);
    const host = this.#hostOf(bootstrap, scope.module);
    const instance = new Class(host);
    attachHost(instance, host);
    bootstrap.instance = instance;
    bootstrap.methods = methodsOf(instance, file);
    this.version++;
  }

  /** An `init` that runs again registers afresh, as it would in a new application. */
  forgetRegistrationsBy(id: string): void {
    if (!this.#registrars.delete(id)) return;
    for (const bootstrap of [...this.#all.values()].flatMap((ofScope) => [...ofScope.values()])) {
      const others = bootstrap.registrations.filter(({ by }) => by !== id);
      if (others.length < bootstrap.registrations.length) this.#setRegistrations(bootstrap, others);
    }
  }

  /** Forgets the registrations of resources that no longer live, and returns whether there were any. */
  forgetStopped(): boolean {
    const stopped = [...this.#registrars].filter((id) => !this.#links.hasInstance(id));
    for (const id of stopped) this.forgetRegistrationsBy(id);
    return stopped.length > 0;
  }

  #setRegistrations(bootstrap: Bootstrapped, registrations: Bootstrapped['registrations']): void {
    bootstrap.registrations = registrations;
    this.version++;
  }

  #hostOf(bootstrap: Bootstrapped, module: string | undefined): BootstrapHost {
    const links = this.#links;
    const add = (registration: Registration): void => {
      const by = links.askerId();
      if (by) this.#registrars.add(by);
      this.#setRegistrations(bootstrap, [...bootstrap.registrations, { ...registration, by }]);
    };
    // What an `init` registers after it has looked is no change of the config, so a reload looks without that.
    const read = <Seen>(key: string, look: (catalog: Catalog) => Seen): Seen => {
      const { registrations } = bootstrap;
      const asItWas = (setup: Setup): Setup =>
        setup.registrations === registrations ? setup : withEntries(this.#given, { ...setup, registrations });
      return links.read(module, key, (setup) => look(asItWas(setup)));
    };
    return {
      scope: links.scopeOf(module),
      methodNames: () => [...bootstrap.methods.values()].map(({ name }) => name),
      pluginNames: () => read('plugins', pluginNames),
      hasPlugin: (name) => read(`has plugin ${name}`, (catalog) => hasPlugin(catalog, name)),
      onShutdown: (hook) => links.onShutdown(hook),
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
