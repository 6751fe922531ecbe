import type { BootstrapError } from '../diagnostics/errors.js';
import { isThenable, now, withinTime } from '../time/time-limit.js';
import { abortError, errorOf, timeoutFailure } from './failure.js';
import { type Instance, isAvailable, isLeaving } from './instance.js';
import type { Performer } from './performer.js';
import { stopsBefore } from './reconcile.js';
import { abortInit } from './starter.js';

/** How long a `dispose` may run before those who wait behind it are told. */
const LONG_MS = 1000;

export interface StopListener {
  /** One instance's stop has been running for long. It is called again and again. */
  long(): void;
  /** A predecessor of each has stopped. */
  unblocked(successors: readonly Instance[]): void;
}

/** Disposes of instances that have been given up: one after the other, dependants first, each once. */
export class Stopper {
  readonly #performer: Performer;
  readonly #listener: StopListener;

  constructor(performer: Performer, listener: StopListener) {
    this.#performer = performer;
    this.#listener = listener;
  }

  /** Marks them for `stop`, and fails the calls that they made or that wait for them. Only `unwanted` can be undone. */
  giveUp(instances: readonly Instance[], as: 'unwanted' | 'draining'): void {
    const starting = instances.filter(({ state }) => state === 'starting');
    for (const instance of instances) {
      const { state, step } = instance;
      if (state === 'running' || (state === 'unwanted' && as === 'draining')) instance.state = as;
      else if (!isLeaving(instance)) instance.state = 'cancelled';
      for (const call of instance.waiters.splice(0))
        if (call.pending.has(instance)) call.stop(`${step.name} is being stopped`);
      for (const call of instance.calls ?? []) call.stop(`${step.name}, which asked, is being stopped`);
    }
    for (const instance of starting) abortInit(instance, abortError(`nothing needs ${instance.step.name} any more`));
  }

  /** Never rejects: it gives the failures. Stops that overlap share the work on the instances that they have in common. */
  async stop(instances: readonly Instance[]): Promise<BootstrapError[]> {
    const stopped = new Set<Instance>();
    const stack = instances.toReversed();
    // The caller goes on to its own next step before any `dispose` runs.
    await undefined;
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const before = stopsBefore(top);
      if (!isLeaving(top)) stack.pop();
      else if (before) stack.push(before);
      else {
        const instance = top;
        instance.work ??= this.#advance(instance).then(() => {
          instance.work = undefined;
        });
        await instance.work;
        stopped.add(instance);
      }
    }
    this.#performer.tracker.rest();
    return [...new Set([...stopped, ...instances])].flatMap(({ stopErrors }) => stopErrors);
  }

  async #advance(instance: Instance): Promise<void> {
    const { step, tasks, result, definition } = instance;
    const performer = this.#performer;
    const hasTasks = tasks !== undefined && !tasks.isStopped;
    // A draining instance is still handed out while its tasks end, so a dependant may yet come to stop before it.
    if (hasTasks && instance.state === 'draining') return this.#run(instance, () => tasks.stop());

    if (isAvailable(instance)) performer.hide(instance);
    instance.state = 'stopping';
    const began = now();
    if (hasTasks) await this.#run(instance, () => tasks.stop());
    for (const hook of instance.hooks.splice(0).reverse()) await this.#run(instance, hook);
    if (result && definition.dispose) await this.#run(instance, () => definition.dispose?.(result.value));
    instance.state = 'stopped';
    const successors = this.#remove(instance);
    if (result && instance.stopErrors.length === 0) performer.emit('stop', step, now() - began);
    this.#listener.unblocked(successors);
  }

  async #run(instance: Instance, work: () => unknown): Promise<void> {
    const performer = this.#performer;
    const { tracker } = performer;
    const { step } = instance;
    const [began, limit, wasActive] = [now(), performer.timeoutOf(step), tracker.isActive(instance)];
    let late: BootstrapError | undefined;
    let reminder: NodeJS.Timeout | undefined;
    tracker.setActive(instance, true);
    try {
      const result = tracker.within(instance, () => work());
      if (!isThenable(result)) return;
      reminder = setInterval(this.#listener.long, Math.min(LONG_MS, limit > 0 ? limit / 2 : LONG_MS)).unref();
      await withinTime(result, limit, () => {
        late = errorOf(timeoutFailure(step, 'stop', limit));
        return late;
      });
    } catch (cause) {
      const error = late ?? performer.errorOf(step, { code: 'dispose-failed', did: 'failed to stop' }, cause);
      instance.stopErrors.push(error);
      performer.emit('failure', step, now() - began, error);
    } finally {
      clearInterval(reminder);
      if (!wasActive) tracker.setActive(instance, false);
    }
  }

  /** Gives its successors. It keeps its own `needs`, so that what it kept alive can still be found. */
  #remove(instance: Instance): Instance[] {
    const { instances } = this.#performer;
    const { id } = instance.step;
    for (const need of instance.needs.keys()) need.dependants.delete(instance);
    for (const { needs } of instance.dependants) if (needs.get(instance) === 'late') needs.delete(instance);
    const generations = instances.get(id) ?? [];
    const index = generations.indexOf(instance);
    if (index < 0) return [];
    if (generations.length > 1) instances.set(id, generations.toSpliced(index, 1));
    else instances.delete(id);
    const successors = instance.failure ? [] : generations.slice(index + 1);
    for (const successor of successors) successor.blockers--;
    return successors;
  }
}
