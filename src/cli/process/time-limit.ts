import { BootwrightError } from '../../index.js';
import { now } from '../../time/time-limit.js';
import { inputState } from './input.js';

export interface TimeLimit {
  /** Looks at the clock, since no timer can fire during synchronous work. */
  check(): void;
  /** Notes that the script has returned. Of all that it leaves behind, only the reading of stdin has no other limit. */
  onReturn(): void;
}

/** Calls `abort` if the script is still at work after `ms`, also where it ends by `process.exit`. */
export function startTimeLimit(ms: number, abort: (reason: unknown) => void): TimeLimit {
  const dueAt = now() + ms;
  const message = `the script did not end within ${ms / 1000} s`;
  const late = new BootwrightError({ code: 'timeout', message, hint: 'raise --timeout if it needs longer' });
  let hasReturned = false;
  const isAtWork = (): boolean => !hasReturned || inputState() !== undefined;
  const check = (): void => {
    if (now() >= dueAt) abort(late);
  };
  const timer = setTimeout(() => isAtWork() && abort(late), ms);
  process.on('exit', () => isAtWork() && check());
  return {
    check,
    onReturn() {
      check();
      hasReturned = true;
      timer.unref();
      if (inputState()) process.stdin.once('end', check);
    },
  };
}
