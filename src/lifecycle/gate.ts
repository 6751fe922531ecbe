import type { ApplicationState } from '../contract/scope.js';
import { BootwrightError } from '../diagnostics/errors.js';
import { type Admission, admit } from './admit.js';
import type { Call } from './call.js';
import type { Performer } from './performer.js';

/** How a wait ends: what was in the way has `ended`, or a reload is `blocked` by a `dispose` that may wait for the caller. */
export type Turn = 'ended' | 'blocked';

const ignore = (): void => {};

/** Knows the state of the application, and keeps the calls that must wait for a reload or a shutdown to end. */
export class Gate {
  /** Once the application has stopped, only a `bootstrap` starts it again. */
  staysStopped = false;
  readonly #performer: Performer;
  /** The state when no call, reload or shutdown is under way. */
  #stateAtRest: 'idle' | 'ready' | 'stopped' = 'idle';
  #reloads?: Promise<unknown>;
  /** Each wakes a call that waits for the reloads. */
  readonly #behindReloads: ((turn: Turn) => void)[] = [];
  #lifetime?: AbortController;

  constructor(performer: Performer) {
    this.#performer = performer;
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

  /** It is aborted when the application has stopped. */
  get lifetime(): AbortSignal {
    this.#lifetime ??= new AbortController();
    return this.#lifetime.signal;
  }

  /** Resolves when the reloads that have been asked for have ended. It is `undefined` if there are none. */
  get reloads(): Promise<unknown> | undefined {
    return this.#reloads;
  }

  /** Asks `admit` whether the call may start something in that scope. */
  admit({ asker, mayRestart }: Call, module: string | undefined): Admission {
    const { staysStopped } = this;
    return admit({ application: this.stateOf(module), asker: asker?.state, mayRestart, staysStopped });
  }

  /** Fails a call that was not admitted, with the reason. */
  refuse(call: Call, module: string | undefined): void {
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

  /** Waits for the shutdown or the reloads that keep a call out of that scope. */
  turnOf(module: string | undefined): Promise<Turn> {
    const { shutdowns } = this.#performer;
    const shutdown = shutdowns.get(undefined) ?? shutdowns.get(module);
    return shutdown?.catch(ignore).then(() => 'ended') ?? new Promise((wake) => this.#behindReloads.push(wake));
  }

  wake(turn: Turn): void {
    for (const wake of this.#behindReloads.splice(0)) wake(turn);
  }

  /** The state is `reloading` until this reload, and each that is asked for meanwhile, has ended. It never rejects. */
  closeDuring(reload: Promise<unknown>): Promise<unknown> {
    const reloads: Promise<unknown> = reload.catch(ignore).then(() => {
      if (this.#reloads !== reloads) return;
      this.#reloads = undefined;
      this.wake('ended');
    });
    this.#reloads = reloads;
    return reloads;
  }

  markStarting(): void {
    if (this.#stateAtRest !== 'stopped') return;
    this.#stateAtRest = 'idle';
    this.staysStopped = false;
  }

  markReady(): void {
    this.#stateAtRest = 'ready';
  }

  markStopped(): void {
    const lifetime = this.#lifetime;
    this.#lifetime = undefined;
    this.#reloads = undefined;
    this.#stateAtRest = 'stopped';
    lifetime?.abort(new BootwrightError({ code: 'aborted', message: 'the application has shut down' }));
  }
}
