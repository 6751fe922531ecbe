import { type Difference, diff } from '../plan/diff.js';
import { wantsIn } from '../plan/observed.js';
import type { Schedule } from '../plan/phases.js';
import type { Snapshot } from '../plan/snapshot.js';
import { keyOf, type Want } from '../plan/want.js';
import type { Planner } from './host.js';
import { observe, type Survey } from './observe.js';
import type { Performer } from './performer.js';

export interface Changes extends Difference, Pick<Survey, 'holdOf'> {}

/** Compares what runs with one reading of the config. It plans again only if the wants or the snapshot have changed. */
export class Comparer {
  readonly planner: Planner;
  readonly #performer: Performer;
  #planned?: { readonly snapshot: Snapshot; readonly schedule: Schedule; readonly keys: ReadonlySet<string> };

  constructor(planner: Planner, performer: Performer) {
    this.planner = planner;
    this.#performer = performer;
  }

  async compare(): Promise<Changes> {
    const { planner } = this;
    // More may be asked for while it plans, so it looks again afterwards.
    for (;;) {
      const running = this.#performer.running();
      const { observed, holdOf } = observe(this.#performer, running, planner.snapshot);
      const wants = wantsIn(observed).filter(({ module }) => module === undefined || planner.hasModule(module));
      const planned = this.#planned;
      if (planned?.snapshot === planner.snapshot && wants.every((want) => planned.keys.has(keyOf(want)))) {
        const before = { steps: new Map(running.map(({ step }) => [step.id, step])) };
        return { ...diff(before, planned.schedule, observed), holdOf };
      }
      await this.#plan(wants);
    }
  }

  /** As `compare`, and rejects if a fresh start would find a fault in the config. */
  async compareOrThrow(): Promise<Changes> {
    const changes = await this.compare();
    const wants = changes.wanted.map(({ want }) => want);
    const faulty = this.#planned?.schedule.answers.filter(({ isSound }) => !isSound) ?? [];
    const faultyKeys = new Set(faulty.map(({ want }) => keyOf(want)));
    // The plan also has what is not wanted any more, and the error must not speak of that.
    if (wants.some((want) => faultyKeys.has(keyOf(want)))) await this.planner.scheduleOrThrow(wants);
    return changes;
  }

  async #plan(wants: readonly Want[]): Promise<void> {
    const distinct = new Map(wants.map((want) => [keyOf(want), want]));
    const schedule = await this.planner.schedule([...distinct.values()]);
    this.#planned = { snapshot: this.planner.snapshot, schedule, keys: new Set(distinct.keys()) };
  }
}
