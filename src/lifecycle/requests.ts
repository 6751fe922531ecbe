import type { BootstrapOptions } from '../contract/scope.js';
import { BootwrightError } from '../diagnostics/errors.js';
import type { Want } from '../plan/want.js';
import { admit } from './admit.js';
import { Call } from './call.js';
import { type Claim, claimOf, grant, stopBefore } from './claim.js';
import { abortError } from './failure.js';
import type { Gate, Turn } from './gate.js';
import type { Host } from './host.js';
import type { Instance } from './instance.js';
import type { Performer } from './performer.js';
import { start } from './start.js';

const ignore = (): void => {};

/** Serves those who ask for resources: with what runs already, or by a call that starts it once the gate admits that. */
export class Requests {
  readonly #host: Host;
  readonly #performer: Performer;
  readonly #gate: Gate;

  constructor(host: Host, performer: Performer, gate: Gate) {
    this.#host = host;
    this.#performer = performer;
    this.#gate = gate;
  }

  /** Opens a call, which starts `wants` once it is admitted. Returns the instances that were asked for. */
  request(wants: readonly Want[], asker: Instance | undefined, options: BootstrapOptions): Promise<Instance[]> {
    const { holds, runner, calls } = this.#performer;
    const claims = wants.map((want) => claimOf(want, asker));
    const call = new Call(holds, claims, asker);
    const isDuringStop = this.#gate.stateOf(wants[0]?.module) === 'stopping';
    const isFromResource = asker !== undefined || (isDuringStop && runner.tracker.isInside);
    call.mayRestart = options.restart !== false && !isFromResource;
    return calls.during(call, () => this.#admitAndStart(call, wants), options.signal);
  }

  /** Meets the claims of a reload, which need not pass the gate that it has closed. */
  meet(claims: readonly Claim[]): Promise<void> {
    const { holds, calls } = this.#performer;
    const call = new Call(holds, claims);
    return calls.during(call, () => this.#start(call, { resumesModules: false }));
  }

  /** Starts one resource and gives its value. `owner` is the instance through whose context it is asked for. */
  async resource(want: Want, owner?: Instance): Promise<unknown> {
    const { tracker } = this.#performer.runner;
    const isOwnerAlive = owner && (owner.state !== 'stopped' || tracker.isActive(owner));
    const asker = isOwnerAlive ? owner : tracker.asker;
    // A straggler of a resource that has been shut down is no new call.
    if (owner && !asker && this.#gate.state === 'stopped') throw abortError('the application has shut down', want.name);
    const ready = this.#available(want);
    if (ready && this.#take(ready, inOwnScope(want, ready), asker)) return ready.result?.value;
    const [instance] = await this.request([want], asker, { restart: false });
    if (instance) return instance.result?.value;

    const { diagnostics } = await (await this.#host.open()).scheduleOrThrow([want]);
    const { message = `${want.name} is skipped`, hint } = diagnostics.at(-1) ?? {};
    throw new BootwrightError({ code: 'resource-skipped', message, hint });
  }

  /** Returns the value of a resource that has started, in a box. From then on, no rollback stops it. */
  getResource(want: Want): { readonly value: unknown } | undefined {
    const { calls, holds, runner } = this.#performer;
    const instance = this.#available(want);
    if (!instance) return undefined;
    const { asker } = runner.tracker;
    if (asker) return this.#take(instance, inOwnScope(want, instance), asker) ? instance.result : undefined;
    const mayBeRolledBack =
      instance.state === 'unwanted' || (instance.state === 'running' && calls.inProgress.size > 0);
    if (mayBeRolledBack && !runner.tracker.isObserving) {
      if (instance.state === 'unwanted') this.#performer.takeBack([instance]);
      holds.keep('program', instance, 'none');
    }
    return instance.result;
  }

  #available(want: Want): Instance | undefined {
    return this.#performer.available(this.#host.idOf(want));
  }

  async #admitAndStart(call: Call, wants: readonly Want[]): Promise<Instance[]> {
    const gate = this.#gate;
    const module = wants[0]?.module;
    let turn: Turn = 'ended';
    while (gate.admit(call, module) !== 'start') {
      if (!call.mayRestart) {
        const taken = await this.#takeAll(call, wants);
        if (taken) return taken;
        const admission = gate.admit(call, module);
        if (admission === 'start') break;
        if (admission === 'refuse' || turn === 'blocked') gate.refuse(call, module);
      }
      turn = await call.until(gate.turnOf(module));
      if (turn === 'blocked') call.mayRestart = false;
    }
    await this.#start(call, { resumesModules: true });
    return call.roots;
  }

  #start(call: Call, { resumesModules }: { resumesModules: boolean }): Promise<void> {
    this.#gate.markStarting();
    const onMet = (): void => {
      if (!call.asker) this.#gate.markReady();
    };
    const starting = start({ call, host: this.#host, performer: this.#performer, resumesModules, onMet });
    call.work = starting.catch(ignore);
    return starting;
  }

  /** Hands out an available instance at once if `admit` allows it, and returns whether it did. */
  #take(instance: Instance, want: Want, asker: Instance | undefined): boolean {
    const { holds } = this.#performer;
    const application = this.#gate.stateOf(want.module);
    const admission = admit({ application, instance: instance.state, asker: asker?.state });
    if (admission === 'lend' && asker) stopBefore(asker, instance, holds);
    if (admission !== 'keep') return admission === 'lend';
    if (instance.state === 'unwanted') this.#performer.takeBack([instance]);
    grant(claimOf(want, asker), [instance], holds);
    return true;
  }

  /** For a call that may start nothing: returns what it wants, if all of that is there. */
  async #takeAll(call: Call, wants: readonly Want[]): Promise<Instance[] | undefined> {
    const [first] = wants;
    if (first && first.name === undefined) return this.#takeScope(call, first);
    const taken: Instance[] = [];
    for (const want of wants) {
      const instance = this.#available(want);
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
    if (isNew && !call.asker && this.#gate.stateOf(want.module) === 'reloading')
      grant({ ...claimOf(want, undefined), status: 'partial' }, instances, performer.holds);
    return instances;
  }
}

/** The application also finds a module's instance by its full name, such as `blog:search`. It is wanted in that module. */
function inOwnScope(want: Want, { step }: Instance): Want {
  const isByFullName = want.module === undefined && step.module !== undefined;
  return isByFullName ? { module: step.module, name: step.origin.name, isReplaced: step.origin.isReplaced } : want;
}
