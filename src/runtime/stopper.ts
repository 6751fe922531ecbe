import type { BootstrapError } from '../diagnostics/errors.js';
import { errorOf, failureIn, safeMessage, timeoutFailure } from './failure.js';
import type { Host } from './host.js';
import { defer, type Instance } from './instance.js';
import { stopOrder } from './order.js';
import { isThenable, now, withinTime } from './time-limit.js';

/** Disposes of instances that have been given up: one after the other, dependants first, each once. */
export class Stopper {
  readonly #host: Host;
  /** The stop that a new instance of the same resource must wait for. */
  readonly #stopping = new Map<string, Promise<unknown>>();
  readonly #stops = new Set<Promise<unknown>>();

  constructor(host: Host) {
    this.#host = host;
  }

  stopOf(id: string): Promise<unknown> | undefined {
    return this.#stopping.size > 0 ? this.#stopping.get(id) : undefined;
  }

  /** Resolves when every stop that has begun is over. */
  async idle(): Promise<void> {
    await Promise.all(this.#stops);
  }

  /** Never rejects: it gives the failures. It waits only for earlier stops, so two cannot wait for each other. */
  stop(batch: ReadonlySet<Instance>): Promise<BootstrapError[]> {
    const stop: Promise<BootstrapError[]> = Promise.resolve().then(async () => {
      const errors: BootstrapError[] = [];
      for (const instance of stopOrder(batch)) {
        for (const dependant of instance.dependants) if (!batch.has(dependant)) await dependant.stop;
        if (instance.state === 'starting') {
          instance.settled = defer();
          await instance.settled.promise;
        }
        const disposing = this.dispose(instance, instance.state === 'started', errors);
        if (disposing) await disposing;
      }
      const survivors = new Set([...batch].flatMap(({ needs }) => needs.filter((need) => !batch.has(need))));
      for (const need of survivors) need.dependants = need.dependants.filter((dependant) => !batch.has(dependant));
      for (const { step } of batch) if (this.#stopping.get(step.id) === stop) this.#stopping.delete(step.id);
      this.#stops.delete(stop);
      this.#host.rest();
      return errors;
    });
    this.#stops.add(stop);
    for (const instance of batch) {
      instance.stop = stop;
      if (instance.state === 'starting' || instance.state === 'started') this.#stopping.set(instance.step.id, stop);
    }
    return stop;
  }

  /** Runs an instance's `onShutdown` hooks and, if it `hasValue`, its `dispose`. */
  dispose(instance: Instance, hasValue: boolean, errors: BootstrapError[]): Promise<void> | undefined {
    const { step, value } = instance;
    const { definition } = step.candidate;
    const tasks = instance.cleanups?.splice(0).reverse() ?? [];
    if (hasValue && definition.dispose) tasks.push(() => definition.dispose?.(value));
    this.#host.hide(instance);
    if (tasks.length > 0) return this.#runAll(instance, tasks, hasValue, errors);
    if (hasValue) this.#host.emit('stop', step, 0);
    return undefined;
  }

  async #runAll(
    instance: Instance,
    tasks: (() => unknown)[],
    hasValue: boolean,
    errors: BootstrapError[],
  ): Promise<void> {
    const host = this.#host;
    const { step } = instance;
    const began = now();
    const earlierErrors = errors.length;
    const limit = host.timeoutOf(step);
    const outer = instance.running;
    host.setRunning(instance, 'dispose');
    for (const task of tasks) {
      let late: BootstrapError | undefined;
      const giveUp = (): Error => {
        late = errorOf(timeoutFailure(step, 'stop', limit));
        return late;
      };
      try {
        const result = host.within(instance, () => task());
        if (isThenable(result)) await withinTime(result, limit, giveUp);
      } catch (cause) {
        const error =
          late ??
          errorOf(
            failureIn(step, {
              code: 'dispose-failed',
              message: `${step.name} failed to stop: ${safeMessage(step, cause)}`,
              cause,
            }),
          );
        errors.push(error);
        host.emit('failure', step, now() - began, error);
      }
    }
    host.setRunning(instance, instance.running === 'dispose' ? outer : instance.running);
    if (hasValue && errors.length === earlierErrors) host.emit('stop', step, now() - began);
  }
}
