import type { BootstrapError } from '../diagnostics/errors.js';
import type { Step } from '../plan/step.js';
import { formatChain } from '../text/names.js';
import { Call } from './call.js';
import { abortError, errorOf, failureIn } from './failure.js';
import type { Phase } from './host.js';
import { type Instance, isModuleStart, type Want } from './instance.js';
import type { Performer } from './performer.js';
import { type Actions, behindOtherStops, circleOf, claimedBy, keptBy, reconcile } from './reconcile.js';
import { errorOfFailed, Starter } from './starter.js';
import { Stopper } from './stopper.js';
import type { Wanted } from './wanted.js';

export interface Stops {
  /** The stop of the application, while there is one. */
  application(): Promise<unknown> | undefined;
  module(name: string | undefined): Promise<unknown> | undefined;
  /** One instance's stop has been running for long. */
  onLong(): void;
}

/** The calls in progress. Each changes what is wanted, asks `reconcile` what follows, and has that done. */
export class Calls {
  readonly all = new Set<Call>();
  readonly stopper: Stopper;
  readonly #starter: Starter;
  readonly #performer: Performer;
  readonly #wanted: Wanted;
  readonly #stops: Stops;
  /** Rollbacks after failures that an `init` caught. */
  readonly #tidying = new Set<Promise<unknown>>();

  constructor(performer: Performer, wanted: Wanted, stops: Stops) {
    this.#performer = performer;
    this.#wanted = wanted;
    this.#stops = stops;
    this.#starter = new Starter(performer, {
      started: (instance) => this.#tidyAfter(instance),
      outlived: (orphan) => void this.stopper.stop([orphan]),
    });
    this.stopper = new Stopper(performer, {
      long: stops.onLong,
      unblocked: (successors) => this.#starter.launch(successors),
    });
  }

  /** Makes `call` one that a shutdown, its signal or the stop of its asker can fail, until `work` has ended. */
  async during<Result>(call: Call, signal: AbortSignal | undefined, work: () => Promise<Result>): Promise<Result> {
    const { asker } = call;
    const onAbort = (): void => call.abort('its signal was aborted', signal?.reason);
    if (signal?.aborted) onAbort();
    call.throwIfFailed();
    signal?.addEventListener('abort', onAbort);
    this.all.add(call);
    if (asker) asker.calls = (asker.calls ?? new Set()).add(call);
    try {
      return await work();
    } finally {
      signal?.removeEventListener('abort', onAbort);
      this.all.delete(call);
      // What an `init` did not get is part of how it started, and what a leaving instance claimed goes with it.
      const isKept =
        call.hasFailed && (!call.wants[0]?.isLate || (call.roots.length > 0 && asker?.state !== 'running'));
      if (!isKept) asker?.calls?.delete(call);
      if (this.all.size === 0) this.#performer.tracker.rest();
    }
  }

  /**
   * Starts what `call` wants. If that fails, all that it alone needed is rolled back before the promise rejects. With
   * `resumes`, so are the modules that its instances once started and that have been stopped since.
   */
  meet(call: Call, resumes: boolean, onMet: () => void): Promise<void> {
    const { asker } = call;
    const hasSeenFailure = [...(asker?.calls ?? [])].some(({ hasFailed }) => hasFailed);
    // An `init` shares the failures of the start that it is part of, until it has seen one and asks again.
    const since = asker?.state === 'starting' && !hasSeenFailure ? 0 : this.#starter.clock;
    const work = async (): Promise<void> => {
      try {
        const granted = await this.#startPhases(call, call.wants, since);
        if (resumes && asker?.state !== 'starting') await this.#resumeModules(call, since);
        call.throwIfFailed();
        for (const [index, want] of call.wants.entries())
          this.#wanted.grant(want, granted[index] ?? [], call.isDetached ? 'open' : 'met');
        onMet();
      } catch (error) {
        call.fail(error);
        await this.#rollBack(call);
        call.throwIfFailed();
      }
      const claimed = call.hasSpared ? claimedBy(call, this.#performer.instances) : [];
      call.planned.length = 0;
      if (asker?.state !== 'starting') await Promise.all([this.release(claimed, call), ...this.#tidying]);
    };
    const working = work();
    call.work = working.catch(() => {});
    return working;
  }

  /** Gives the instances of each want. */
  async #startPhases(call: Call, wants: readonly Want[], since: number): Promise<Instance[][]> {
    const planning = call.until(this.#performer.host.schedule(wants)).then((schedule) => {
      call.planned.push(schedule.steps);
      return schedule;
    });
    call.planning = planning.catch(() => {});
    const { phases, steps } = await planning;
    const preloading = this.#preload(steps.values());
    if (preloading.length > 0) await call.until(Promise.allSettled(preloading));

    const granted = wants.map((): Instance[] => []);
    for (const planned of phases) {
      const phase = planned.current ? await call.until(planned.current()) : planned;
      if (phase !== planned) call.planned.push(phase.steps);
      const roots = await this.#start(call, phase, since);
      phase.roots.forEach(({ want }, index) => {
        granted[want]?.push(roots[index] as Instance);
      });
      if (call.isDetached) break;
    }
    return granted;
  }

  /** While an `init` runs, every promise is tracked, and the loading of modules makes a great many. */
  #preload(steps: Iterable<Step>): Promise<unknown>[] {
    const loading: Promise<unknown>[] = [];
    for (const { id, definition, options } of steps)
      if (definition.preload && !this.#performer.instances.has(id))
        loading.push((async () => definition.preload?.(options))());
    return loading;
  }

  async #start(call: Call, phase: Phase, since: number): Promise<Instance[]> {
    const { instances } = this.#performer;
    const ids = phase.roots.map(({ id }) => id);
    let actions: Actions;
    for (;;) {
      call.throwIfFailed();
      actions = reconcile(instances, { want: { ids, steps: phase.steps, since } });
      const blocked = actions.start.find(({ module }) => this.#stops.module(module));
      if (!blocked) break;
      if (!call.mayRestart) throw abortError(`the module ${blocked.module} is shutting down`, blocked.name);
      await call.until(this.#stops.module(blocked.module)?.catch(() => {}));
    }
    for (const instance of actions.resume) instance.state = 'running';
    const created = this.#starter.create(actions.start);
    const roots = ids.map((id) => instances.get(id)?.at(-1) as Instance);
    for (const root of roots) {
      call.roots.push(root);
      if (root.result || call.pending.has(root)) continue;
      call.pending.add(root);
      root.waiters = root.waiters.concat(call);
    }
    const failed = roots.find(({ state }) => state === 'failed');
    if (failed) call.fail(errorOfFailed(failed));
    this.#starter.shareFailures(created);
    if (!call.hasFailed) this.#starter.launch(created);
    // The `init` may not be waiting for this call at all, and then it will have ended a moment later.
    if (call.asker?.state === 'starting' && circleOf(call, call.asker)) setImmediate(() => this.#breakCircles(call));
    await call.arrival();
    return roots;
  }

  /** Having asked for a module to start orders nothing, so that wait gives way. Any other circle is an error. */
  #breakCircles(call: Call): void {
    const asker = call.asker as Instance;
    for (let circle = circleOf(call, asker); circle && asker.state === 'starting'; circle = circleOf(call, asker)) {
      const moduleStart = circle.find(({ call: link }) => link?.wants.some(isModuleStart))?.call;
      if (moduleStart instanceof Call) {
        moduleStart.detach();
        continue;
      }
      const names = circle.map(({ instance }) => instance.step.name);
      const failure = failureIn(asker.step, {
        code: 'dependency-cycle',
        message: `resources ask for each other in a circle: ${formatChain([...names, names[0] as string])}`,
        hint: 'let one of them look the other up when it is used; a method reaches the plugin that it replaces with getPluginResource',
      });
      call.fail(errorOf(failure));
    }
  }

  async #resumeModules(call: Call, since: number): Promise<void> {
    for (;;) {
      const unmet = this.#wanted.unmetModuleStarts();
      const kept = unmet.length > 0 ? keptBy(call.roots, this.#performer.instances) : undefined;
      const grant = unmet.find(({ want }) => kept?.has(want.by as Instance));
      if (!grant) return;
      const [instances = []] = await this.#startPhases(call, [grant.want], since);
      this.#wanted.grant(grant.want, instances);
    }
  }

  async #rollBack(call: Call): Promise<void> {
    const { asker, mayRestart } = call;
    // An `init` that fails too takes the outer call with it, and one that goes on tidies up when it ends.
    if (asker && asker.state !== 'running') return;
    const stop = this.#stops.application();
    const rollback =
      stop?.then(
        () => [],
        () => [],
      ) ?? this.release(claimedBy(call, this.#performer.instances), call);
    // A `dispose` may be waiting for the caller, as a server does for a request.
    if (call.wasStopped && !mayRestart) return;
    const errors = await rollback;
    try {
      call.throwIfFailed();
    } catch (error) {
      if (error instanceof Error)
        for (const { message } of errors) error.message += `\n  while rolling back, ${message}`;
    }
  }

  #tidyAfter({ calls }: Instance): void {
    const failed = calls && [...calls].filter(({ hasFailed }) => hasFailed);
    if (!failed?.length) return;
    const tidying = this.release(failed.flatMap((call) => claimedBy(call, this.#performer.instances)));
    this.#tidying.add(tidying);
    void tidying.then(() => this.#tidying.delete(tidying));
  }

  /**
   * Lets go of `instances`, and stops those that nothing else keeps alive. Gives the failures. A `dispose` may be waiting
   * for a request, so `by` one it does not wait for what lies behind another stop.
   */
  async release(instances: readonly Instance[], by?: Call): Promise<BootstrapError[]> {
    if (instances.length === 0) return [];
    // A call that is still planning may turn out to need them.
    await Promise.all([...this.all].map(({ planning }) => planning));
    if (this.#stops.application()) return [];
    const all = this.#performer.instances;
    const active = [...this.all].filter(({ hasFailed }) => !hasFailed);
    for (const call of active) call.hasSpared ||= call.planned.length > 0;
    const kept = [
      ...[...this.#wanted.grants.values()].flatMap((grant) => grant.instances),
      ...active.flatMap((call) => (call.asker ? [] : claimedBy(call, all))),
    ];
    const { stop } = reconcile(all, { release: { instances, kept } });
    this.stopper.giveUp(stop, 'unwanted');
    const behind = by && !by.mayRestart ? behindOtherStops(stop) : new Set<Instance>();
    const errors = await this.stopper.stop(stop.filter((instance) => !behind.has(instance)));
    void this.stopper.stop([...behind]);
    return errors;
  }

  /** Gives up `instances` and their dependants for good, whoever wants them. `stopper.stop` then stops what it gives. */
  evict(instances: Iterable<Instance>): Instance[] {
    const { stop } = reconcile(this.#performer.instances, { evict: instances });
    const evicted = new Set(stop);
    for (const call of this.all) {
      const lost = call.work && call.roots.find((root) => evicted.has(root));
      if (lost) call.stop(`${lost.step.name} is being stopped`);
    }
    this.stopper.giveUp(stop, 'draining');
    return stop;
  }
}
