import { type BootstrapError, messageOf, ShutdownError } from '../diagnostics/errors.js';
import { Call } from '../lifecycle/call.js';
import { type Grant, type Instance, isModuleStart, keyOf, type Want } from '../lifecycle/instance.js';
import { reconfigure } from '../lifecycle/reconfigure.js';
import { type Comparison, compare } from './compare.js';
import type { Kernel } from './kernel.js';
import { refuseLosses } from './reload-losses.js';
import { Setup } from './setup.js';

async function readAgain(kernel: Kernel, before: Setup): Promise<Setup> {
  const after = await Setup.read(kernel.given, kernel.openConfig());
  for (const name of before.loaded.keys()) if (after.modules.find(name)) await after.load(name);
  await refuseLosses(before, after);
  return after;
}

/** A whole scope or a Bootstrap method starts alone, in the order of asking; then all else together. */
function groupsOf({ unmet }: Comparison): Want[][] {
  const isAlone = ({ grant, isMethod }: Comparison['unmet'][number]): boolean =>
    isMethod || grant.want.name === undefined;
  const together = unmet.filter((one) => !isAlone(one)).map(({ grant }) => grant.want);
  return [...unmet.filter(isAlone).map(({ grant }) => [grant.want]), ...(together.length > 0 ? [together] : [])];
}

/** One reload. `call` keeps alive what has not changed, over the gap in which nothing else may need it. */
export class Reload {
  readonly #kernel: Kernel;
  readonly #call: Call;
  readonly #errors: BootstrapError[] = [];
  /** What the instances that were stopped had asked for after their `init`. Their successors take it over. */
  #late: Grant[] = [];
  readonly #reconfigured = new Set<Instance>();

  constructor(kernel: Kernel, call: Call) {
    this.#kernel = kernel;
    this.#call = call;
  }

  /** Gives the names of what it stopped, started or reconfigured. */
  async run(): Promise<string[]> {
    const [kernel, call] = [this.#kernel, this.#call];
    await call.until(kernel.runtime.settled());
    const before = kernel.current;
    if (!before) return kernel.load().then(() => []);
    const after = await call.until(readAgain(kernel, before));
    const first = await this.#compare(after, true);
    const earlier = this.#running();
    try {
      await this.#converge(after, first);
    } catch (error) {
      call.throwIfFailed();
      await this.#restore(before).catch((again: unknown) => {
        call.throwIfFailed();
        if (error instanceof Error) error.message += `\n  the old options failed too: ${messageOf(again)}`;
      });
      throw error;
    } finally {
      call.roots.length = 0;
      if (!call.hasFailed) this.#errors.push(...(await kernel.runtime.calls.release(this.#running())));
    }
    call.throwIfFailed();
    if (this.#errors.length > 0) throw new ShutdownError(this.#errors);
    const ids = new Set(earlier.map(({ step }) => step.id));
    return [
      ...earlier.filter((instance) => instance.state !== 'running' || this.#reconfigured.has(instance)),
      ...this.#running().filter(({ step }) => !ids.has(step.id)),
    ]
      .filter(({ step }) => !step.origin.isReplaced)
      .map(({ step }) => step.name);
  }

  #running(): Instance[] {
    const running = this.#kernel.runtime.performer.all().filter(({ state }) => state === 'running');
    return running.sort((a, b) => a.settledAt - b.settledAt);
  }

  /** With `mustBeSound`, it rejects if a fresh start would find a fault in the config. */
  async #compare(root: Setup, mustBeSound: boolean): Promise<Comparison> {
    const kernel = this.#kernel;
    const comparison = await this.#call.until(compare(kernel, root));
    const wants = comparison.wanted.map(({ want }) => want);
    if (mustBeSound) await this.#call.until(kernel.scheduleIn(root, wants));
    return comparison;
  }

  async #restore(before: Setup): Promise<void> {
    await this.#call.until(this.#kernel.runtime.settled());
    await this.#converge(before, await this.#compare(before, false));
  }

  /**
   * Stops what is outdated, puts `root` in force and starts what is wanted. An `init` may register plugins or start
   * modules, so that is done again until nothing is left; no instance is replaced that this has started itself.
   */
  async #converge(root: Setup, first: Comparison): Promise<void> {
    const { runtime } = this.#kernel;
    const earlier = new Set(this.#running());
    for (const instance of earlier) this.#call.roots.push(instance);
    for (let { outdated, reconfigurable } = first; ; ) {
      await this.#stop(outdated);
      this.#kernel.current = root;
      await this.#reconfigure(reconfigurable);
      this.#kernel.forgetModels();
      runtime.drained.clear();
      const current = await this.#compare(root, false);
      this.#forget(current);
      for (const wants of groupsOf(current)) {
        this.#call.throwIfFailed();
        const call = new Call(wants);
        await runtime.calls.during(call, undefined, () => runtime.meet(call, false));
      }
      await this.#call.until(runtime.settled());
      this.#handOver();
      const next = await this.#compare(root, true);
      outdated = next.outdated.filter((instance) => earlier.has(instance));
      reconfigurable = new Map([...next.reconfigurable].filter(([instance]) => earlier.has(instance)));
      this.#forget(next);
      if (outdated.length + reconfigurable.size + next.unmet.length === 0) return;
    }
  }

  async #stop(outdated: readonly Instance[]): Promise<void> {
    const { runtime } = this.#kernel;
    const evicted = runtime.drain(outdated);
    this.#errors.push(...(await this.#call.until(runtime.calls.stopper.stop(evicted))));
    const grants = evicted.flatMap((instance) => [...(instance.grants?.values() ?? [])]);
    this.#late.push(...grants.filter(({ want, status }) => want.isLate && status !== 'held'));
  }

  /** Dependencies first, since one that declines is restarted with its dependants. */
  async #reconfigure(steps: Comparison['reconfigurable']): Promise<void> {
    const { performer } = this.#kernel.runtime;
    for (const [instance, step] of steps) {
      if (instance.state !== 'running') continue;
      const taking = reconfigure(performer, instance, step);
      // A stop waits for it, as for an `init`.
      instance.work = taking.then(() => {
        instance.work = undefined;
      });
      if (await this.#call.until(taking)) this.#reconfigured.add(instance);
      else await this.#stop([instance]);
    }
  }

  #handOver(): void {
    const { performer, wanted } = this.#kernel.runtime;
    for (const { want } of this.#late) {
      const by = performer.available(want.by?.step.id ?? '');
      if (by && !by.grants?.has(keyOf(want))) wanted.grant({ ...want, by, ifConfigured: true }, [], 'open');
    }
  }

  /** Lets go of what a fresh start would not keep. A module that was shut down stays so until a `bootstrap`. */
  #forget({ dropped }: Comparison): void {
    const { runtime } = this.#kernel;
    for (const grant of dropped) [grant.status, grant.instances] = ['dropped', []];
    for (const { grants } of [runtime.wanted, ...runtime.performer.all()]) {
      for (const [key, grant] of grants ?? []) {
        if (grant.status !== 'held') continue;
        if (grant.want.by && isModuleStart(grant.want)) grant.instances = [];
        else grants?.delete(key);
      }
    }
  }
}
