import type { ResourceContext } from '../contract/definition.js';
import type { OptionsContext } from '../contract/scope.js';
import type { Instance, Want } from '../runtime/instance.js';
import type { Performer } from '../runtime/performer.js';
import { initSignal } from '../runtime/starter.js';

const GET_SIGNAL = Symbol('signal');

/** One getter for all contexts: with one each, making them takes several times as long. */
const SIGNAL = {
  enumerable: true,
  configurable: true,
  get(this: { [GET_SIGNAL](): AbortSignal }): AbortSignal {
    return this[GET_SIGNAL]();
  },
};

/** What an `init` gets. Every member is its own, so that a wrapper can pass `{ ...context, options }` on. */
export function createContext(
  instance: Instance,
  { name, options, environment, app, resolvePath, originOf }: OptionsContext,
  performer: Performer,
  ask: (want: Want, owner: Instance) => Promise<unknown>,
): ResourceContext {
  const { module, needs } = instance.step;
  const deps: Record<string, unknown> = {};
  for (const { id, as } of needs) deps[as] = performer.instances.get(id)?.at(-1)?.result?.value;
  const context: Omit<ResourceContext, 'signal'> & { [GET_SIGNAL](): AbortSignal } = {
    name,
    options,
    environment,
    app,
    resolvePath,
    originOf,
    deps,
    resource(wanted) {
      const need = needs.find(({ as }) => as.toLowerCase() === String(wanted).toLowerCase());
      return ask({ module, name: need?.name ?? String(wanted) }, instance) as never;
    },
    onReconfigure(this: Partial<OptionsContext> | undefined, handler) {
      // A wrapper that passed other options on must make the new ones too, and that takes a restart.
      const isWrapped = this !== undefined && 'options' in this && this.options !== options;
      instance.reconfigurers = [...(instance.reconfigurers ?? []), isWrapped ? () => false : handler];
    },
    task: (work) => performer.addTask(instance, work),
    [GET_SIGNAL]: () => initSignal(instance),
  };
  return Object.defineProperty(context, 'signal', SIGNAL) as typeof context & { signal: AbortSignal };
}
