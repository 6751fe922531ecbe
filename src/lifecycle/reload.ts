import { type BootstrapError, messageOf, ShutdownError } from '../diagnostics/errors.js';
import type { Asked } from '../plan/observed.js';
import type { Call } from './call.js';
import { type Claim, claimOf, grant } from './claim.js';
import { type Changes, Comparer } from './compare.js';
import type { Hold } from './holds.js';
import type { Host, Planner } from './host.js';
import { Instance } from './instance.js';
import type { Performer } from './performer.js';
import { reconfigure } from './reconfigure.js';

/** Starts what the claims want, in a call of its own, and makes holds of them. */
type Meet = (claims: readonly Claim[]) => Promise<void>;

/** One reload: it stops what `diff` finds outdated, puts the new config in force, and swaps the holds for new ones. */
export class Reload {
  readonly #call: Call;
  readonly #host: Host;
  readonly #performer: Performer;
  readonly #meet: Meet;
  readonly #stopErrors: BootstrapError[] = [];
  /** The instances that ran before it began to change to a config. It replaces no instance that it has just started. */
  #earlier = new Set<Instance>();
  readonly #stopped = new Set<Instance>();
  readonly #reconfigured = new Set<Instance>();

  constructor(call: Call, host: Host, performer: Performer, meet: Meet) {
    this.#call = call;
    this.#host = host;
    this.#performer = performer;
    this.#meet = meet;
  }

  /** Returns the names of what it stopped, started or reconfigured. */
  async run(): Promise<string[]> {
    const call = this.#call;
    const performer = this.#performer;
    await call.until(performer.untilSettled());
    const before = this.#host.inForce;
    if (!before) return this.#host.open().then(() => []);
    const after = new Comparer(await call.until(this.#host.reopen(before)), performer);
    const changes = await call.until(after.compareOrThrow());

    const ranBefore = performer.running();
    try {
      await this.#changeTo(after, changes);
    } catch (error) {
      call.throwIfFailed();
      await this.#restore(before, error);
      throw error;
    } finally {
      call.letGo();
      if (!call.hasFailed) this.#stopErrors.push(...(await performer.release(performer.running())));
    }
    call.throwIfFailed();
    if (this.#stopErrors.length > 0) throw new ShutdownError(this.#stopErrors);
    return this.#namesOfChanged(ranBefore);
  }

  /** Goes back to the old config, after `error` has ended the change to the new one. */
  async #restore(before: Planner, error: unknown): Promise<void> {
    try {
      await this.#call.until(this.#performer.untilSettled());
      const comparer = new Comparer(before, this.#performer);
      await this.#changeTo(comparer, await this.#call.until(comparer.compare()));
    } catch (again) {
      this.#call.throwIfFailed();
      if (error instanceof Error) error.message += `\n  the old options failed too: ${messageOf(again)}`;
    }
  }

  /** An `init` may register plugins or start modules, so this goes round until nothing is left to do. */
  async #changeTo(comparer: Comparer, first: Changes): Promise<void> {
    const call = this.#call;
    this.#earlier = new Set(this.#performer.running());
    // What has not changed must outlive the gap in which its dependants are down.
    call.hold([...this.#earlier]);
    let changes = first;
    do {
      await this.#stop(this.#earlierOf([...changes.stop, ...changes.restart]));
      this.#host.inForce = comparer.planner;
      await this.#reconfigure(changes);
      this.#host.forgetModels();

      await this.#swapHolds(await call.until(comparer.compare()));
      await call.until(this.#performer.untilSettled());
      this.#handOverLateHolds();

      changes = await call.until(comparer.compareOrThrow());
      this.#emptyDroppedHolds(changes);
    } while (this.#isLeftToDo(changes));
  }

  #isLeftToDo({ stop, restart, reconfigure, unmet }: Changes): boolean {
    return unmet.length > 0 || this.#earlierOf([...stop, ...restart, ...reconfigure.map(({ id }) => id)]).length > 0;
  }

  #earlierOf(ids: readonly string[]): Instance[] {
    const instances = ids.flatMap((id) => this.#performer.available(id) ?? []);
    return instances.filter((instance) => this.#earlier.has(instance));
  }

  async #stop(outdated: readonly Instance[]): Promise<void> {
    const running = this.#performer.running();
    this.#stopErrors.push(...(await this.#call.until(this.#performer.evict(outdated))));
    for (const instance of running) if (instance.state === 'stopped') this.#stopped.add(instance);
  }

  /** A resource that declines its new options is restarted, with its dependants. */
  async #reconfigure(changes: Changes): Promise<void> {
    for (const step of changes.reconfigure) {
      const [instance] = this.#earlierOf([step.id]);
      if (instance?.state !== 'running') continue;
      if (await this.#call.until(reconfigure(this.#performer.runner, instance, step))) this.#reconfigured.add(instance);
      else await this.#stop([instance]);
    }
  }

  /** Meets each want again whose hold has not got what the new config gives it. */
  async #swapHolds(changes: Changes): Promise<void> {
    this.#emptyDroppedHolds(changes);
    const claimFor = (asked: Asked): Claim => {
      const { owner } = changes.holdOf.get(asked) as Hold;
      return claimOf(asked.want, owner instanceof Instance ? owner : undefined);
    };
    for (const group of changes.unmet) {
      this.#call.throwIfFailed();
      await this.#meet(group.map(claimFor));
    }
  }

  /** A hold whose want has left the config stays, in case a later reload brings that back. */
  #emptyDroppedHolds({ dropped, holdOf }: Changes): void {
    for (const asked of dropped)
      this.#performer.holds.add({ ...(holdOf.get(asked) as Hold), instances: [], status: undefined });
  }

  /** A new instance asks again for what its `init` needs. What its predecessor asked for later, it takes over. */
  #handOverLateHolds(): void {
    const { holds } = this.#performer;
    for (const stopped of this.#stopped) {
      const successor = this.#performer.available(stopped.step.id);
      if (!successor) continue;
      for (const { want, tie, status, instances } of holds.of(stopped)) {
        const isLate = want?.name !== undefined && tie !== 'init' && status !== 'paused';
        if (isLate && !holds.find(successor, want)) grant(claimOf(want, successor), instances, holds);
      }
    }
  }

  #namesOfChanged(ranBefore: readonly Instance[]): string[] {
    const idsBefore = new Set(ranBefore.map(({ step }) => step.id));
    const changed = ranBefore.filter((instance) => instance.state !== 'running' || this.#reconfigured.has(instance));
    const added = this.#performer.running().filter(({ step }) => !idsBefore.has(step.id));
    return [...changed, ...added].filter(({ step }) => !step.origin.isReplaced).map(({ step }) => step.name);
  }
}
