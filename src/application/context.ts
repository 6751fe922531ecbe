import type { ResourceContext } from '../contract/definition.js';
import type { OptionsContext } from '../contract/scope.js';
import type { Instance, Want } from '../lifecycle/instance.js';
import type { Performer } from '../lifecycle/performer.js';
import { initSignal } from '../lifecycle/starter.js';

export interface ContextHost {
  readonly runtime: { readonly performer: Performer };
  resource(want: Want, owner: Instance): Promise<unknown>;
}

/** What an `init` gets. Every member is its own, so that a wrapper can pass `{ ...context, options }` on. */
export class Context {
  /** One getter for all contexts: with one each, making them takes several times as long. */
  static readonly #SIGNAL = {
    enumerable: true,
    get(this: Context): AbortSignal {
      return initSignal(this.#instance);
    },
  };

  readonly #instance: Instance;

  private constructor(instance: Instance) {
    this.#instance = instance;
  }

  static of(instance: Instance, known: OptionsContext, host: ContextHost): ResourceContext {
    const { module, needs, options } = instance.step;
    const { performer } = host.runtime;
    const context = Object.assign(new Context(instance), known) as Context & Writable<ResourceContext>;
    context.deps = depsOf(instance, performer);
    context.resource = (wanted) => {
      const need = needs.find(({ as }) => as.toLowerCase() === String(wanted).toLowerCase());
      return host.resource({ module, name: need?.name ?? String(wanted) }, instance) as never;
    };
    context.task = (work) => performer.addTask(instance, work);
    context.onReconfigure = function (this: Partial<OptionsContext> | undefined, handler) {
      // A wrapper that passed other options on must make the new ones too, and that takes a restart.
      const isWrapped = this !== undefined && 'options' in this && this.options !== options;
      instance.reconfigurers = [...(instance.reconfigurers ?? []), isWrapped ? () => false : handler];
    };
    return Object.defineProperty(context, 'signal', Context.#SIGNAL);
  }
}

type Writable<Type> = { -readonly [Key in keyof Type]: Type[Key] };

function depsOf({ step }: Instance, { instances }: Performer): Record<string, unknown> {
  // Filled before it has a prototype, it costs V8 no new shape for each set of names.
  const deps: Record<string, unknown> = Object.create(null);
  for (const { id, as } of step.needs) deps[as] = instances.get(id)?.at(-1)?.result?.value;
  return Object.setPrototypeOf(deps, Object.prototype);
}
