import type { Step } from '../plan/step.js';
import { abortError } from './failure.js';
import type { Claim, Instance, Want } from './instance.js';

/** One request in progress: a `bootstrap`, a `resource`, a `health` or a `reload`. A shutdown fails them all. */
export class Call implements Claim {
  readonly wants: readonly Want[];
  /** The instance whose code made it. */
  readonly asker: Instance | undefined;
  readonly roots: Instance[] = [];
  readonly pending = new Set<Instance>();
  readonly planned: ReadonlyMap<string, Step>[] = [];
  /** Set once it has been let in to start something. Resolves when it has ended, with its rollback. */
  work?: Promise<unknown>;
  /** Resolves when it has said what it may start. */
  planning?: Promise<unknown>;
  /** Whether it waits for a stop to end, and then starts afresh. */
  mayRestart = false;
  /** Whether a stop has failed it. */
  wasStopped = false;
  /** It started a module that turned out to need its asker, and so waits no longer. */
  isDetached = false;
  /** Another call's rollback may have spared something for its sake alone. */
  hasSpared = false;
  #failure?: { readonly error: unknown };
  /** Ends the wait that it is in. */
  #interrupt?: (error: unknown) => void;
  #onArrival?: () => void;

  constructor(wants: readonly Want[] = [], asker?: Instance) {
    this.wants = wants;
    this.asker = asker;
  }

  get hasFailed(): boolean {
    return this.#failure !== undefined;
  }

  /** The first failure counts. */
  fail(error: unknown): void {
    this.#failure ??= { error };
    this.pending.clear();
    this.#interrupt?.(this.#failure.error);
  }

  abort(why: string, cause?: unknown): void {
    const [awaited] = this.pending;
    this.fail(abortError(why, awaited?.step.name ?? this.wants[0]?.name, cause));
  }

  stop(why: string): void {
    if (this.hasFailed) return;
    this.wasStopped = true;
    this.abort(why);
  }

  throwIfFailed(): void {
    if (this.#failure) throw this.#failure.error;
  }

  /** Waits for `work`, unless the call fails first. */
  async until<Result>(work: Promise<Result> | Result): Promise<Result> {
    const result = await new Promise<Result>((resolve, reject) => {
      this.#interrupt = reject;
      Promise.resolve(work).then(resolve, reject);
      this.throwIfFailed();
    });
    this.throwIfFailed();
    return result;
  }

  arrive(instance: Instance): void {
    if (this.pending.delete(instance) && this.pending.size === 0) this.#onArrival?.();
  }

  /** Waits until nothing is pending. */
  arrival(): Promise<void> {
    return this.until(
      new Promise<void>((resolve) => {
        this.#onArrival = resolve;
        if (this.pending.size === 0) resolve();
      }),
    );
  }

  detach(): void {
    this.isDetached = true;
    for (const instance of this.pending) this.arrive(instance);
  }
}
