// Waiting, on timers that a user's test has not mocked: a query must finish whatever that test does to the clock.
import { scheduler } from 'node:timers/promises';
import { LONGEST_TIMER, realTimers } from '../../time/time-limit.js';

/** How long a shutdown waits for statements, and anyone for an answer that takes the server no work. */
export const GRACE_MS = 3000;

/** How long a query may wait for the application's own idle transaction before that is warned of. */
export const STALL_MS = 10_000;

/** Calls `act` after `ms`, and keeps Node running until then. Gives the function that cancels it. */
export function after(ms: number, act: () => void): () => void {
  const timer = realTimers.setTimeout(act, Math.min(ms, LONGEST_TIMER));
  return () => realTimers.clearTimeout(timer);
}

/** Resolves once the event loop has had a turn. Unlike `setImmediate`, the scheduler's `yield` is not mocked. */
export const nextTurn = (): Promise<void> => scheduler.yield();

/** Rejects with the signal's reason as soon as that is aborted. */
export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const abort = (): void => {
      cancel();
      reject(signal?.reason);
    };
    const cancel = after(ms, () => {
      signal?.removeEventListener('abort', abort);
      resolve();
    });
    signal?.addEventListener('abort', abort, { once: true });
  });
}

/** Whether `work` settles in time. What came in while the thread was busy is read before the time is called. */
export function settlesWithin(ms: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const cancel = after(ms, () => void nextTurn().then(() => resolve(false)));
    void Promise.allSettled([work]).then(() => {
      cancel();
      resolve(true);
    });
  });
}
