import { createRequire, syncBuiltinESMExports } from 'node:module';
import type * as Timers from 'node:timers';
import type * as TimerPromises from 'node:timers/promises';
import { now, realTimers } from '../../../time/time-limit.js';
import { traceCall } from './call-site.js';
import { observe } from './observe.js';

/** Only a `setTimeout` of this length is worth the cost of a stack trace. */
const TRACED_MS = 250;

export interface Timer {
  readonly timeout: NodeJS.Timeout;
  readonly setAt: number;
  readonly delayMs: number;
  readonly repeats: boolean;
  readonly ofResource: boolean;
  /** A timer that is long or repeats has the stack from which it was set. */
  readonly trace?: Error;
}

/** Where Node does not say whether a timer is over, none counts as running, so that none is waited for in vain. */
const isRunning = ({ timeout }: Timer): boolean => Reflect.get(timeout, '_destroyed') === false;

/** The timers of `timers/promises` are out of reach, so a watched one keeps the process alive in the place of each. */
function standInForPromises(timers: typeof Timers, promises: typeof TimerPromises): void {
  const { setTimeout: sleep, setInterval: repeat } = promises;
  promises.setTimeout = (delay, value, options = {}) => {
    if (options?.ref === false) return sleep(delay, value, options);
    const sleeping = sleep(delay, value, { ...options, ref: false });
    const standIn = timers.setTimeout(() => {}, delay);
    return sleeping.finally(() => clearTimeout(standIn));
  };
  promises.setInterval = async function* (delay, value, options = {}) {
    const standIn = options.ref === false ? undefined : timers.setInterval(() => {}, delay);
    try {
      return yield* repeat(delay, value, { ...options, ref: false });
    } finally {
      clearInterval(standIn);
    }
  };
}

/** Returns a function that lists the timers which were set from here on, and which keep the process alive. */
export function watchTimers(isStarting: () => boolean): () => Timer[] {
  const require = createRequire(import.meta.url);
  const timers = require('node:timers') as typeof Timers;
  let all: Timer[] = [];
  let pruneAt = 0;
  const prune = (): void => {
    all = all.filter(isRunning);
    pruneAt = 2 * all.length + 100;
  };
  for (const name of ['setTimeout', 'setInterval'] as const) {
    const repeats = name === 'setInterval';
    observe(timers, name, (result, [, delay]) => {
      const timeout = result as NodeJS.Timeout;
      const delayMs = Number(delay) || 1;
      const trace = repeats || delayMs >= TRACED_MS ? traceCall() : undefined;
      all.push({ timeout, setAt: now(), delayMs, repeats, ofResource: isStarting(), trace });
      if (all.length > pruneAt) prune();
    });
    Object.assign(globalThis, { [name]: timers[name] });
  }
  // A query of SQLite that waits for its turn shows only as such a timer.
  realTimers.setTimeout = timers.setTimeout;
  standInForPromises(timers, require('node:timers/promises'));
  syncBuiltinESMExports();
  return () => {
    prune();
    return all.filter(({ timeout }) => timeout.hasRef());
  };
}
