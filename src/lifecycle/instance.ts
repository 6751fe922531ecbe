import type { BootstrapError } from '../diagnostics/errors.js';
import type { Step } from '../plan/step.js';
import type { Failure } from './failure.js';
import type { Tasks } from './tasks.js';

/** Each state of an instance, with those that may follow it. */
export const TRANSITIONS = {
  waiting: ['starting', 'failed', 'cancelled'],
  starting: ['running', 'failed', 'cancelled'],
  failed: ['cancelled'],
  running: ['unwanted', 'draining'],
  unwanted: ['running', 'draining', 'stopping'],
  draining: ['stopping'],
  cancelled: ['stopping'],
  stopping: ['stopped'],
  stopped: [],
  given: [],
} as const;

export type State = keyof typeof TRANSITIONS;

/** One resource of a scope or, without a name, all that the scope configures. */
export interface Want {
  readonly module?: string;
  readonly name?: string;
  /** The plugin that a Bootstrap method of this name has replaced. */
  readonly isReplaced?: boolean;
  /** Wanted only for as long as the config has it. */
  readonly ifConfigured?: boolean;
  /** The instance that asked, and whether its `init` had ended by then. */
  readonly by?: Instance;
  readonly isLate?: boolean;
}

/** A want that a call has met. It keeps its instances alive. */
export interface Grant {
  readonly want: Want;
  instances: readonly Instance[];
  /**
   * `open` has more to start. `held` only keeps what it has: no reload starts it again. `dropped` has left the config,
   * and may come back.
   */
  status: 'met' | 'open' | 'held' | 'dropped';
}

/** What the rest of the runtime knows of a call in progress. */
export interface Claim {
  readonly wants: readonly Want[];
  /** The instances that it has asked for so far, and those of them that are not up yet. */
  readonly roots: Instance[];
  readonly pending: Set<Instance>;
  /** The steps that it may yet start. It keeps their instances alive too. */
  readonly planned: ReadonlyMap<string, Step>[];
  readonly hasFailed: boolean;
  /** Fails it because what it wants, or its asker, is being stopped. */
  stop(why: string): void;
  fail(error: unknown): void;
  /** Tells it that one of `pending` is up. */
  arrive(instance: Instance): void;
}

/** One life of one resource. */
export class Instance {
  /** Replaced when it takes new options without a restart. */
  step: Step;
  /** That of the step or, of a class, a module's own instance of it. */
  definition: Step['definition'];
  #state: State;
  /** Set once `init` has given it. */
  result?: { readonly value: unknown };
  /** Its own failure, or the dependency whose failure it shares. */
  failure?: Failure | Instance;
  /** When it started or failed, on the runtime's clock. */
  settledAt = Number.MAX_SAFE_INTEGER;
  startMs?: number;

  /** Each need orders the stop. One of `init`, declared or asked for, also spreads restarts. */
  readonly needs = new Map<Instance, 'init' | 'late'>();
  readonly dependants = new Set<Instance>();
  /** How many instances must start, or stop if they are its predecessors, before its `init` can run. */
  blockers = 0;
  /** The calls that wait for it. */
  waiters: Claim[] = [];
  /** What its code has asked for and been given, by `keyOf` the want. */
  grants?: Map<string, Grant>;
  /** The calls that its code has made: those in progress, and those of its `init` that failed. */
  calls?: Set<Claim>;

  /** Its `init`, or a part of its stop, while that runs. It never rejects. */
  work?: Promise<void>;
  /** For the `signal` of its `init`. */
  controller?: AbortController;
  /** What `onShutdown` was given while its `init` ran. */
  hooks: (() => unknown)[] = [];
  tasks?: Tasks;
  /** What `onReconfigure` was given. */
  reconfigurers?: readonly ((options: unknown) => unknown)[];
  readonly stopErrors: BootstrapError[] = [];

  constructor(step: Step, state: State = 'waiting') {
    this.step = step;
    this.definition = step.definition;
    this.#state = state;
  }

  get state(): State {
    return this.#state;
  }

  set state(next: State) {
    const allowed: readonly State[] = TRANSITIONS[this.#state];
    if (!allowed.includes(next)) throw new Error(`${this.step.name} cannot go from ${this.#state} to ${next}`);
    this.#state = next;
  }
}

/** Whether its value may be handed out: it has started, and its `dispose` has not begun. */
export function isAvailable({ state }: Instance): boolean {
  return state === 'running' || state === 'given' || state === 'unwanted' || state === 'draining';
}

/** Whether it has been given up, and has not stopped yet. */
export function isLeaving({ state }: Instance): boolean {
  return state === 'unwanted' || state === 'draining' || state === 'cancelled' || state === 'stopping';
}

/** Whether it is up or on its way up, and has not been given up for good. */
export function isUsable({ state }: Instance): boolean {
  return (
    state === 'running' || state === 'given' || state === 'unwanted' || state === 'waiting' || state === 'starting'
  );
}

export function keyOf({ module, name, isReplaced }: Want): string {
  return JSON.stringify([module, name?.toLowerCase(), isReplaced === true]);
}

/** Having asked for a module to start is no need of its instances. */
export function isModuleStart({ module, name }: Want): boolean {
  return module !== undefined && name === undefined;
}

/** The instances that have not stopped, by id. A resource has a second while its predecessor is still stopping. */
export type Instances = ReadonlyMap<string, readonly Instance[]>;
