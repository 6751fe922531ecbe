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

/** Shared until there is something to hold: a large graph is mostly short lists, and an empty array grows by 16. */
const NONE: never[] = [];

export function appended<Item>(list: Item[] | undefined, item: Item): Item[] {
  if (!list?.length) return [item];
  list.push(item);
  return list;
}

/** One life of one resource. It lives while it is pinned, held by a call, or needed by another that lives. */
export class Instance {
  readonly step: Step;
  /** `idle` is held for a later phase of a call; `waiting` waits for its dependencies. */
  state: 'idle' | 'waiting' | 'starting' | 'started' | 'failed' = 'idle';
  value: unknown = undefined;
  /** Those of the step, in its order, then those that `init` asked for. */
  needs: Instance[] = NONE;
  dependants: Instance[] = NONE;
  /** How many calls and living dependants keep it alive. */
  holds = 0;
  /** A finished call asked for it by name. */
  pinned = false;
  /** How many things must happen before `init` can run. */
  blockers = 0;
  /** Its rank among finished starts. */
  order = Infinity;
  /** When `init` began and how long it took. Were they 0 at first, V8 would reshape every instance for a fraction. */
  beganAt = Number.NaN;
  startMs = Number.NaN;
  timer: NodeJS.Timeout | undefined;
  /** The calls that wait for it, and those that its own `init` made. */
  waiters: Call[] | undefined;
  calls: Set<Call> | undefined;
  /** Whether a call that its `init` made has failed. */
  hadFailedCall = false;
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

  link(other: Instance): void {
    this.needs = appended(this.needs, other);
    other.dependants = appended(other.dependants, this);
    other.holds++;
  }

  /** Adds an edge at run time, unless it is there. */
  need(other: Instance): void {
    const known =
      this.needs.length < other.dependants.length ? this.needs.includes(other) : other.dependants.includes(this);
    if (other !== this && !known) this.link(other);
  }
}

/** One `bootstrap` in progress: what it holds is rolled back if it fails. */
export class Call {
  /** The resource from whose `init` it was made. */
  readonly requester: Instance | undefined;
  /** It shares the failures after this count, and tries again what failed before. */
  readonly since: number;
  held: Instance[] = [];
  /** What it asked for by name, and how many of those have not started yet. */
  readonly roots: Instance[] = [];
  outstanding = 0;
  /** Resolves once it holds what it needs, or has ended. */
  readonly planned = defer();
  isPlanning = true;
  /** Resolves when none is outstanding. */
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

  get awaited(): Instance[] {
    return this.roots.filter(({ state }) => state !== 'started');
  }
}
