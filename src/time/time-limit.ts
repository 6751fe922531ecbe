import { clearTimeout as nodeClearTimeout, setTimeout as nodeSetTimeout } from 'node:timers';

export const LONGEST_TIMER = 2 ** 31 - 1;

/** Node's timers as they are when the package is imported, before a user's test can have mocked them. */
export const realTimers = { setTimeout: nodeSetTimeout, clearTimeout: nodeClearTimeout };

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** Milliseconds on a steady clock. `performance` would cost a cold start the loading of its module. */
export function now(): number {
  return process.uptime() * 1000;
}

export function startTimer(ms: number, onTimeout: () => void): NodeJS.Timeout | undefined {
  return ms > 0 && ms <= LONGEST_TIMER ? setTimeout(onTimeout, ms) : undefined;
}

/** Settles as `work` does, or rejects with `late()` after `ms`. */
export function withinTime<Result>(work: PromiseLike<Result>, ms: number, late: () => Error): Promise<Result> {
  return new Promise((resolve, reject) => {
    const timer = startTimer(ms, () => reject(late()));
    Promise.resolve(work)
      .finally(() => clearTimeout(timer))
      .then(resolve, reject);
  });
}

/** Until the current turn ends. One set serves all callers, since each waiting tick would keep its caller alive. */
let unarmed: Set<() => void> | undefined;

function armAll(): void {
  for (const arm of unarmed ?? []) arm();
  unarmed = undefined;
}

/** A time limit for work that mostly ends within the same turn, and then costs no timer. Gives what cancels it. */
export function startDeadline(ms: number, onTimeout: () => void): () => void {
  let timer: NodeJS.Timeout | undefined;
  const arm = (): void => {
    timer = startTimer(ms, onTimeout);
  };
  if (!unarmed) process.nextTick(armAll);
  unarmed = (unarmed ?? new Set()).add(arm);
  return () => unarmed?.delete(arm) || clearTimeout(timer);
}

/** Waits without the event loop, which an exiting process does not have. */
export function blockFor(ms: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}
