import type { ApplicationState, BootstrapOptions, HealthReport } from '../contract/scope.js';
import { type BootstrapError, BootwrightError, ShutdownError } from '../diagnostics/errors.js';
import type { Step } from '../plan/step.js';
import type { Want } from '../plan/want.js';
import { type Admission, admit } from './admit.js';
import { Call } from './call.js';
import { type Claim, claimOf, grant, stopBefore } from './claim.js';
import { Context } from './context.js';
import { abortError } from './failure.js';
import type { StartEach } from './health.js';
import type { Host, Listener } from './host.js';
import type { Instance } from './instance.js';
import { Performer } from './performer.js';
import { Runner } from './runner.js';
import { stopApplication, stopModule } from './shutdown.js';
import { start } from './start.js';
import { Status } from './status.js';

const ignore = (): void => {};

/** The door by which every request comes in. It knows the state of the application, and asks `admit` who may pass. */
export class Lifecycle {
  /** Answers questions about the resources, and changes nothing. */
  readonly status: Status;
  /** Once the application has stopped, only a `bootstrap` starts it again. */
  staysStopped = false;
  readonly #host: Host;
  readonly #performer: Performer;
  /** The state when no call, reload or shutdown is under way. */
  #stateAtRest: 'idle' | 'ready' | 'stopped' = 'idle';
  /** Resolves when the reloads that have been asked for have ended. */
  #reloads?: Promise<unknown>;
  /** Each wakes a request that waits for those reloads. */
  readonly #behindReloads: ((turn: Turn) => void)[] = [];
  #lifetime?: AbortController;
  readonly #hooks: (() => unknown)[] = [];

  constructor(host: Host) {
    const ask = (want: Want, owner: Instance): Promise<unknown> => this.resource(want, owner);
    const runner = new Runner(
      host,
      (instance) => Context.of(instance, host.prepare(instance.step), this.#performer, ask),
      () => this.#wake('blocked'),
    );
    this.#host = host;
    this.#performer = new Performer(host.container, runner);
    this.status = new Status(this.#performer);
  }

  get state(): ApplicationState {
    const { shutdowns, calls } = this.#performer;
    if (shutdowns.has(undefined)) return 'stopping';
    if (this.#reloads) return 'reloading';
    const isStarting = this.#stateAtRest !== 'ready' && [...calls.inProgress].some(({ work }) => work);
    return isStarting ? 'starting' : this.#stateAtRest;
  }

  /** As `state`, and also `stopping` while that module is. */
  stateOf(module: string | undefined): ApplicationState {
    return this.#performer.shutdowns.has(module) ? 'stopping' : this.state;
  }

  get lifetime(): AbortSignal {
    this.#lifetime ??= new AbortController();
    return this.#lifetime.signal;
  }

  get #asker(): Instance | undefined {
    return this.#performer.runner.tracker.asker;
  }

  /** Returns what takes the listener away again. */
  listen(listener: Listener): () => void {
    const { listeners } = this.#performer.runner;
    listeners.add(listener);
    return () => listeners.delete(listener);
  }

  /** Runs code that only looks on. What it reads or takes does not count as read by the `init` that has led to it. */
  observe(work: () => void): void {
    this.#performer.runner.tracker.observe(work);
  }

  provide(override: Step, value: unknown): void {
    this.#performer.provide(override, value);
  }

  /** Starts `wants`, which are of one scope. */
  async bootstrap(wants: readonly Want[], options: BootstrapOptions): Promise<void> {
    await this.#request(wants, this.#asker, options);
  }

  /** Starts one resource and gives its value. `owner` is the instance through whose context it is asked for. */
  async resource(want: Want, owner?: Instance): Promise<unknown> {
    const performer = this.#performer;
    const isOwnerAlive = owner && (owner.state !== 'stopped' || performer.runner.tracker.isActive(owner));
    const asker = isOwnerAlive ? owner : this.#asker;
    // A straggler of a resource that has been shut down is no new call.
    if (owner && !asker && this.state === 'stopped') throw abortError('the application has shut down', want.name);
    const ready = performer.available(this.#host.idOf(want));
    if (ready && this.#take(ready, inOwnScope(want, ready), asker)) return ready.result?.value;
    const [instance] = await this.#request([want], asker, { restart: false });
    if (instance) return instance.result?.value;

    const { diagnostics } = await (await this.#host.open()).scheduleOrThrow([want]);
    const { message = `${want.name} is skipped`, hint } = diagnostics.at(-1) ?? {};
    throw new BootwrightError({ code: 'resource-skipped', message, hint });
  }

  /** Returns the value of a resource that has started, in a box. From then on, no rollback stops it. */
  getResource(want: Want): { readonly value: unknown } | undefined {
    const { calls, holds, runner } = this.#performer;
    const instance = this.#performer.available(this.#host.idOf(want));
    if (!instance) return undefined;
    const asker = this.#asker;
    if (asker) return this.#take(instance, inOwnScope(want, instance), asker) ? instance.result : undefined;
    const mayBeRolledBack =
      instance.state === 'unwanted' || (instance.state === 'running' && calls.inProgress.size > 0);
    if (mayBeRolledBack && !runner.tracker.isObserving) {
      if (instance.state === 'unwanted') this.#performer.takeBack([instance]);
      holds.keep('program', instance, 'none');
    }
    return instance.result;
  }

  /** Hands out an available instance at once if `admit` allows it, and returns whether it did. */
  #take(instance: Instance, want: Want, asker: Instance | undefined): boolean {
    const { holds } = this.#performer;
    const admission = admit({ application: this.stateOf(want.module), instance: instance.state, asker: asker?.state });
    if (admission === 'lend' && asker) stopBefore(asker, instance, holds);
    if (admission !== 'keep') return admission === 'lend';
    if (instance.state === 'unwanted') this.#performer.takeBack([instance]);
    grant(claimOf(want, asker), [instance], holds);
    return true;
  }

  /** Opens a call, which starts `wants` once it is admitted. Returns the instances that were asked for. */
  #request(wants: readonly Want[], asker: Instance | undefined, options: BootstrapOptions): Promise<Instance[]> {
    const { holds, runner } = this.#performer;
    const claims = wants.map((want) => claimOf(want, asker));
    const call = new Call(holds, claims, asker);
    const isDuringStop = this.stateOf(wants[0]?.module) === 'stopping';
    const isFromResource = asker !== undefined || (isDuringStop && runner.tracker.isInside);
    call.mayRestart = options.restart !== false && !isFromResource;
    return this.#performer.calls.during(call, () => this.#admitAndStart(call, wants), options.signal);
  }

  async #admitAndStart(call: Call, wants: readonly Want[]): Promise<Instance[]> {
    const module = wants[0]?.module;
    let turn: Turn = 'ended';
    while (this.#admit(call, module) !== 'start') {
      if (!call.mayRestart) {
        const taken = await this.#takeAll(call, wants);
        if (taken) return taken;
        const admission = this.#admit(call, module);
        if (admission === 'start') break;
        if (admission === 'refuse' || turn === 'blocked') this.#refuse(call, module);
      }
      turn = await call.until(this.#turnOf(module));
      if (turn === 'blocked') call.mayRestart = false;
    }
    await this.#start(call, { resumesModules: true });
    return call.roots;
  }

  #admit({ asker, mayRestart }: Call, module: string | undefined): Admission {
    return admit({
      application: this.stateOf(module),
      asker: asker?.state,
      mayRestart,
      staysStopped: this.staysStopped,
    });
  }

  #start(call: Call, { resumesModules }: { resumesModules: boolean }): Promise<void> {
    if (this.#stateAtRest === 'stopped') {
      this.#stateAtRest = 'idle';
      this.staysStopped = false;
    }
    const onMet = (): void => {
      if (!call.asker) this.#stateAtRest = 'ready';
    };
    const starting = start({ call, host: this.#host, performer: this.#performer, resumesModules, onMet });
    call.work = starting.catch(ignore);
    return starting;
  }

  /** For a call that may start nothing: returns what it wants, if all of that is there. */
  async #takeAll(call: Call, wants: readonly Want[]): Promise<Instance[] | undefined> {
    const [first] = wants;
    if (first && first.name === undefined) return this.#takeScope(call, first);
    const taken: Instance[] = [];
    for (const want of wants) {
      const instance = this.#performer.available(this.#host.idOf(want));
      if (!instance || !this.#take(instance, want, call.asker)) return undefined;
      taken.push(instance);
    }
    return taken;
  }

  /** A whole scope is still there while it drains, so that the requests in flight can end. */
  async #takeScope(call: Call, want: Want): Promise<Instance[] | undefined> {
    const performer = this.#performer;
    const planning = this.#host.open().then((planner) => planner.scheduleOrThrow([want]));
    const schedule = await call.until(planning.catch(ignore));
    const ids = schedule?.phases.flatMap(({ roots }) => roots.map(({ id }) => id));
    if (!ids?.every((id) => performer.available(id) || performer.isBeingEvicted(id))) return undefined;
    const instances = ids.flatMap((id) => performer.available(id) ?? []);
    const earlier = performer.holds.find('program', want);
    const isNew = !earlier || earlier.status === 'paused';
    // The reload must learn that the scope is wanted.
    if (isNew && !call.asker && this.stateOf(want.module) === 'reloading')
      grant({ ...claimOf(want, undefined), status: 'partial' }, instances, performer.holds);
    return instances;
  }

  #refuse(call: Call, module: string | undefined): void {
    const { shutdowns } = this.#performer;
    const { asker } = call;
    if (shutdowns.has(undefined)) call.stop('the application is shutting down');
    else if (this.state === 'stopped') call.stop('the application has shut down');
    else if (shutdowns.has(module)) call.stop(`the module ${module} is shutting down`);
    else if (asker && asker.state !== 'running') call.stop(`${asker.step.name}, which asked, is being stopped`);
    else
      call.stop('a reload is waiting for a dispose, which may be waiting for this request', {
        wasBlockedByReload: true,
      });
  }

  #turnOf(module: string | undefined): Promise<Turn> {
    const { shutdowns } = this.#performer;
    const shutdown = shutdowns.get(undefined) ?? shutdowns.get(module);
    return shutdown?.catch(ignore).then(() => 'ended') ?? new Promise((wake) => this.#behindReloads.push(wake));
  }

  #wake(turn: Turn): void {
    for (const wake of this.#behindReloads.splice(0)) wake(turn);
  }

  /** Runs a reload when the earlier ones have ended. Until the last has, requests from outside start nothing. */
  async reload(): Promise<string[]> {
    const performer = this.#performer;
    const call = new Call(performer.holds);
    if (performer.shutdowns.has(undefined) || this.staysStopped) this.#refuse(call, undefined);
    call.throwIfFailed();
    const meet = (claims: readonly Claim[]): Promise<void> => {
      const inner = new Call(performer.holds, claims);
      return performer.calls.during(inner, () => this.#start(inner, { resumesModules: false }));
    };
    const earlier = this.#reloads;
    const reloading = performer.calls.during(call, async () => {
      await call.until(earlier);
      const { Reload } = await import('./reload.js');
      return new Reload(call, this.#host, performer, meet).run();
    });
    const reloads: Promise<unknown> = reloading.catch(ignore).then(() => {
      if (this.#reloads !== reloads) return;
      this.#reloads = undefined;
      this.#wake('ended');
    });
    this.#reloads = reloads;
    await reloads;
    return reloading;
  }

  /** Checks the resources of the application, or of one module. With `startEach`, it starts them first. */
  async health(module: string | undefined, startEach: StartEach | undefined): Promise<HealthReport[]> {
    const performer = this.#performer;
    const whileStopping = this.status.reportsOfShutdown(module);
    if (this.stateOf(module) === 'stopping' || this.staysStopped) return whileStopping;
    const call = new Call(performer.holds, [claimOf({ module }, undefined)], this.#asker);
    const startOne = async (want: Want): Promise<void> => {
      if (!call.hasFailed && this.state !== 'reloading') await this.#request([want], call.asker, { restart: false });
    };
    const check = async (): Promise<HealthReport[]> => {
      const { checkHealth } = await import('./health.js');
      const failures = (await startEach?.(startOne)) ?? [];
      call.throwIfFailed();
      return checkHealth(performer, module, failures, this.#host.mask);
    };
    return performer.calls
      .during(call, () => call.until(check()))
      .catch((error: unknown) => (call.hasFailed ? whileStopping : Promise.reject(error)));
  }

  /** In an `init`, `hook` becomes a part of that instance's stop. Otherwise it runs when the next shutdown begins. */
  onShutdown(hook: () => unknown): void {
    (this.#performer.runner.tracker.initializing?.hooks ?? this.#hooks).push(hook);
  }

  /** Fails every call and stops every instance. `last` runs after the last `dispose`, and returns its own failures. */
  shutdown(last: () => Promise<BootstrapError[]>): Promise<void> {
    const performer = this.#performer;
    const underWay = performer.shutdowns.get(undefined);
    // The requests that came during a stop may go on. A `bootstrap` that waits to start afresh may not.
    for (const call of performer.calls.inProgress)
      if (!underWay || call.mayRestart) call.stop('the application is shutting down');
    if (underWay) return underWay;
    const shutdown = this.#shutDown(undefined, async () => {
      const errors = await stopApplication(performer, this.#hooks.splice(0));
      return errors.concat(await last());
    });
    for (const listener of performer.runner.listeners) listener.onShutdown(shutdown);
    return shutdown;
  }

  async shutDownModule(module: string): Promise<void> {
    const { shutdowns, calls } = this.#performer;
    const asker = this.#asker;
    while (this.#reloads && !shutdowns.has(undefined) && !asker) await this.#reloads;
    for (const call of calls.inProgress) if (call.asksOf(module)) call.stop(`the module ${module} is shutting down`);
    const underWay = shutdowns.get(module);
    // That shutdown may be waiting for the `dispose` that has called this.
    if (asker && (underWay || shutdowns.has(undefined))) return;
    return underWay ?? this.#shutDown(module, () => stopModule(this.#performer, module));
  }

  #shutDown(module: string | undefined, stop: () => Promise<BootstrapError[]>): Promise<void> {
    let settle: (stopping: Promise<BootstrapError[]>) => void = ignore;
    const shutdown = new Promise<BootstrapError[]>((resolve) => {
      settle = resolve;
    }).then((errors) => {
      this.#endShutdown(module);
      if (errors.length > 0) throw new ShutdownError(errors);
    });
    // `stop` aborts signals at once, and their listeners must find that the shutdown has begun.
    this.#performer.shutdowns.set(module, shutdown);
    settle(stop());
    return shutdown;
  }

  #endShutdown(module: string | undefined): void {
    const { calls, holds, shutdowns } = this.#performer;
    for (const call of calls.inProgress)
      if (!call.mayRestart && (module === undefined || call.asksOf(module)))
        call.stop('it was asked for during a stop');
    shutdowns.delete(module);
    if (module !== undefined) return;
    holds.dropAllOfProgram();
    const lifetime = this.#lifetime;
    this.#lifetime = undefined;
    this.#reloads = undefined;
    this.#stateAtRest = 'stopped';
    lifetime?.abort(new BootwrightError({ code: 'aborted', message: 'the application has shut down' }));
  }
}

/** How a wait ends: what was in the way has `ended`, or a reload is `blocked` by a `dispose` that may wait for the caller. */
type Turn = 'ended' | 'blocked';

/** The application also finds a module's instance by its full name, such as `blog:search`. It is wanted in that module. */
function inOwnScope(want: Want, { step }: Instance): Want {
  const isByFullName = want.module === undefined && step.module !== undefined;
  return isByFullName ? { module: step.module, name: step.origin.name, isReplaced: step.origin.isReplaced } : want;
}
