import type { Step } from '../plan/step.js';
import type { Claim } from './claim.js';
import { abortFailure, errorOf, type Failure } from './failure.js';
import type { Hold, Holds } from './holds.js';
import { errorOfFailed, type Instance } from './instance.js';

/** One request in progress: a `bootstrap`, a `resource`, a `health` or a `reload`. */
export class Call {
  /** These become holds if the call succeeds. Until then, the call holds the instances itself. */
  readonly claims: readonly Claim[];
  /** The instance whose code made the call, if one did. */
  readonly asker: Instance | undefined;
  /** Whether it waits for a stop to end, and then starts afresh. */
  mayRestart = false;

  /** The instances that it has asked for so far, and those of them that are not up yet. */
  readonly roots: Instance[] = [];
  readonly pending = new Set<Instance>();
  /** The steps that it may yet start. */
  plans: ReadonlyMap<string, Step>[] = [];
  /** Resolves when its plan is known. */
  planning?: Promise<unknown>;
  /** Set once it has been admitted to start something. It resolves when the call has ended, rollback included. */
  work?: Promise<unknown>;
  /** Whether it failed because of a stop. */
  wasStopped = false;
  /** It started a module that turned out to need its asker, and so it waits for that module no longer. */
  isDetached = false;

  readonly #table: Holds;
  readonly #holds: Hold[] = [];
  #failure?: { readonly error: unknown };
  #interruptWait?: (error: unknown) => void;
  #onAllUp?: () => void;

  constructor(table: Holds, claims: readonly Claim[] = [], asker?: Instance) {
    this.#table = table;
    this.claims = claims;
    this.asker = asker;
  }

  get hasFailed(): boolean {
    return this.#failure !== undefined;
  }

  /**
   * Whether it was made by an `init` that has not succeeded. If that `init` fails too, the call that waits for it rolls
   * back all. If it goes on, it may ask again, and no `init` is to run twice for that. So such a call keeps its holds.
   */
  get isPartOfInit(): boolean {
    return this.asker !== undefined && !this.asker.result;
  }

  asksOf(module: string): boolean {
    return this.claims.some(({ want }) => want.module === module);
  }

  hold(instances: readonly Instance[]): void {
    const hold: Hold = { owner: this.asker ?? 'call', instances, tie: 'none' };
    this.#holds.push(hold);
    this.#table.add(hold);
  }

  /** Drops its holds, and returns all the instances that it has held. */
  letGo(): Instance[] {
    for (const hold of this.#holds) this.#table.drop(hold);
    return this.#holds.flatMap(({ instances }) => instances);
  }

  /** The first failure counts. */
  fail(error: unknown): void {
    this.#failure ??= { error };
    this.pending.clear();
    if (!this.isPartOfInit) this.letGo();
    this.#interruptWait?.(this.#failure.error);
  }

  abort(why: string, details?: Partial<Failure>): void {
    const [awaited] = this.pending;
    this.fail(errorOf({ ...abortFailure(why, awaited?.step.name ?? this.claims[0]?.want.name), ...details }));
  }

  /** Fails it because what it wants, or its asker, is being stopped. */
  stop(why: string, details?: Partial<Failure>): void {
    if (this.hasFailed) return;
    this.wasStopped = true;
    this.abort(why, details);
  }

  get error(): unknown {
    return this.#failure?.error;
  }

  throwIfFailed(): void {
    if (this.#failure) throw this.#failure.error;
  }

  /** Waits for `work`, unless the call fails first. */
  async until<Result>(work: Promise<Result> | Result): Promise<Result> {
    const result = await new Promise<Result>((resolve, reject) => {
      this.#interruptWait = reject;
      Promise.resolve(work).then(resolve, reject);
      this.throwIfFailed();
    });
    this.throwIfFailed();
    return result;
  }

  /** Holds `roots`, and from now on fails if one of them does. */
  askFor(roots: readonly Instance[]): void {
    this.hold(roots);
    for (const root of roots) {
      this.roots.push(root);
      if (root.result || this.pending.has(root)) continue;
      this.pending.add(root);
      root.waiters.push(this);
    }
  }

  /** An instance calls this when it has come up, has failed or has been given up. */
  notice(instance: Instance): void {
    if (!this.pending.has(instance)) return;
    if (instance.state === 'failed') this.fail(errorOfFailed(instance));
    else if (instance.state !== 'running') this.stop(`${instance.step.name} is being stopped`);
    else this.pending.delete(instance);
    if (this.pending.size === 0) this.#onAllUp?.();
  }

  untilAllUp(): Promise<void> {
    const allUp = new Promise<void>((resolve) => {
      this.#onAllUp = resolve;
      if (this.pending.size === 0) resolve();
    });
    return this.until(allUp);
  }

  detach(): void {
    this.isDetached = true;
    this.pending.clear();
    this.#onAllUp?.();
  }
}
