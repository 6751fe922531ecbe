import type { Lock, LockOptions } from '../contract/lock.js';
import type { Scope } from '../contract/scope.js';
import { BootstrapError, BootwrightError, messageOf } from '../diagnostics/errors.js';

interface Entry {
  readonly name: string;
  isHeld: boolean;
  /** Until its release begins. */
  lock?: Lock;
}

/** The locks of one application, which a shutdown releases: those that are held, and those that are being waited for. */
export class Locks {
  readonly #all = new Map<() => Promise<void>, Entry>();

  async acquire(app: Scope, name: string, options: LockOptions): Promise<Lock> {
    const waiting = new AbortController();
    const signal = options.signal ? AbortSignal.any([waiting.signal, options.signal]) : waiting.signal;
    const taking = import('../resources/lock/acquire.js').then(({ acquireLock }) =>
      acquireLock(app, name, { ...options, signal }),
    );
    const entry: Entry = { name, isHeld: false };
    const release = async (): Promise<void> => {
      if (!entry.isHeld) waiting.abort();
      entry.lock = undefined;
      try {
        await (await taking.catch(() => undefined))?.release();
      } finally {
        this.#all.delete(release);
      }
    };
    this.#all.set(release, entry);
    const lock = await taking.catch(async (error: unknown) => {
      await release();
      throw error;
    });
    // A reload may have moved the locks to another database, which knows nothing of the first holder.
    if ([...this.#all.values()].some((other) => other.name === name && other.lock?.signal.aborted === false)) {
      await release();
      const message = `the lock ${JSON.stringify(name)} is held by this application`;
      throw new BootwrightError({ code: 'lock-taken', message, hint: 'release it first' });
    }
    Object.assign(entry, { isHeld: true, lock });
    return { ...lock, release, [Symbol.asyncDispose]: release };
  }

  /** A `dispose` may be waiting for someone who waits for a lock. */
  endWaits(): void {
    for (const [release, { isHeld }] of this.#all) if (!isHeld) release().catch(() => {});
  }

  /** Gives the failures. */
  async releaseAll(): Promise<BootstrapError[]> {
    const errors: BootstrapError[] = [];
    for (const [release, { name }] of this.#all) {
      await release().catch((cause: unknown) => {
        const message = `the lock ${JSON.stringify(name)} was not released cleanly: ${messageOf(cause)}`;
        errors.push(new BootstrapError({ code: 'dispose-failed', message, cause }, 'lock', ['lock']));
      });
    }
    return errors;
  }
}
