import { type BootstrapError, formatChain, ShutdownError } from '../diagnostics/errors.js';
import type { Step } from '../plan/catalog.js';
import { errorOf, failureIn } from './failure.js';
import { Host, type HostOptions } from './host.js';
import { appended, Call, defer, Instance } from './instance.js';
import { waitPath, withDependants } from './order.js';
import { errorOfInstance, Starter } from './starter.js';
import { Stopper } from './stopper.js';

function abortError(call: Call | undefined, why: string, cause?: unknown): BootstrapError {
  const chain = (call?.awaited ?? []).slice(0, 1).map(({ step }) => step.name);
  const resource = chain[0] ?? '';
  return errorOf({
    code: 'aborted',
    message: `the start${resource && ` of ${resource}`} was given up: ${why}`,
    cause,
    resource,
    chain,
  });
}

/** Keeps track of who needs which instance, and so of what to start, keep and give up. */
export class Runtime {
  readonly host: Host;
  /** The instances that have not been given up, by id. */
  readonly live = new Map<string, Instance>();
  readonly #stopper: Stopper;
  readonly #starter: Starter;
  readonly #calls = new Map<Call, Promise<unknown>>();
  /** Calls that have failed and still hold their instances. */
  readonly #failed = new Set<Call>();
  /** The overrides, which are never started or stopped. */
  readonly #given = new Set<Instance>();
  /** Rollbacks after failures that an `init` caught. */
  readonly #tidying = new Set<Promise<unknown>>();
  #failures = 0;

  constructor(options: HostOptions) {
    this.host = new Host(options);
    this.#stopper = new Stopper(this.host);
    this.#starter = new Starter(this.host, this.#stopper, (instance) => this.#settled(instance));
  }

  provide(step: Step, value: unknown): void {
    const instance = Object.assign(new Instance(step), { state: 'started', value, holds: 1 });
    this.#given.add(instance);
    this.live.set(step.id, instance);
    this.host.show(instance);
  }

  /** The instances that a shutdown would stop. */
  running(): Instance[] {
    return [...this.live.values()].filter((instance) => !this.#given.has(instance));
  }

  /** Takes a started instance at once, as a finished call would. A `dispose` may take what is still up. */
  take(id: string): Instance | undefined {
    const requester = this.host.current;
    const instance = this.host.visible.get(id);
    if (!instance || requester?.running === 'dispose') return instance;
    if (instance.stop || requester?.stop) return undefined;
    if (requester) requester.need(instance);
    else instance.pinned = true;
    return instance;
  }

  /**
   * Runs `body` as one call. If it fails, all that it alone needed is rolled back before the promise rejects. Made
   * from an `init`, the call's resources become dependencies of that one.
   */
  async call(body: (call: Call) => Promise<void>, signal?: AbortSignal): Promise<void> {
    const requester = this.host.current;
    if (signal?.aborted) throw abortError(undefined, 'its signal was aborted', signal.reason);
    if (requester && (requester.stop || requester.state === 'failed'))
      throw abortError(undefined, `${requester.step.name}, which asked, is being stopped`);
    const call = new Call(requester, requester && !requester.hadFailedCall ? 0 : this.#failures);
    const ended = defer();
    const onAbort = (): void => this.#fail(call, abortError(call, 'its signal was aborted', signal?.reason));
    this.#calls.set(call, ended.promise);
    if (requester) requester.calls = (requester.calls ?? new Set()).add(call);
    signal?.addEventListener('abort', onAbort);
    await new Promise<void>((resolve) => {
      call.interrupt = resolve;
      body(call).then(resolve, (error: unknown) => this.#fail(call, error));
    });
    signal?.removeEventListener('abort', onAbort);
    requester?.calls?.delete(call);
    this.#endPlanning(call);
    const ending = call.hasFailed ? this.#rollBack(call) : this.#keep(call);
    if (ending) await ending;
    if (!requester && this.#tidying.size > 0) await Promise.all(this.#tidying);
    this.#calls.delete(call);
    ended.resolve();
    if (this.#calls.size === 0) {
      // So that nothing that is still scheduled holds on to an application which is let go.
      this.#starter.setTimers();
      this.host.rest();
    }
    if (call.hasFailed) throw call.error;
  }

  /** Resolves when the calls now in progress have ended. */
  async callsEnded(): Promise<void> {
    await Promise.all(this.#calls.values());
  }

  /** Keeps `steps` and all that they need alive for the call, without starting them. */
  hold(call: Call, steps: readonly Step[]): Instance[] {
    if (call.hasFailed) throw call.error;
    const created: Instance[] = [];
    const instanceOf = (step: Step): Instance => {
      const known = this.live.get(step.id);
      if (known && (known.state !== 'failed' || known.failedAt > call.since)) return known;
      const instance = new Instance(step);
      this.live.set(step.id, instance);
      created.push(instance);
      return instance;
    };
    const instances = steps.map(instanceOf);
    for (const instance of created) {
      for (const step of instance.step.needs) instance.link(instanceOf(step));
    }
    for (const instance of instances) {
      instance.holds++;
      call.held.push(instance);
    }
    this.#endPlanning(call);
    return instances;
  }

  /** Starts `steps` together. It never settles if the call fails meanwhile. */
  start(call: Call, steps: readonly Step[]): Promise<void> | undefined {
    const roots = this.hold(call, steps);
    for (const root of roots) {
      if (root.state !== 'started') {
        const refusal = root.state === 'failed' ? errorOfInstance(root) : cycleError(root, call.requester);
        if (refusal) {
          // At once: in a cycle, this call holds the very instance that made it, until a rollback frees both.
          this.#fail(call, refusal);
          throw refusal;
        }
        call.outstanding++;
        root.waiters = appended(root.waiters, call);
      }
      call.roots.push(root);
    }
    if (call.outstanding === 0) return undefined;
    call.arrived = defer();
    this.#starter.activate(roots);
    return call.arrived.promise;
  }

  /** Stops `instances` and their dependants, whoever needs them, and gives the failures. */
  stop(instances: Iterable<Instance>): Promise<BootstrapError[]> {
    const all = [...withDependants(instances)];
    return this.#giveUp(all, all.length);
  }

  /** Gives up every call and stops every instance. `hooks` run first, while all is still up. */
  async shutdown(hooks: Instance | undefined): Promise<void> {
    for (const call of this.#calls.keys()) this.#fail(call, abortError(call, 'the application is shutting down'));
    const errors = await this.#rollBackFailed([...(hooks ? [hooks] : []), ...this.running()]);
    await this.#stopper.idle();
    if (errors.length > 0) throw new ShutdownError(errors);
  }

  #settled(instance: Instance): void {
    const failed = instance.state === 'failed';
    if (failed) instance.failedAt = ++this.#failures;
    for (const call of takeWaiters(instance)) {
      if (call.hasFailed) continue;
      if (failed) this.#fail(call, errorOfInstance(instance));
      else if (--call.outstanding === 0) call.arrived?.resolve();
    }
    if (failed || !instance.hadFailedCall) return;
    const tidying = this.#rollBackFailed();
    this.#tidying.add(tidying);
    void tidying.then(() => this.#tidying.delete(tidying));
  }

  #endPlanning(call: Call): void {
    call.isPlanning = false;
    call.planned.resolve();
  }

  #forget(instance: Instance): void {
    if (this.live.get(instance.step.id) === instance) this.live.delete(instance.step.id);
  }

  #fail(call: Call, error: unknown): void {
    if (call.hasFailed || !call.interrupt) return;
    call.hasFailed = true;
    call.error = error;
    this.#failed.add(call);
    if (call.requester) call.requester.hadFailedCall = true;
    call.interrupt();
  }

  #release(call: Call): Instance[] {
    const { held } = call;
    call.held = [];
    for (const instance of held) instance.holds--;
    return held;
  }

  /** Calls that failed together roll back together, so that none rejects while a shared dependency is still up. */
  #rollBackFailed(also: readonly Instance[] = []): Promise<BootstrapError[]> {
    const failed = [...this.#failed];
    this.#failed.clear();
    const rollback = this.#giveUp(also.concat(failed.flatMap((call) => this.#release(call))), also.length);
    // A shutdown reports the failures of its own stop.
    for (const call of failed) call.rollback = also.length > 0 ? rollback.then(() => []) : rollback;
    return rollback;
  }

  #keep(call: Call): Promise<unknown> | undefined {
    call.interrupt = undefined;
    for (const root of call.roots) {
      if (call.requester) call.requester.need(root);
      else root.pinned = true;
    }
    const unneeded = this.#release(call).filter(isUnneeded);
    return unneeded.length > 0 ? this.#giveUp(unneeded, 0) : undefined;
  }

  async #rollBack(call: Call): Promise<void> {
    // An `init` that fails too takes the outer call with it, and one that goes on tidies up when it ends. Until then
    // all stays as it is, so that nothing is started twice in one start. A rollback may also be waiting for that `init`.
    if (call.requester?.state === 'starting') return;
    // A call that is still planning may turn out to need what this one started.
    const planning = call.held.length > 0 ? [...this.#calls.keys()].filter((other) => other.isPlanning) : [];
    await Promise.all(planning.map((other) => other.planned.promise));
    if (this.#failed.has(call)) void this.#rollBackFailed();
    const errors = (await call.rollback) ?? [];
    if (call.error instanceof Error)
      for (const { message } of errors) call.error.message += `\n  while rolling back, ${message}`;
  }

  /** Gives up those of `candidates` that nothing needs, and the first `forced` in any case, and then what only they needed. */
  #giveUp(candidates: Instance[], forced: number): Promise<BootstrapError[]> {
    const batch = new Set<Instance>();
    for (const [index, instance] of candidates.entries()) {
      if (
        instance.stop ||
        batch.has(instance) ||
        this.#given.has(instance) ||
        (index >= forced && !isUnneeded(instance))
      )
        continue;
      batch.add(instance);
      this.#forget(instance);
      for (const call of [...(instance.calls ?? []), ...takeWaiters(instance)]) {
        if (!call.hasFailed) this.#fail(call, abortError(call, `${instance.step.name} is being stopped`));
        if (this.#failed.delete(call)) for (const held of this.#release(call)) candidates.push(held);
      }
      for (const need of instance.needs) {
        need.holds--;
        candidates.push(need);
      }
    }
    const stop = this.#stopper.stop(batch);
    for (const instance of batch) {
      if (instance.state === 'starting')
        instance.abort(abortError(undefined, `nothing needs ${instance.step.name} any more`));
    }
    return stop;
  }
}

function takeWaiters(instance: Instance): readonly Call[] {
  const waiters = instance.waiters ?? [];
  instance.waiters = undefined;
  return waiters;
}

function isUnneeded({ holds, pinned }: Instance): boolean {
  return holds === 0 && !pinned;
}

function cycleError(wanted: Instance, requester: Instance | undefined): Error | undefined {
  if (!requester?.running) return undefined;
  const path = waitPath(wanted, requester)?.map(({ step }) => step.name);
  if (!path) return undefined;
  const message = `resources ask for each other in a circle: ${formatChain([...path, wanted.step.name])}`;
  return errorOf(
    failureIn(requester.step, {
      code: 'dependency-cycle',
      message,
      hint: 'let one of them look the other up when it is used; a method reaches the plugin that it replaces with getPluginResource',
    }),
  );
}
