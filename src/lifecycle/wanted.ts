import { type Grant, type Instance, isAvailable, isModuleStart, keyOf, type Want } from './instance.js';
import { needsPath } from './reconcile.js';

/** What callers have asked for. What a resource asked for is kept on its instance, and goes with it. */
export class Wanted {
  /** Those of callers outside any resource, in the order of asking. */
  readonly grants = new Map<string, Grant>();
  /** The instances that have asked for a module to start. */
  readonly #starters = new Set<Instance>();

  /** Records that `want` has been met with `instances`. */
  grant(want: Want, instances: readonly Instance[], status: Grant['status'] = 'met'): void {
    const { by, isLate } = want;
    if (by) by.grants ??= new Map();
    const grants = by?.grants ?? this.grants;
    const key = keyOf(want);
    const earlier = grants.get(key);
    // Asking again takes back nothing: neither the need of an `init`, nor a want that holds whatever the config says.
    const firmest =
      earlier && earlier.status !== 'held'
        ? {
            ...want,
            isLate: isLate && earlier.want.isLate,
            ifConfigured: want.ifConfigured && earlier.want.ifConfigured,
          }
        : want;
    grants.set(key, { want: firmest, instances, status });
    if (isModuleStart(want)) orderModules(instances);
    if (!by) return;
    if (isModuleStart(want)) this.#starters.add(by);
    else for (const instance of instances) need(by, instance, isLate ? 'late' : 'init');
  }

  /** Keeps an instance from being rolled back. */
  hold(instance: Instance): void {
    const { module, id } = instance.step;
    this.grants.set(id, { want: { module, name: id }, instances: [instance], status: 'held' });
  }

  /** The starts of modules that instances have asked for and that are not, or no longer, complete. */
  unmetModuleStarts(): Grant[] {
    for (const starter of this.#starters) if (starter.state === 'stopped') this.#starters.delete(starter);
    const grants = [...this.#starters].flatMap(({ state, grants }) =>
      state === 'running' ? [...(grants?.values() ?? [])] : [],
    );
    return grants.filter((grant) => isModuleStart(grant.want) && grant.status !== 'dropped' && !isMet(grant));
  }

  clear(): void {
    this.grants.clear();
    this.#starters.clear();
  }
}

/** A module's instances come after those of the modules that it depends on. They stop first, however often either restarts. */
function orderModules(instances: readonly Instance[]): void {
  const own = instances.filter(({ step }) => step.module !== undefined);
  const firstOf = (module: string | undefined): number => own.findIndex(({ step }) => step.module === module);
  for (const instance of own)
    for (const earlier of own.slice(0, firstOf(instance.step.module))) need(instance, earlier, 'late');
}

export function isMet({ status, instances }: Grant): boolean {
  return status === 'met' && instances.every(isAvailable);
}

/** Records a need, unless it would close a loop. */
export function need(asker: Instance, instance: Instance, when: 'init' | 'late'): void {
  const known = asker.needs.get(instance);
  if (known === 'init' || known === when || asker.state === 'stopped') return;
  // Nothing that has started can need an instance that has not.
  if (asker.state !== 'starting' && needsPath(instance, asker)) return;
  asker.needs.set(instance, when);
  instance.dependants.add(asker);
}
