import { now } from '../../../time/time-limit.js';
import type { Activity } from '../activity/activity.js';
import type { Place } from '../activity/call-site.js';
import type { ThreadWork } from '../activity/thread-work.js';
import type { Timer } from '../activity/timers.js';

export const POLL_MS = 5;
/** Work is unfinished if it has had no pause for this long. Even without any grace, it gets this much time. */
export const PAUSE_MS = 250;

/** These are taken before the timers are watched, so that the watch does not see its own. */
export const { setTimeout: setOwnTimeout, setInterval: setOwnInterval } = globalThis;

/** An interval or a worker of the program's own code, which has no end to wait for. */
export interface Endless {
  readonly what: string;
  readonly hint: string;
  readonly place: Place;
}

/** What is known of one script's leftovers. The times are those of `now`, and 0 until they are reached. */
export interface Watch {
  readonly graceMs: number;
  readonly activity: Activity;
  readonly threadWork: ThreadWork;
  /** Says whether a resource is starting. */
  isStarting(): boolean;
  /** The script returned at this time. */
  returnedAt: number;
  /** The shutdown waits for leftovers until this time. */
  deadline: number;
  /** That wait ended at this time. */
  settledAt: number;
  /** The next timer that is cancelled gets a warning. */
  warnsOfTimer: boolean;
  /** This holds what was cut off, once for each line that made it. */
  readonly endless: Map<string, Endless>;
}

/** Returns when a grace would end that begins at this moment. */
export const graceEnd = ({ graceMs }: Watch): number => now() + Math.max(graceMs, PAUSE_MS);

export const nextPoll = (ms = POLL_MS): Promise<void> => new Promise((poll) => setOwnTimeout(poll, ms));

export function dueAt({ setAt, delayMs, repeats }: Timer): number {
  return setAt + delayMs * (repeats ? Math.ceil((now() - setAt) / delayMs) : 1);
}

/** Node would wait for such a timer, and what follows it may write or fail. An interval has no end to wait for. */
export const isAwaitable = ({ repeats, ofResource }: Timer): boolean => !repeats && !ofResource;
