import { AsyncLocalStorage } from 'node:async_hooks';
import type { Container } from '../contract/scope.js';
import type { Step } from '../plan/catalog.js';
import { ResourceMap } from './container.js';
import type { Instance } from './instance.js';

export interface LifecycleEvent {
  /** A `failure` is that of an `init` or a `dispose`. */
  readonly type: 'start' | 'failure' | 'stop';
  readonly resource: string;
  readonly durationMs: number;
  readonly error?: Error;
}

export interface HostOptions {
  readonly container?: Container;
  readonly timeoutMs: number;
  readonly onEvent?: (event: LifecycleEvent) => void;
}

/** What starting and stopping share: the values, the listener, and knowing whose code is running. */
export class Host {
  /** What `getResource` sees, by id. An instance stays here until its `dispose` begins. */
  readonly visible = new Map<string, Instance>();
  /** Those of them whose names have capitals, by name, so that the usual spelling needs no folding. */
  readonly spelt = new Map<string, Instance>();
  readonly #options: HostOptions;
  readonly #context = new AsyncLocalStorage<Instance>();
  #container: Container | undefined;
  #running = 0;

  constructor(options: HostOptions) {
    this.#container = options.container;
    this.#options = options;
  }

  /** The default one is filled only for those who ask for it. */
  get container(): Container {
    if (!this.#container) {
      this.#container = new ResourceMap();
      for (const instance of this.visible.values()) this.show(instance);
    }
    return this.#container;
  }

  show(instance: Instance): void {
    const { id, name, candidate } = instance.step;
    this.visible.set(id, instance);
    if (name !== id) this.spelt.set(name, instance);
    if (!candidate.hidden) this.#container?.set(name, instance.value);
  }

  hide(instance: Instance): void {
    const { id, name, candidate } = instance.step;
    if (this.visible.get(id) !== instance) return;
    this.visible.delete(id);
    this.spelt.delete(name);
    if (!candidate.hidden) this.#container?.delete(name);
  }

  timeoutOf({ candidate }: Step): number {
    return candidate.definition.timeoutMs ?? this.#options.timeoutMs;
  }

  emit(type: LifecycleEvent['type'], { name }: Step, durationMs: number, error?: Error): void {
    try {
      const told: unknown = this.#options.onEvent?.({ type, resource: name, durationMs, ...(error && { error }) });
      if (told instanceof Promise) told.catch(() => {});
    } catch {
      // A listener that throws must not leave resources half started or half stopped.
    }
  }

  /** The instance whose `init` or `dispose` led to this call, however it reached the application. */
  get current(): Instance | undefined {
    const instance = this.#running > 0 ? this.#context.getStore() : undefined;
    return instance?.running && instance;
  }

  within<Result>(instance: Instance, work: (instance: Instance) => Result): Result {
    return this.#context.run(instance, work, instance);
  }

  setRunning(instance: Instance, running: Instance['running']): void {
    this.#running += (running ? 1 : 0) - (instance.running ? 1 : 0);
    instance.running = running;
  }

  /** Tracking slows every promise in the process on Node 20 and 22, so it is on only while it is needed. */
  rest(): void {
    if (this.#running === 0) this.#context.disable();
  }
}
