import type { Call } from './call.js';
import type { Instance } from './instance.js';

/** The calls in progress, and for each instance the calls that its code has made. */
export class Calls {
  readonly inProgress = new Set<Call>();
  readonly #byAsker = new WeakMap<Instance, Set<Call>>();
  readonly #onIdle: () => void;

  /** `onIdle` is called whenever the last call in progress has ended. */
  constructor(onIdle: () => void) {
    this.#onIdle = onIdle;
  }

  /** Until `work` has ended, a shutdown, the stop of its asker or `signal` can fail `call`. */
  async during<Result>(call: Call, work: () => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    const { asker } = call;
    const isOfInit = asker?.state === 'starting';
    const onAbort = (): void => call.abort('its signal was aborted', { cause: signal?.reason });
    if (signal?.aborted) onAbort();
    call.throwIfFailed();
    signal?.addEventListener('abort', onAbort);
    this.inProgress.add(call);
    if (asker) this.#byAsker.set(asker, (this.#byAsker.get(asker) ?? new Set()).add(call));
    try {
      return await work();
    } finally {
      signal?.removeEventListener('abort', onAbort);
      this.inProgress.delete(call);
      // What an `init` did not get is part of how it started, and a reload looks at it.
      if (asker && !(isOfInit && call.hasFailed)) this.#byAsker.get(asker)?.delete(call);
      if (this.inProgress.size === 0) this.#onIdle();
    }
  }

  /** Returns its calls that are in progress and have not failed. */
  openCallsOf(asker: Instance): Call[] {
    return [...(this.#byAsker.get(asker) ?? [])].filter(({ hasFailed }) => !hasFailed);
  }

  /** Returns the calls of its `init` that failed. */
  failedCallsOf(asker: Instance): Call[] {
    return [...(this.#byAsker.get(asker) ?? [])].filter(({ hasFailed }) => hasFailed);
  }
}
