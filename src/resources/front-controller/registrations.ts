// What `registerPlugin` was given. It belongs to the application or the module, and not to one instance of the front
// controller: a reload that replaces that must not leave a moment, or a plugin's whole work, without its guard.
import type { Caller, Scope } from '../../contract/scope.js';
import type { Plugin } from './plugins.js';

interface Registration extends Plugin {
  /** The resource whose `init` registered it. It stays, also past that one's stop, until that is outdated. */
  readonly by: Caller | undefined;
}

/** By the application's lifetime, so that a shutdown ends them all. */
const registrations = new WeakMap<AbortSignal, Map<Scope, Registration[]>>();

export function registeredIn(scope: Scope, lifetime: AbortSignal): readonly Registration[] {
  const byScope = registrations.get(lifetime);
  const kept = byScope?.get(scope)?.filter(({ by }) => by?.state !== 'outdated') ?? [];
  byScope?.set(scope, kept);
  return kept;
}

export function register(scope: Scope, plugin: Plugin): void {
  const { lifetime } = scope;
  const by = scope.getCaller();
  const earlier = registeredIn(scope, lifetime);
  // A resource that starts again keeps its place in the order.
  const last = earlier.findLastIndex(
    ({ by: other }) => by && other?.state === 'stopped' && other.name === by.name && other.module === by.module,
  );
  const all = earlier.toSpliced(last < 0 ? earlier.length : last, 0, { ...plugin, by });
  registrations.set(lifetime, (registrations.get(lifetime) ?? new Map()).set(scope, all));
}
