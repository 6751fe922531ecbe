import type { Caller, HealthReport } from '../contract/scope.js';
import type { BootstrapError } from '../diagnostics/errors.js';
import type { Snapshot } from '../plan/snapshot.js';
import type { Step } from '../plan/step.js';
import { isAvailable } from './instance.js';
import type { Performer } from './performer.js';

/** One run of an `init`, as the application may know it, also after it has ended. */
export interface InitRun {
  readonly step: Step;
  /** It is `outdated` once it has failed, or a later start has taken its place. */
  state(): Caller['state'];
  /** Runs `hook` in place of the `dispose` that a failed `init` does not get. */
  onFailure(hook: () => unknown): void;
}

/** What the rest of the code may know of the instances. It hands none of them out. */
export class Status {
  readonly #performer: Performer;

  constructor(performer: Performer) {
    this.#performer = performer;
  }

  /** Whether the resource has an instance, in any state. */
  exists(id: string): boolean {
    return this.#performer.has(id);
  }

  isUp(id: string): boolean {
    return this.#performer.available(id) !== undefined;
  }

  /** For a resource that is up, returns a test of whether that same instance still is. */
  watch(id: string): (() => boolean) | undefined {
    const instance = this.#performer.available(id);
    return instance && (() => isAvailable(instance));
  }

  namesUp(): string[] {
    return this.#performer.all().flatMap((instance) => (isAvailable(instance) ? instance.step.name : []));
  }

  namesStarting(): string[] {
    return this.#performer.all().flatMap(({ state, step }) => (state === 'starting' ? step.name : []));
  }

  taskFailures(): BootstrapError[] {
    return this.#performer.all().flatMap(({ tasks }) => tasks?.failure ?? []);
  }

  /** Whether something that was asked for, and had started, is not running. */
  isAnyDown(): boolean {
    return this.#performer
      .allHolds()
      .some(({ want, status, instances }) => want && !status && !instances.every(isAvailable));
  }

  reportsOfShutdown(module: string | undefined): HealthReport[] {
    const own = this.#performer
      .all()
      .filter(({ step, state }) => state !== 'given' && (module ?? step.module) === step.module);
    const names = new Set(own.map(({ step }) => step.name));
    if (names.size === 0) names.add(module === undefined ? 'application' : `${module}:`);
    return [...names].map((resource) => ({ resource, ok: false, error: 'a shutdown is under way' }));
  }

  /** Returns the id of the resource whose `init` or stop has led to this call. */
  askerId(): string | undefined {
    return this.#performer.runner.tracker.asker?.step.id;
  }

  /** Returns the `init` that has led to this call, if one has. */
  currentInit(): InitRun | undefined {
    const performer = this.#performer;
    const instance = performer.runner.tracker.initializing;
    if (!instance) return undefined;
    return {
      step: instance.step,
      state() {
        if (instance.state === 'starting') return 'starting';
        if (isAvailable(instance)) return 'running';
        return performer.wasLastUp(instance) ? 'stopped' : 'outdated';
      },
      onFailure(hook) {
        if (!instance.result) instance.hooks.push(() => (instance.result ? undefined : hook()));
      },
    };
  }

  /** If an `init` has led to this call, a reload restarts its resource unless `isSameIn` the new snapshot. */
  noteReading(key: string, isSameIn: (snapshot: Snapshot) => boolean): void {
    const reader = this.#performer.runner.tracker.asker;
    if (reader?.state !== 'starting') return;
    reader.readings ??= new Map();
    reader.readings.set(key, isSameIn);
  }
}
