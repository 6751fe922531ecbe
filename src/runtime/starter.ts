import { Context } from './context.js';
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
  readonly #ready: (Instance | undefined)[] = [];
  readonly #untimed: Instance[] = [];
  #timing?: NodeJS.Immediate;
  #launched = 0;
  #draining = false;
  #starts = 0;

  constructor(host: Host, stopper: Stopper, onSettled: (instance: Instance) => void) {
    this.#host = host;
    this.#stopper = stopper;
    this.#onSettled = onSettled;
  }

  /** Sets `roots` and all that they need going. */
  activate(roots: readonly Instance[]): void {
    const pending = roots.slice();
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
    while (this.#launched < this.#ready.length) {
      const instance = this.#ready[this.#launched] as Instance;
      this.#ready[this.#launched++] = undefined;
      if (!instance.stop && instance.state === 'waiting') this.#launch(instance);
    }
    // Emptying an array costs more than starting a resource, and a chain comes here once for each link.
    if (this.#launched > 1000) this.#launched = this.#ready.length = 0;
    this.#draining = false;
  }

  #launch(instance: Instance): void {
    instance.beganAt = now();
    instance.state = 'starting';
    this.#host.setRunning(instance, 'init');
    let result: unknown;
    try {
      result = this.#host.within(instance, this.#init);
      if (isThenable(result)) {
        if (this.#untimed.push(instance) === 1) this.#timing = setImmediate(() => this.setTimers());
        Promise.resolve(result).then(
          (value) => this.#settle(instance, false, value),
          (error: unknown) => this.#settle(instance, true, error),
        );
        return;
      }
    } catch (error) {
      this.#settle(instance, true, error);
      return;
    }
    this.#settle(instance, false, result);
  }

  readonly #init = (instance: Instance): unknown =>
    instance.step.candidate.definition.init(new Context(instance, this.#host));

  /** An `init` that waits for nothing real is over before this runs, and never costs a timer. */
  setTimers(): void {
    clearImmediate(this.#timing);
    for (const instance of this.#untimed.splice(0)) {
      if (instance.state !== 'starting') continue;
      const limit = this.#host.timeoutOf(instance.step);
      instance.timer = startTimer(limit, () => {
        const failure = timeoutFailure(
          instance.step,
          'start',
          limit,
          awaitedBy(instance).map(({ step }) => step.name),
        );
        this.#fail(instance, failure);
        instance.abort(errorOf(failure));
      });
    }
  }

  #settle(instance: Instance, failed: boolean, result: unknown): void {
    if (instance.timer) clearTimeout(instance.timer);
    this.#host.setRunning(instance, undefined);
    if (!failed) instance.value = result;
    if (instance.state !== 'starting') {
      // It outlived its time-out: the value is disposed of as it comes, and never enters the container.
      void Promise.resolve(this.#stopper.dispose(instance, !failed, [])).then(() => this.#host.rest());
    } else if (failed) this.#fail(instance, initFailure(instance.step, result));
    else this.#succeed(instance);
  }

  #succeed(instance: Instance): void {
    instance.state = 'started';
    instance.startMs = now() - instance.beganAt;
    instance.settled?.resolve();
    if (!instance.stop) {
      instance.order = this.#starts++;
      this.#host.show(instance);
      for (const dependant of instance.dependants) this.#unblock(dependant);
      this.#onSettled(instance);
    }
    this.#host.emit('start', instance.step, instance.startMs);
    this.#drain();
  }

  #fail(instance: Instance, failure: Failure): void {
    instance.settled?.resolve();
    this.#spread(instance, failure);
    this.#host.emit('failure', instance.step, now() - instance.beganAt, errorOf(failure));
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
