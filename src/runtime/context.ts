import type { OptionPath, ResourceContext } from '../contract/definition.js';
import type { Scope } from '../contract/scope.js';
import { originOfOption } from '../plan/draft.js';
import type { Host } from './host.js';
import type { Instance } from './instance.js';

/** What an `init` is given. Every member is its own, so that a wrapper can pass `{ ...context, options }` on. */
export class Context implements ResourceContext {
  /** One descriptor for all: a getter in an object literal would cost each context a shape of its own. */
  static readonly #SIGNAL: PropertyDescriptor = {
    enumerable: true,
    get(this: Context): AbortSignal {
      return this.#instance.signal;
    },
  };

  readonly #instance: Instance;
  readonly name: string;
  readonly options: unknown;
  readonly deps: Record<string, unknown>;
  readonly environment: string;
  readonly app: Scope;
  readonly resource: ResourceContext['resource'];
  readonly resolvePath: ResourceContext['resolvePath'];
  readonly originOf: ResourceContext['originOf'];
  declare readonly signal: AbortSignal;

  constructor(instance: Instance, host: Host) {
    const { name, options, catalog, candidate, needNames } = instance.step;
    const { scope } = catalog;
    this.#instance = instance;
    this.name = name;
    this.options = options;
    this.deps = depsOf(needNames, instance.needs);
    this.environment = scope.getEnvironment();
    this.app = scope;
    // Said outright, so that the edge is kept even where a library loses the async context.
    this.resource = (wanted) =>
      instance.running ? host.within(instance, () => scope.resource(wanted)) : scope.resource(wanted);
    this.resolvePath = (path: string) => catalog.resolvePath(path);
    this.originOf = (option: OptionPath) => originOfOption(candidate, option);
    Object.defineProperty(this, 'signal', Context.#SIGNAL);
  }
}

function depsOf(names: readonly string[], needs: readonly Instance[]): Record<string, unknown> {
  // Made without a prototype, V8 keeps it as a dictionary, and not as one new shape for each set of names.
  const deps: Record<string, unknown> = Object.create(null);
  for (let index = 0; index < names.length; index++) deps[names[index] as string] = needs[index]?.value;
  return Object.setPrototypeOf(deps, Object.prototype);
}
