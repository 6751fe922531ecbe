import type { ResourceContext } from '../contract/definition.js';
import type { LifecycleEvent } from '../contract/events.js';
import type { BootstrapError } from '../diagnostics/errors.js';
import type { Step } from '../plan/step.js';
import { isThenable, now, startDeadline, withinTime } from '../time/time-limit.js';
import {
  abortError,
  describeThrown,
  errorOf,
  type Failure,
  failureIn,
  initFailure,
  timeoutFailure,
} from './failure.js';
import type { Host, Listener } from './host.js';
import { Instance, isAvailable } from './instance.js';
import { type Task, Tasks } from './tasks.js';
import { Tracker } from './tracker.js';

/** How long a `dispose` may run before the requests that wait behind it are told. */
const LONG_STOP_MS = 1000;

export type InitResult = { readonly durationMs: number } & (
  | { readonly value: unknown }
  | { readonly failure: Failure }
);

/** Hears how an `init` that returned a promise has ended. */
export interface InitWatcher {
  onEnd(instance: Instance, result: InitResult): void;
  onTimeout(instance: Instance, limitMs: number, durationMs: number): void;
  /** The `init` has ended after its time-out. `orphan` has its value and its hooks, which nobody wants. */
  onOrphan(orphan: Instance): void;
}

/** Calls the user's code: it notes whose code runs, limits its time, and turns what it throws into our errors. */
export class Runner {
  readonly tracker = new Tracker();
  readonly listeners = new Set<Listener>();
  readonly #host: Host;
  readonly #contextOf: (instance: Instance) => ResourceContext;
  /** Called again and again while one part of a stop has been running for long. */
  readonly #onLongStop: () => void;

  constructor(host: Host, contextOf: (instance: Instance) => ResourceContext, onLongStop: () => void) {
    this.#host = host;
    this.#contextOf = contextOf;
    this.#onLongStop = onLongStop;
  }

  timeoutOf({ definition }: Step): number {
    return definition.timeoutMs ?? this.#host.timeoutMs;
  }

  /** Returns the result of an `init` that ends at once. For any other it returns `undefined`, and tells `watcher` later. */
  init(instance: Instance, watcher: InitWatcher): InitResult | undefined {
    const { module, definition } = instance.step;
    const began = now();
    this.tracker.activate(instance);
    try {
      if (module !== undefined) instance.definition = definition.forModule?.(module) ?? definition;
      const value = this.tracker.within(instance, () => instance.definition.init(this.#contextOf(instance)));
      if (!isThenable(value)) return this.#resultOf(instance, { value }, began);
      instance.work = this.#watchInit(instance, value, began, watcher);
      return undefined;
    } catch (thrown) {
      return this.#resultOf(instance, { thrown }, began);
    }
  }

  #resultOf(instance: Instance, ending: { value: unknown } | { thrown: unknown }, began: number): InitResult {
    this.tracker.deactivate(instance);
    const durationMs = now() - began;
    if ('value' in ending) return { value: ending.value, durationMs };
    return { failure: initFailure(instance.step, ending.thrown, this.#host.mask), durationMs };
  }

  /** Resolves when the `init` has ended or its time is up. */
  #watchInit(instance: Instance, init: PromiseLike<unknown>, began: number, watcher: InitWatcher): Promise<void> {
    const limit = this.timeoutOf(instance.step);
    return new Promise((resolve) => {
      let hasTimedOut = false;
      const cancelDeadline = startDeadline(limit, () => {
        hasTimedOut = true;
        instance.work = undefined;
        resolve();
        watcher.onTimeout(instance, limit, now() - began);
      });
      const end = (result: InitResult): void => {
        cancelDeadline();
        if (hasTimedOut) {
          watcher.onOrphan(orphanOf(instance, result));
          return;
        }
        instance.work = undefined;
        resolve();
        watcher.onEnd(instance, result);
      };
      Promise.resolve(init).then(
        (value) => end(this.#resultOf(instance, { value }, began)),
        (thrown: unknown) => end(this.#resultOf(instance, { thrown }, began)),
      );
    });
  }

  /** Runs one part of a stop: the end of its tasks, a hook or `dispose`. It never rejects: a failure joins `stopErrors`. */
  async stopPart(instance: Instance, part: () => unknown): Promise<void> {
    const { tracker } = this;
    const { step } = instance;
    const began = now();
    const limit = this.timeoutOf(step);
    const wasActive = tracker.isActive(instance);
    let timeout: BootstrapError | undefined;
    let reminder: NodeJS.Timeout | undefined;
    tracker.activate(instance);
    try {
      const result = tracker.within(instance, () => part());
      if (!isThenable(result)) return;
      reminder = setInterval(this.#onLongStop, Math.min(LONG_STOP_MS, limit > 0 ? limit / 2 : LONG_STOP_MS)).unref();
      await withinTime(result, limit, () => {
        timeout = errorOf(timeoutFailure(step, 'stop', limit));
        return timeout;
      });
    } catch (thrown) {
      const error = timeout ?? this.errorOf(step, { code: 'dispose-failed', did: 'failed to stop' }, thrown);
      instance.stopErrors.push(error);
      this.emit('failure', step, now() - began, error);
    } finally {
      clearInterval(reminder);
      if (!wasActive) tracker.deactivate(instance);
    }
  }

  /** The task begins at once if the instance is up, and else when its `init` has succeeded. */
  addTask(instance: Instance, task: Task): void {
    const { step, state, result } = instance;
    const hasBegunToStop = result && !isAvailable(instance) && state !== 'cancelled';
    if (instance.tasks?.isStopped || hasBegunToStop)
      throw abortError(`${step.name} is being stopped`, `a task of ${step.name}`);
    instance.tasks ??= this.#createTasks(instance);
    instance.tasks.add(task);
    if (isAvailable(instance)) instance.tasks.begin();
  }

  #createTasks({ step, stopErrors }: Instance): Tasks {
    const began = now();
    const tasks = new Tasks((thrown) => {
      const { isStopped } = tasks;
      const error = this.errorOf(step, { code: 'task-failed', did: 'has a task that failed' }, thrown);
      if (isStopped) stopErrors.push(error);
      else tasks.failure ??= error;
      this.emit('failure', step, now() - began, error);
      if (isStopped) return;
      for (const listener of this.listeners) listener.onTaskFailure(error);
      // No call rejects with it, so a program that does not listen would never learn of it.
      if (this.listeners.size === 0 && !this.#host.onEvent) process.emitWarning(error.message, { code: error.code });
    });
    return tasks;
  }

  /** `did` completes the message, as in `failed to stop`. */
  errorOf(step: Step, { code, did }: { code: string; did: string }, thrown: unknown): BootstrapError {
    const { reason, cause } = describeThrown(step, thrown, this.#host.mask);
    return errorOf(failureIn(step, { code, message: `${step.name} ${did}: ${reason}`, cause }));
  }

  emit(type: LifecycleEvent['type'], { name }: Step, durationMs: number, error?: Error): void {
    const { onEvent } = this.#host;
    if (!onEvent) return;
    const event = { type, resource: name, durationMs, ...(error && { error }) };
    try {
      const result: unknown = this.tracker.observe(() => onEvent(event));
      if (result instanceof Promise) result.catch(() => {});
    } catch {
      // A listener that throws must not leave resources half started or half stopped.
    }
  }

  tellUnhandled(error: BootstrapError): void {
    for (const listener of this.listeners) listener.onUnhandledError(error);
  }
}

function orphanOf(instance: Instance, result: InitResult): Instance {
  const orphan = new Instance(instance.step, 'cancelled');
  orphan.definition = instance.definition;
  orphan.hooks = instance.hooks.splice(0);
  if ('value' in result) orphan.result = result;
  return orphan;
}
