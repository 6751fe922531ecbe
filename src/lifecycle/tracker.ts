import { AsyncLocalStorage } from 'node:async_hooks';
import type { Instance } from './instance.js';

/** Knows whose code is running, however that reaches the application. */
export class Tracker {
  readonly #context = new AsyncLocalStorage<Instance>();
  /** The instances whose `init` or stop is running. An `init` that has timed out is still running. */
  readonly #active = new Set<Instance>();
  #isObserving = false;

  /** The instance whose `init` or stop is running and led to this call. */
  get asker(): Instance | undefined {
    const instance = this.#active.size > 0 && !this.#isObserving ? this.#context.getStore() : undefined;
    return instance && this.#active.has(instance) ? instance : undefined;
  }

  /** The asker, if it is its `init` that is running. */
  get initializing(): Instance | undefined {
    const { asker } = this;
    return asker?.result ? undefined : asker;
  }

  /** Whether this call comes from a resource at all: also from a task, or from a server that its `init` made. */
  get isInside(): boolean {
    return !this.#isObserving && (this.#context.getStore()?.state ?? 'stopped') !== 'stopped';
  }

  /** Whether this call comes from code that only looks on, such as `onEvent` or a plugin's `check`. */
  get isObserving(): boolean {
    return this.#isObserving;
  }

  isActive(instance: Instance): boolean {
    return this.#active.has(instance);
  }

  activate(instance: Instance): void {
    this.#active.add(instance);
  }

  deactivate(instance: Instance): void {
    this.#active.delete(instance);
  }

  within<Result>(instance: Instance, work: () => Result): Result {
    return this.#context.run(instance, work);
  }

  observe<Result>(work: () => Result): Result {
    const outer = this.#isObserving;
    this.#isObserving = true;
    try {
      return work();
    } finally {
      this.#isObserving = outer;
    }
  }

  /** Tracking slows every promise in the process on Node 20 and 22, so it is on only while it is needed. */
  switchOffIfIdle(): void {
    if (this.#active.size === 0) this.#context.disable();
  }
}
