import type { ApplicationState, BootstrapOptions } from '../contract/scope.js';
import { type BootstrapError, BootwrightError, ShutdownError } from '../diagnostics/errors.js';
import type { Step } from '../plan/step.js';
import { Call } from './call.js';
import { Calls } from './calls.js';
import { HELD_UP } from './failure.js';
import { admit } from './gate.js';
import type { Host } from './host.js';
import { type Grant, Instance, isModuleStart, keyOf, type Want } from './instance.js';
import { Performer } from './performer.js';
import { reconcile } from './reconcile.js';
import { need, Wanted } from './wanted.js';

const ignore = (): void => {};

const HOOKS: Step = {
  id: 'onshutdown',
  name: 'onShutdown',
  options: {},
  needs: [],
  definition: { init: ignore },
  origin: { name: 'onShutdown', kind: 'code', source: 'code', path: [] },
};

/** The state of one application, and the door by which every request comes in. */
export class Runtime {
  readonly performer: Performer;
  readonly wanted = new Wanted();
  readonly calls: Calls;
  /** The ids of what a stop or a reload that is under way has given up. */
  readonly drained = new Set<string>();
  /** Once it has stopped, only a `bootstrap` starts it again. */
  staysStopped = false;
  /** The state when nothing is going on. */
  #rest: 'idle' | 'ready' | 'stopped' = 'idle';
  #stop?: Promise<void>;
  readonly #moduleStops = new Map<string | undefined, Promise<void>>();
  /** Resolves when the reloads that have been asked for have ended. */
  #reloads?: Promise<unknown>;
  /** Each wakes a request that waits for them, and says whether they have ended. */
  readonly #waiting: ((hasEnded: boolean) => void)[] = [];
  #lifetime?: AbortController;
  #hooks: (() => unknown)[] = [];

  constructor(host: Host) {
    this.performer = new Performer(host);
    this.calls = new Calls(this.performer, this.wanted, {
      application: () => this.#stop,
      module: (name) => this.#moduleStops.get(name),
      onLong: () => this.#wake(false),
    });
  }

  get state(): ApplicationState {
    if (this.#stop) return 'stopping';
    if (this.#reloads) return 'reloading';
    const isStarting = this.#rest !== 'ready' && [...this.calls.all].some(({ work }) => work);
    return isStarting ? 'starting' : this.#rest;
  }

  get isQuiet(): boolean {
    return this.calls.all.size === 0 && this.performer.tracker.asker === undefined;
  }

  /** As `state`, and `stopping` also while that module is. */
  stateOf(module: string | undefined): ApplicationState {
    return this.#moduleStops.has(module) ? 'stopping' : this.state;
  }

  get lifetime(): AbortSignal {
    this.#lifetime ??= new AbortController();
    return this.#lifetime.signal;
  }

  /** An override, which is never started or stopped. */
  provide(step: Step, value: unknown): void {
    const instance = new Instance(step, 'given');
    instance.result = { value };
    this.performer.add(instance);
    this.performer.show(instance);
  }

  /** The instance whose code is asking: `owner`, for a request through its context, for as long as that lives. */
  askerOr(owner?: Instance): Instance | undefined {
    const { tracker } = this.performer;
    return owner && (owner.state !== 'stopped' || tracker.isActive(owner)) ? owner : tracker.asker;
  }

  /**
   * Hands out an available instance at once, if the gate allows it. What is handed out is not rolled back, and with
   * `isAsked` it is wanted by its name from now on.
   */
  take(instance: Instance, want: Want, asker: Instance | undefined, isAsked: boolean): boolean {
    const verdict = admit({ application: this.stateOf(want.module), instance: instance.state, asker: asker?.state });
    if (verdict === 'lend' && asker) need(asker, instance, 'late');
    if (verdict !== 'keep') return verdict === 'lend';
    if (!isAsked && this.performer.tracker.isObserving) return true;
    if (instance.state === 'unwanted') {
      const want = { ids: [instance.step.id], steps: new Map(), since: 0 };
      for (const resumed of reconcile(this.performer.instances, { want }).resume) resumed.state = 'running';
    }
    if (isAsked || asker) this.wanted.grant(askedBy(want, asker), [instance]);
    else this.wanted.hold(instance);
    return true;
  }

  /** Starts `wants`, which are of one scope, when the gate allows it. Gives the instances that were asked for. */
  request(wants: readonly Want[], asker: Instance | undefined, options: BootstrapOptions): Promise<Instance[]> {
    const call = new Call(
      wants.map((want) => askedBy(want, asker)),
      asker,
    );
    const module = wants[0]?.module;
    const isInside = asker !== undefined || (this.stateOf(module) === 'stopping' && this.performer.tracker.isInside);
    call.mayRestart = options.restart !== false && !isInside;
    const verdict = (): string =>
      admit({
        application: this.stateOf(module),
        asker: asker?.state,
        mayRestart: call.mayRestart,
        staysStopped: this.staysStopped,
      });

    return this.calls.during(call, options.signal, async () => {
      for (let isPatient = true; verdict() !== 'start'; ) {
        if (!call.mayRestart) {
          const taken = await this.#takeAll(call);
          if (taken) return taken;
          if (verdict() === 'start') break;
          if (verdict() === 'refuse' || !isPatient) call.stop(this.#whyNot(call));
        }
        isPatient = await call.until(this.#turnOf(module));
        call.mayRestart &&= isPatient;
      }
      await this.meet(call, true);
      return call.roots;
    });
  }

  /** Starts what `call` wants, past the gate. */
  meet(call: Call, resumes: boolean): Promise<void> {
    if (this.#rest === 'stopped') [this.#rest, this.staysStopped] = ['idle', false];
    return this.calls.meet(call, resumes, () => {
      if (!call.asker) this.#rest = 'ready';
    });
  }

  /** Where nothing may start: what `call` wants, if it is all there. A whole scope may have begun to drain. */
  async #takeAll(call: Call): Promise<Instance[] | undefined> {
    const { host } = this.performer;
    const [first] = call.wants;
    if (first && first.name === undefined) {
      const schedule = await call.until(host.schedule(call.wants).catch(ignore));
      const ids = schedule?.phases.flatMap(({ roots }) => roots.map(({ id }) => id));
      if (!ids?.every((id) => this.performer.available(id) || this.drained.has(id))) return undefined;
      const instances = ids.flatMap((id) => this.performer.available(id) ?? []);
      const isNew = (this.wanted.grants.get(keyOf(first))?.status ?? 'held') === 'held';
      if (isNew && !call.asker && this.stateOf(first.module) === 'reloading')
        this.wanted.grant(first, instances, 'open');
      return instances;
    }
    const instances = call.wants.map((want) => this.performer.available(host.idOf(want)));
    const areTaken = instances.every(
      (one, index) => one && this.take(one, call.wants[index] as Want, call.asker, true),
    );
    return areTaken ? (instances as Instance[]) : undefined;
  }

  #whyNot({ wants, asker }: Call): string {
    const module = wants[0]?.module;
    if (this.#stop) return 'the application is shutting down';
    if (this.state === 'stopped') return 'the application has shut down';
    if (this.#moduleStops.has(module)) return `the module ${module} is shutting down`;
    if (asker && asker.state !== 'running') return `${asker.step.name}, which asked, is being stopped`;
    return HELD_UP;
  }

  /** Resolves when what is in the way has ended, or with `false` when a reload has been held up for long. */
  #turnOf(module: string | undefined): Promise<boolean> {
    const stop = this.#stop ?? this.#moduleStops.get(module);
    return stop?.catch(ignore).then(() => true) ?? new Promise((wake) => this.#waiting.push(wake));
  }

  #wake(hasEnded: boolean): void {
    for (const wake of this.#waiting.splice(0)) wake(hasEnded);
  }

  /** Runs a reload when the earlier ones have ended. Until the last has, requests from outside start nothing. */
  async reloading<Result>(work: (call: Call) => Promise<Result>): Promise<Result> {
    const call = new Call();
    if (this.#stop || this.staysStopped) call.stop(this.#whyNot(call));
    call.throwIfFailed();
    const earlier = this.#reloads;
    const reload = this.calls.during(call, undefined, async () => {
      await call.until(earlier);
      return work(call);
    });
    const reloads: Promise<unknown> = reload.catch(ignore).then(() => {
      if (this.#reloads !== reloads) return;
      this.#reloads = undefined;
      this.#wake(true);
    });
    this.#reloads = reloads;
    await reloads;
    return reload;
  }

  /** Resolves when no start, rollback or module's stop is under way. */
  async settled(): Promise<void> {
    for (;;) {
      const busy = [...[...this.calls.all].flatMap(({ work }) => work ?? []), ...this.#moduleStops.values()];
      if (busy.length === 0) return;
      await Promise.allSettled(busy);
    }
  }

  /** In an `init`, `hook` is a part of that instance's stop. Otherwise it runs when the next shutdown begins. */
  onShutdown(hook: () => unknown): void {
    const { asker } = this.performer.tracker;
    (asker && !asker.result ? asker.hooks : this.#hooks).push(hook);
  }

  /** Fails every call and stops every instance. `last` runs after the last `dispose`, and gives its failures. */
  shutdown(last: () => Promise<BootstrapError[]>): Promise<void> {
    for (const call of this.calls.all)
      if (!this.#stop || call.mayRestart) call.stop('the application is shutting down');
    if (this.#stop) return this.#stop;
    const hooks = new Instance(HOOKS, 'cancelled');
    hooks.hooks = this.#hooks.splice(0);
    this.#stop = Promise.resolve().then(async () => {
      const errors = await this.calls.stopper.stop([hooks, ...evicted]);
      errors.push(...(await last()));
      this.#endStop(() => true);
      this.wanted.clear();
      const lifetime = this.#lifetime;
      [this.#stop, this.#reloads, this.#lifetime, this.#rest] = [undefined, undefined, undefined, 'stopped'];
      lifetime?.abort(stoppedError());
      refuse(errors);
    });
    const stop = this.#stop;
    const evicted = this.drain(this.performer.all());
    for (const watcher of this.performer.watchers) watcher.stopping(stop);
    return stop;
  }

  /** Stops the module's own instances and those that need them. What they shared stays. */
  async stopModule(module: string): Promise<void> {
    const { asker } = this.performer.tracker;
    while (this.#reloads && !this.#stop && !asker) await this.#reloads;
    const isIts = ({ module: other }: { module?: string }): boolean => other === module;
    for (const call of this.calls.all) if (call.wants.some(isIts)) call.stop(`the module ${module} is shutting down`);
    const running = this.#moduleStops.get(module);
    // That stop is waiting for this `dispose`.
    if (asker && (running || this.#stop)) return;
    if (running) return running;

    const stop = Promise.resolve().then(async () => {
      const errors = [...(await this.calls.stopper.stop(evicted)), ...(await this.calls.release(evicted))];
      this.#endStop((call) => call.wants.some(isIts), evicted);
      this.#moduleStops.delete(module);
      refuse(errors);
    });
    this.#moduleStops.set(module, stop);
    const evicted = this.drain(this.performer.all().filter(({ step }) => isIts(step)));
    for (const grant of this.grants()) {
      const { want, instances } = grant;
      const hasLost = want.name !== undefined && instances.some(({ state }) => state === 'draining');
      if (isIts(want) || (hasLost && !isModuleStart(want))) grant.status = 'held';
    }
    return stop;
  }

  /** Gives up `instances` and their dependants for good, and gives them all. */
  drain(instances: Iterable<Instance>): Instance[] {
    const evicted = this.calls.evict(instances);
    for (const { step, state } of evicted) if (state === 'draining') this.drained.add(step.id);
    return evicted;
  }

  /** A request that was made during a stop starts nothing after it. */
  #endStop(isAffected: (call: Call) => boolean, evicted?: readonly Instance[]): void {
    for (const call of this.calls.all)
      if (!call.mayRestart && isAffected(call)) call.stop('it was asked for during a stop');
    if (!evicted) this.drained.clear();
    else if (!this.#stop) for (const { step } of evicted) this.drained.delete(step.id);
  }

  /** Those of callers outside, then those of each instance. */
  grants(): Grant[] {
    return [this.wanted, ...this.performer.all()].flatMap(({ grants }) => [...(grants?.values() ?? [])]);
  }
}

function askedBy(want: Want, by: Instance | undefined): Want {
  return by ? { ...want, by, isLate: by.state !== 'starting' } : want;
}

function stoppedError(): Error {
  return new BootwrightError({ code: 'aborted', message: 'the application has shut down' });
}

function refuse(errors: readonly BootstrapError[]): void {
  if (errors.length > 0) throw new ShutdownError(errors);
}
