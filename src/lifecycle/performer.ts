import type { LifecycleEvent } from '../contract/events.js';
import type { BootstrapError } from '../diagnostics/errors.js';
import type { Step } from '../plan/step.js';
import { now } from '../time/time-limit.js';
import { abortError, describeThrown, errorOf, type Failure, failureIn } from './failure.js';
import type { Host } from './host.js';
import { type Instance, isAvailable } from './instance.js';
import { Tasks } from './tasks.js';
import { Tracker } from './tracker.js';

export interface Watcher {
  /** A shutdown has begun. */
  stopping(stop: Promise<void>): void;
  taskFailed(error: BootstrapError): void;
  /** A failure with which no call rejects. */
  unheard(error: BootstrapError): void;
}

/** The instances of one application, and what starting and stopping them have in common. */
export class Performer {
  readonly instances = new Map<string, Instance[]>();
  /** By id: the `settledAt` of the instance that came up last, whether or not it still runs. */
  readonly lastStarted = new Map<string, number>();
  readonly tracker = new Tracker();
  readonly watchers = new Set<Watcher>();
  readonly host: Host;

  constructor(host: Host) {
    this.host = host;
  }

  all(): Instance[] {
    return [...this.instances.values()].flat();
  }

  available(id: string): Instance | undefined {
    return this.instances.get(id)?.find(isAvailable);
  }

  add(instance: Instance): void {
    const { id } = instance.step;
    this.instances.set(id, this.instances.get(id)?.concat(instance) ?? [instance]);
  }

  show({ step, result }: Instance): void {
    if (!step.origin.isReplaced) this.host.container.set(step.name, result?.value);
  }

  hide({ step }: Instance): void {
    if (!step.origin.isReplaced) this.host.container.delete(step.name);
  }

  timeoutOf({ definition }: Step): number {
    return definition.timeoutMs ?? this.host.timeoutMs;
  }

  /** `did` completes the message: `failed to stop`. */
  errorOf(step: Step, { code, did }: Pick<Failure, 'code'> & { did: string }, thrown: unknown): BootstrapError {
    const { reason, cause } = describeThrown(step, thrown, this.host.mask);
    const message = `${step.name} ${did}: ${reason}`;
    return errorOf(failureIn(step, { code, message, cause }));
  }

  emit(type: LifecycleEvent['type'], { name }: Step, durationMs: number, error?: Error): void {
    const { onEvent } = this.host;
    if (!onEvent) return;
    try {
      const told: unknown = this.tracker.observe(() =>
        onEvent({ type, resource: name, durationMs, ...(error && { error }) }),
      );
      if (told instanceof Promise) told.catch(() => {});
    } catch {
      // A listener that throws must not leave resources half started or half stopped.
    }
  }

  addTask(instance: Instance, task: (signal: AbortSignal) => unknown): void {
    const { step, state } = instance;
    if (instance.tasks?.isStopped || (instance.result && !isAvailable(instance) && state !== 'cancelled'))
      throw abortError(`${step.name} is being stopped`, `a task of ${step.name}`);
    const began = now();
    const tasks = new Tasks((thrown, isStopping) => {
      const error = this.errorOf(step, { code: 'task-failed', did: 'has a task that failed' }, thrown);
      if (isStopping) instance.stopErrors.push(error);
      else tasks.failure ??= error;
      this.emit('failure', step, now() - began, error);
      if (isStopping) return;
      for (const watcher of this.watchers) watcher.taskFailed(error);
      // No call rejects with it, so a program that does not listen would never learn of it.
      if (this.watchers.size === 0 && !this.host.onEvent) process.emitWarning(error.message, { code: error.code });
    });
    instance.tasks ??= tasks;
    instance.tasks.add(task);
    if (isAvailable(instance)) instance.tasks.begin();
  }
}
