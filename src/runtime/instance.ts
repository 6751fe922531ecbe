import type { Step } from '../plan/catalog.js';
import type { Failure } from './failure.js';

export interface Deferred {
  readonly promise: Promise<void>;
  resolve(): void;
}

export function defer(): Deferred {
  let resolve!: () => void;
  const promise = new Promise<void>((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}

/** One life of one resource. It lives while it is pinned, held by a call, or needed by another that lives. */
export class Instance {
  readonly step: Step;
  /** `idle` is held for a later phase of a call; `waiting` waits for its dependencies. */
  state: 'idle' | 'waiting' | 'starting' | 'started' | 'failed' = 'idle';
  value: unknown = undefined;
  /** Those of the step, and those that `init` asked for. */
  readonly needs: Instance[] = [];
  readonly dependants = new Set<Instance>();
  /** How many calls and living dependants keep it alive. */
  holds = 0;
  /** A finished call asked for it by name. */
  pinned = false;
  /** How many things must happen before `init` can run. */
  blockers = 0;
  /** Its rank among finished starts. */
  order = Infinity;
  startMs = 0;
  /** The calls that wait for it, and those that its own `init` made. */
  waiters: Call[] | undefined;
  calls: Set<Call> | undefined;
  /** The calls of its `init` that failed. They hold on until it ends, so that nothing starts twice in one start. */
  failedCalls: Call[] | undefined;
  /** The runtime's count of failures when it failed. */
  failedAt = 0;
  /** Its failure, or the dependency whose failure it shares. */
  failure: Failure | Instance | undefined;
  /** Set once it is given up: the stop that will dispose of it. */
  stop: Promise<unknown> | undefined;
  /** What of its own code is running. A timed-out `init` still is. */
  running: 'init' | 'dispose' | undefined;
  /** For a stop that waits for `init` to settle or time out. */
  settled: Deferred | undefined;
  controller: AbortController | undefined;
  cleanups: (() => unknown)[] | undefined;
  /** The options that `init` read from its application or module; an empty path is all of them. */
  reads: { readonly module: string | undefined; readonly path: string }[] | undefined;

  constructor(step: Step) {
    this.step = step;
  }

  /** Made on demand: most resources never look at it. */
  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    return this.controller.signal;
  }

  abort(reason: unknown): void {
    this.controller ??= new AbortController();
    this.controller.abort(reason);
  }

  need(other: Instance): void {
    if (other === this || other.dependants.has(this)) return;
    this.needs.push(other);
    other.dependants.add(this);
    other.holds++;
  }
}

/** One `bootstrap` in progress: what it holds is rolled back if it fails. */
export class Call {
  /** The resource from whose `init` it was made. */
  readonly requester: Instance | undefined;
  /** It shares the failures after this count, and tries again what failed before. */
  readonly since: number;
  readonly held = new Set<Instance>();
  /** What it asked for by name, and of that, what has not started yet. */
  readonly roots = new Set<Instance>();
  readonly awaited = new Set<Instance>();
  /** Resolves once it holds what it needs, or has ended. */
  readonly planned = defer();
  isPlanning = true;
  /** Resolves when `awaited` is empty. */
  arrived: Deferred | undefined;
  error: unknown;
  hasFailed = false;
  /** Wakes its caller after a failure. */
  interrupt: (() => void) | undefined;
  rollback: Promise<Error[]> | undefined;

  constructor(requester: Instance | undefined, since: number) {
    this.since = since;
    this.requester = requester;
  }
}
