import type { ResourceContext } from '../contract/definition.js';
import { originOfOption } from '../plan/draft.js';
import { errorOf, type Failure, initFailure, timeoutFailure } from './failure.js';
import type { Host } from './host.js';
import { Instance } from './instance.js';
import { awaitedBy } from './order.js';
import type { Stopper } from './stopper.js';
import { isThenable, now, startTimer } from './time-limit.js';

/** Runs each `init` as soon as its own dependencies are up. A queue takes the place of recursion. */
export class Starter {
  readonly #host: Host;
  readonly #stopper: Stopper;
  readonly #onSettled: (instance: Instance) => void;
  readonly #ready: Instance[] = [];
  #draining = false;
  #starts = 0;

  constructor(host: Host, stopper: Stopper, onSettled: (instance: Instance) => void) {
    this.#host = host;
    this.#stopper = stopper;
    this.#onSettled = onSettled;
  }

  /** Sets `roots` and all that they need going. */
  activate(roots: Iterable<Instance>): void {
    const pending = [...roots];
    for (const instance of pending) {
      if (instance.state !== 'idle') continue;
      instance.state = 'waiting';
      const failed = instance.needs.find(({ state }) => state === 'failed');
      if (failed) {
        this.#spread(instance, failed);
        continue;
      }
      for (const need of instance.needs) {
        if (need.state !== 'started') instance.blockers++;
        if (need.state === 'idle') pending.push(need);
      }
      const predecessor = this.#stopper.stopOf(instance.step.id);
      if (predecessor) {
        instance.blockers++;
        void predecessor.then(() => {
          this.#unblock(instance);
          this.#drain();
        });
      }
      if (instance.blockers === 0) this.#ready.push(instance);
    }
    this.#drain();
  }

  #unblock(instance: Instance): void {
    if (instance.state === 'waiting' && --instance.blockers === 0) this.#ready.push(instance);
  }

  #drain(): void {
    if (this.#draining) return;
    this.#draining = true;
    for (const instance of this.#ready) if (!instance.stop && instance.state === 'waiting') this.#launch(instance);
    this.#ready.length = 0;
    this.#draining = false;
  }

  #contextOf(instance: Instance): ResourceContext {
    const { name, options, catalog, candidate, needs, needNames } = instance.step;
    const { scope } = catalog;
    const deps: Record<string, unknown> = {};
    for (const [index, { id }] of needs.entries()) deps[needNames[index] as string] = this.#host.visible.get(id)?.value;
    const context = {
      name,
      options,
      deps,
      environment: scope.getEnvironment(),
      app: scope,
      // Said outright, so that the edge is kept even where a library loses the async context.
      resource: (wanted) =>
        instance.running ? this.#host.within(instance, () => scope.resource(wanted)) : scope.resource(wanted),
      resolvePath: (path) => catalog.resolvePath(path),
      originOf: (option) => originOfOption(candidate, option),
      get signal() {
        return instance.signal;
      },
    } satisfies ResourceContext;
    return context;
  }

  #launch(instance: Instance): void {
    const host = this.#host;
    const { step } = instance;
    const began = now();
    instance.state = 'starting';
    host.setRunning(instance, 'init');
    let timer: NodeJS.Timeout | undefined;
    const settle = (failed: boolean, result: unknown): void => {
      clearTimeout(timer);
      host.setRunning(instance, undefined);
      if (instance.state !== 'starting') {
        // It outlived its time-out: the value is disposed of as it comes, and never enters the container.
        instance.value = result;
        void Promise.resolve(this.#stopper.dispose(instance, !failed, [])).then(() => host.rest());
      } else if (failed) this.#fail(instance, initFailure(step, result), began);
      else this.#succeed(instance, result, began);
    };

    let result: unknown;
    try {
      result = host.within(instance, () => step.candidate.definition.init(this.#contextOf(instance)));
      if (isThenable(result)) {
        const limit = host.timeoutOf(step);
        timer = startTimer(limit, () => {
          const failure = timeoutFailure(
            step,
            'start',
            limit,
            awaitedBy(instance).map((other) => other.step.name),
          );
          this.#fail(instance, failure, began);
          instance.abort(errorOf(failure));
        });
        Promise.resolve(result).then(
          (value) => settle(false, value),
          (error: unknown) => settle(true, error),
        );
        return;
      }
    } catch (error) {
      settle(true, error);
      return;
    }
    settle(false, result);
  }

  #succeed(instance: Instance, value: unknown, began: number): void {
    const host = this.#host;
    const { step } = instance;
    instance.state = 'started';
    instance.value = value;
    instance.startMs = now() - began;
    instance.settled?.resolve();
    if (!instance.stop) {
      instance.order = this.#starts++;
      host.visible.set(step.id, instance);
      if (!step.candidate.hidden) host.container.set(step.name, value);
      for (const dependant of instance.dependants) this.#unblock(dependant);
      this.#onSettled(instance);
    }
    host.emit('start', step, instance.startMs);
    this.#drain();
  }

  #fail(instance: Instance, failure: Failure, began: number): void {
    instance.settled?.resolve();
    this.#spread(instance, failure);
    this.#host.emit('failure', instance.step, now() - began, errorOf(failure));
  }

  /** What waits for a failed resource fails with it. An `init` that asked for it gets a rejection, which it may catch. */
  #spread(origin: Instance, failure: Failure | Instance): void {
    origin.failure = failure;
    origin.state = 'failed';
    const failed = [origin];
    for (const instance of failed) {
      for (const dependant of instance.dependants) {
        if (dependant.state !== 'waiting' && dependant.state !== 'idle') continue;
        dependant.state = 'failed';
        dependant.failure = instance;
        failed.push(dependant);
      }
    }
    for (const instance of failed) this.#onSettled(instance);
  }
}

/** The error of a failed instance, with the chain from it down to the resource at fault. */
export function errorOfInstance(failed: Instance): Error {
  const neededBy: string[] = [];
  let at = failed;
  for (; at.failure instanceof Instance; at = at.failure) neededBy.push(at.step.name);
  return errorOf(at.failure as Failure, neededBy);
}
