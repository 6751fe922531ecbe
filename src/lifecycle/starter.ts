import type { Step } from '../plan/step.js';
import { isThenable, now, startDeadline } from '../time/time-limit.js';
import { isAbort } from '../values/kinds.js';
import { errorOf, type Failure, initFailure, timeoutFailure } from './failure.js';
import { Instance } from './instance.js';
import type { Performer } from './performer.js';

export interface StartListener {
  /** An `init` has succeeded. */
  started(instance: Instance): void;
  /** An `init` that had run over its time has ended. `orphan` has its value and its hooks, which nobody wants. */
  outlived(orphan: Instance): void;
}

/** Runs each `init` as soon as its own needs are up. */
export class Starter {
  /** Counts starts and failures. */
  clock = 0;
  readonly #performer: Performer;
  readonly #listener: StartListener;

  constructor(performer: Performer, listener: StartListener) {
    this.#performer = performer;
    this.#listener = listener;
  }

  /** Makes an instance of each step. All that they need must be among them, or have one. */
  create(steps: readonly Step[]): Instance[] {
    const { instances } = this.#performer;
    const created = steps.map((step) => {
      const instance = new Instance(step);
      // It waits for a predecessor to have stopped, unless that never came to anything.
      instance.blockers = instances.get(step.id)?.filter(({ failure }) => !failure).length ?? 0;
      this.#performer.add(instance);
      return instance;
    });
    for (const instance of created) {
      for (const { id } of instance.step.needs) {
        const need = instances.get(id)?.at(-1) as Instance;
        if (!need.result && !instance.needs.has(need)) instance.blockers++;
        instance.needs.set(need, 'init');
        need.dependants.add(instance);
      }
    }
    return created;
  }

  /** Sets going those that nothing blocks, and then what they unblock. A queue takes the place of recursion. */
  launch(instances: readonly Instance[]): void {
    const queue = instances.filter(({ blockers }) => blockers === 0);
    for (const instance of queue) if (instance.state === 'waiting') this.#init(instance, queue);
  }

  /** Those of `created` that need an instance which has failed already. */
  shareFailures(created: readonly Instance[]): void {
    for (const instance of created)
      for (const need of instance.needs.keys())
        if (need.state === 'failed' && instance.state === 'waiting') this.#spread(instance, need);
  }

  #init(instance: Instance, queue: Instance[]): void {
    const { tracker, host } = this.#performer;
    const { module, definition } = instance.step;
    const began = now();
    instance.state = 'starting';
    tracker.setActive(instance, true);
    let result: unknown;
    try {
      if (module !== undefined) instance.definition = definition.forModule?.(module) ?? definition;
      result = tracker.within(instance, () => instance.definition.init(host.contextOf(instance)));
      if (isThenable(result)) instance.work = this.#await(instance, result, began);
    } catch (thrown) {
      this.#end(instance, { thrown }, began, queue);
      return;
    }
    if (!instance.work) this.#end(instance, { value: result }, began, queue);
  }

  #await(instance: Instance, init: PromiseLike<unknown>, began: number): Promise<void> {
    const limit = this.#performer.timeoutOf(instance.step);
    return new Promise((done) => {
      let isLate = false;
      const cancel = startDeadline(limit, () => {
        const awaited = [...(instance.calls ?? [])].flatMap(({ pending }) => [...pending].map(({ step }) => step.name));
        const failure = timeoutFailure(instance.step, 'start', limit, awaited);
        [isLate, instance.work] = [true, undefined];
        done();
        this.#fail(instance, failure, began);
        abortInit(instance, errorOf(failure));
      });
      const end = (outcome: Outcome): void => {
        cancel();
        if (isLate) {
          this.#abandon(instance, outcome);
          return;
        }
        instance.work = undefined;
        done();
        const unblocked: Instance[] = [];
        this.#end(instance, outcome, began, unblocked);
        this.launch(unblocked);
      };
      Promise.resolve(init).then(
        (value) => end({ value }),
        (thrown: unknown) => end({ thrown }),
      );
    });
  }

  #end(instance: Instance, outcome: Outcome, began: number, unblocked: Instance[]): void {
    const performer = this.#performer;
    performer.tracker.setActive(instance, false);
    if ('thrown' in outcome) {
      this.#fail(instance, initFailure(instance.step, outcome.thrown, performer.host.mask), began);
      return;
    }
    instance.result = outcome;
    instance.startMs = now() - began;
    if (instance.state === 'starting') {
      instance.state = 'running';
      instance.settledAt = ++this.clock;
      performer.lastStarted.set(instance.step.id, instance.settledAt);
      performer.show(instance);
      for (const dependant of instance.dependants) if (--dependant.blockers === 0) unblocked.push(dependant);
      for (const call of instance.waiters.splice(0)) call.arrive(instance);
      if (instance.tasks) performer.tracker.within(instance, () => instance.tasks?.begin());
      this.#listener.started(instance);
    }
    performer.emit('start', instance.step, instance.startMs);
  }

  #abandon(instance: Instance, outcome: Outcome): void {
    this.#performer.tracker.setActive(instance, false);
    const orphan = new Instance(instance.step, 'cancelled');
    orphan.definition = instance.definition;
    orphan.hooks = instance.hooks.splice(0);
    if ('value' in outcome) orphan.result = outcome;
    this.#listener.outlived(orphan);
  }

  #fail(instance: Instance, failure: Failure, began: number): void {
    if (instance.state === 'starting') this.#spread(instance, failure);
    else if (!isAbort(failure.cause) && failure.code !== 'aborted')
      for (const watcher of this.#performer.watchers) watcher.unheard(errorOf(failure));
    this.#performer.emit('failure', instance.step, now() - began, errorOf(failure));
  }

  /** What waits for a failed instance fails with it. An `init` that asked for it gets a rejection, which it may catch. */
  #spread(origin: Instance, failure: Failure | Instance): void {
    const failed = new Map([[origin, failure]]);
    for (const [instance, cause] of failed) {
      [instance.state, instance.failure, instance.settledAt] = ['failed', cause, ++this.clock];
      for (const dependant of instance.dependants)
        if (dependant.state === 'waiting' && !failed.has(dependant)) failed.set(dependant, instance);
    }
    for (const instance of failed.keys()) {
      for (const call of instance.waiters.splice(0)) if (call.pending.has(instance)) call.fail(errorOfFailed(instance));
      for (const call of instance.calls ?? []) call.stop(`${instance.step.name}, which asked, has failed`);
    }
  }
}

type Outcome = { readonly value: unknown } | { readonly thrown: unknown };

/** Made on demand: most resources never look at it. */
export function initSignal(instance: Instance): AbortSignal {
  instance.controller ??= new AbortController();
  return instance.controller.signal;
}

export function abortInit(instance: Instance, reason: Error): void {
  initSignal(instance);
  instance.controller?.abort(reason);
}

/** The error of a failed instance, with the chain from it down to the resource at fault. */
export function errorOfFailed(failed: Instance): Error {
  const neededBy: string[] = [];
  let at = failed;
  for (; at.failure instanceof Instance; at = at.failure) neededBy.push(at.step.name);
  return errorOf(at.failure as Failure, neededBy);
}
