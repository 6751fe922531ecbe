// What to start and what to stop. Nothing here changes its arguments, waits or calls a plugin.
import type { Step } from '../plan/step.js';
import { type Claim, type Instance, type Instances, isLeaving, isUsable } from './instance.js';

/** A change in what is wanted. */
export interface Change {
  /** These steps are wanted now. What failed after `since` keeps its failure, and what failed before is tried again. */
  readonly want?: {
    readonly ids: readonly string[];
    readonly steps: ReadonlyMap<string, Step>;
    readonly since: number;
  };
  /** These were let go. They and what they kept alive stop, unless `kept` keeps them alive. */
  readonly release?: { readonly instances: readonly Instance[]; readonly kept: readonly Instance[] };
  /** These stop whoever wants them, and so does each whose `init` needed one of them. */
  readonly evict?: Iterable<Instance>;
}

export interface Actions {
  /** Each starts as soon as its own needs are up. */
  readonly start: Step[];
  /** These were about to be rolled back, and are wanted again. */
  readonly resume: Instance[];
  /** The last started first; each still waits for those that `stopsBefore` gives. */
  readonly stop: Instance[];
}

export function reconcile(instances: Instances, { want, release, evict }: Change): Actions {
  const start: Step[] = [];
  const revived: Instance[] = [];
  const ids = new Set(want?.ids);
  for (const id of ids) {
    const current = instances.get(id)?.at(-1);
    if (current?.state === 'unwanted') revived.push(current);
    if (current && (isUsable(current) || (current.state === 'failed' && current.settledAt > (want?.since ?? 0))))
      continue;
    const step = want?.steps.get(id) as Step;
    start.push(step);
    for (const need of step.needs) ids.add(need.id);
  }
  const resume = [...keptBy(revived, instances)].filter(({ state }) => state === 'unwanted');

  const stop = new Set(evict);
  for (const instance of stop)
    for (const dependant of instance.dependants) if (dependant.needs.get(instance) === 'init') stop.add(dependant);
  if (release) {
    const kept = keptBy(release.kept, instances);
    // What is draining belongs to the stop that evicted it.
    for (const instance of keptBy(release.instances, instances, () => true))
      if (!kept.has(instance) && instance.state !== 'draining') stop.add(instance);
  }
  const stoppable = [...stop].filter(({ state }) => state !== 'stopped' && state !== 'given');
  return { start, resume, stop: stoppable.sort((a, b) => rankOf(b) - rankOf(a)) };
}

const rankOf = ({ result, settledAt }: Instance): number => (result ? settledAt : Number.MAX_SAFE_INTEGER);

/** What a call keeps alive. */
export function claimedBy({ roots, planned }: Claim, instances: Instances): Instance[] {
  return roots.concat(planned.flatMap((steps) => [...steps.keys()].flatMap((id) => instances.get(id)?.at(-1) ?? [])));
}

/** A call that an `init` has seen fail holds on until that `init` ends, so that one start runs no `init` twice. */
const stillClaims = (call: Claim, by: Instance): boolean => !call.hasFailed || by.state === 'starting';

/** `roots`, with all that they need or have asked for. */
export function keptBy(roots: Iterable<Instance>, instances: Instances, counts = stillClaims): Set<Instance> {
  const kept = new Set(roots);
  for (const instance of kept) {
    for (const need of instance.needs.keys()) kept.add(need);
    for (const grant of instance.grants?.values() ?? []) for (const granted of grant.instances) kept.add(granted);
    for (const call of instance.calls ?? [])
      if (counts(call, instance)) for (const claimed of claimedBy(call, instances)) kept.add(claimed);
  }
  return kept;
}

/** A dependant that must stop before `instance` does. Asked anew before each stop, since a need may come late. */
export function stopsBefore({ dependants }: Instance): Instance | undefined {
  for (const dependant of dependants) if (isLeaving(dependant)) return dependant;
  return undefined;
}

/** Those of one stop that must wait for an instance of another. */
export function behindOtherStops(stop: readonly Instance[]): Set<Instance> {
  const own = new Set(stop);
  const isOther = (dependant: Instance): boolean => isLeaving(dependant) && !own.has(dependant);
  const behind = new Set(stop.filter(({ dependants }) => [...dependants].some(isOther)));
  for (const instance of behind) for (const need of instance.needs.keys()) if (own.has(need)) behind.add(need);
  return behind;
}

/** Whether `from` is `to`, or needs it however indirectly. */
export function needsPath(from: Instance, to: Instance): boolean {
  const reached = new Set([from]);
  for (const instance of reached) for (const need of instance.needs.keys()) reached.add(need);
  return reached.has(to);
}

/** One link of a wait: an instance that is not up, and the call that waits for it, unless it is a declared need. */
export interface Wait {
  readonly instance: Instance;
  readonly call?: Claim;
}

/** The path by which `call` waits for the `init` that made it, if it does. */
export function circleOf(call: Claim, asker: Instance): Wait[] | undefined {
  const reachedBy = new Map<Instance, { from?: Instance; call?: Claim }>();
  const reach = (instance: Instance, from?: Instance, by?: Claim): void => {
    const isPending = instance.state === 'waiting' || instance.state === 'starting';
    if (isPending && !reachedBy.has(instance)) reachedBy.set(instance, { from, call: by });
  };
  for (const instance of call.pending) reach(instance, undefined, call);
  for (const instance of reachedBy.keys()) {
    for (const need of instance.needs.keys()) reach(need, instance);
    for (const own of instance.calls ?? []) for (const awaited of own.pending) reach(awaited, instance, own);
  }
  const path: Wait[] = [];
  for (let at = reachedBy.has(asker) ? asker : undefined; at; at = reachedBy.get(at)?.from)
    path.push({ instance: at, call: reachedBy.get(at)?.call });
  return path.length > 0 ? path.reverse() : undefined;
}
