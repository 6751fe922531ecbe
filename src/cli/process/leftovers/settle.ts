// Before the shutdown, the command waits for the I/O and the timers that the script did not wait for.
import { now } from '../../../time/time-limit.js';
import { ownPlaceOf } from '../activity/call-site.js';
import type { Timer } from '../activity/timers.js';
import { inputState } from '../input.js';
import { dueAt, graceEnd, isAwaitable, nextPoll, type Watch } from './watch.js';

/** A timer of the script's own is waited for up to this many times the grace. Beyond that it is most likely a time limit. */
const TIMER_GRACES = 5;

/** Says whether someone has more to write, and waits only for a slow reader. */
function isOutputHeldUp(): boolean {
  return [process.stdout, process.stderr].some(
    (stream) => stream.writableLength > 0 && stream.listenerCount('drain') > 0,
  );
}

/** Says whether I/O is under way, or a timer that `counts` is due before the deadline. */
function isBusy({ activity, returnedAt, deadline }: Watch, counts: (timer: Timer) => boolean): boolean {
  if (activity.work(returnedAt).length > 0) return true;
  return activity.timers().some((timer) => counts(timer) && dueAt(timer) <= deadline);
}

/** A reader that has paused goes on when its work on the last chunk is done. */
function isInputToCome(watch: Watch): boolean {
  const state = inputState();
  return state === 'paused' ? isBusy(watch, isAwaitable) : state === 'reading';
}

/** What a timer of the script's own sets off gets a whole grace too. */
function extendForTimers(watch: Watch): void {
  const { activity, graceMs, returnedAt } = watch;
  const horizon = returnedAt + graceMs * TIMER_GRACES;
  for (const timer of activity.timers()) {
    const due = dueAt(timer);
    if (due + graceMs > watch.deadline && due <= horizon && isAwaitable(timer) && ownPlaceOf(timer.trace))
      watch.deadline = due + graceMs;
  }
}

function isSettled(watch: Watch): boolean {
  if (now() >= watch.deadline) return true;
  return !watch.isStarting() && !isBusy(watch, ({ ofResource }) => !ofResource);
}

export async function settle(watch: Watch, signal: AbortSignal): Promise<void> {
  watch.returnedAt = now();
  watch.deadline = watch.returnedAt + watch.graceMs;
  await new Promise(setImmediate);
  while (!signal.aborted) {
    extendForTimers(watch);
    if (isOutputHeldUp() || isInputToCome(watch)) watch.deadline = Math.max(watch.deadline, graceEnd(watch));
    else if (isSettled(watch)) break;
    await nextPoll();
  }
  watch.settledAt = now();
  watch.warnsOfTimer = watch.activity.timers().some(isAwaitable);
}
