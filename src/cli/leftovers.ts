import { type Application, BootwrightError } from '../index.js';
import { now } from '../standalone/time-limit.js';
import { isOwn, type Timer, watchActivity } from './activity.js';
import { inputState } from './input.js';
import { tellDiagnostics } from './output.js';
import { watchThreadWork } from './thread-work.js';

const POLL_MS = 5;
/** Work is unfinished if it has had no pause for this long. Even without any grace, it gets this much time. */
const PAUSE_MS = 250;
/** A timer of the script's own is waited for up to this many times the grace. Beyond that it is most likely a time limit. */
const TIMER_GRACES = 5;

// Taken before they are watched.
const { setTimeout, setInterval } = globalThis;

export interface Leftovers {
  /** Waits, while the resources still run, for the I/O and the timers that the script did not wait for. */
  settle(signal: AbortSignal): Promise<void>;
  /** After the shutdown, waits until Node would exit. Rejects if I/O is still under way when the grace is over. */
  finish(signal: AbortSignal): Promise<void>;
}

function dueAt({ setAt, delayMs, repeats }: Timer): number {
  return setAt + delayMs * (repeats ? Math.ceil((now() - setAt) / delayMs) : 1);
}

/** Someone has more to write, and waits only for a slow reader. */
const isOutputHeldUp = (): boolean =>
  [process.stdout, process.stderr].some((stream) => stream.writableLength > 0 && stream.listenerCount('drain') > 0);

/** What a script leaves behind may still fail, or write. It gets its grace, and no more: cron must not pile up runs. */
export function watchLeftovers(app: Application, graceMs: number): Leftovers {
  const isStarting = (): boolean => app.getStartingNames().length > 0;
  const activity = watchActivity(isStarting);
  const threadWork = watchThreadWork();
  let [returnedAt, deadline, horizon, settledAt] = [0, 0, 0, 0];
  let hasTimers = false;

  /** Node would wait for it, and what follows it may write or fail. An interval has no end to wait for. */
  const isPending = ({ repeats, ofResource }: Timer): boolean => !repeats && !ofResource;

  const isBusy = (): boolean =>
    isStarting() ||
    activity.work(returnedAt).length > 0 ||
    activity.timers().some((timer) => !timer.ofResource && dueAt(timer) <= deadline);

  /** A reader that has paused goes on when its work on the last chunk is done. */
  function isInputToCome(): boolean {
    const state = inputState();
    if (state !== 'paused') return state === 'reading';
    return (
      activity.work(returnedAt).length > 0 ||
      activity.timers().some((timer) => isPending(timer) && dueAt(timer) <= deadline)
    );
  }

  function extendForTimers(): void {
    for (const timer of activity.timers()) {
      const due = dueAt(timer);
      if (due + graceMs > deadline && due <= horizon && isPending(timer) && isOwn(timer)) deadline = due + graceMs;
    }
  }

  /** They would only find the resources gone. Before the shutdown, a `dispose` might have needed them. */
  function cancelTimers(end: number): void {
    const late = activity
      .timers()
      .filter((timer) => timer.repeats || dueAt(timer) > (timer.setAt <= settledAt ? deadline : end));
    for (const { timeout } of late) clearTimeout(timeout);
    const dropped = late.find(isPending);
    if (!hasTimers || !dropped) return;
    hasTimers = false;
    // It may be a mere poll or time limit, so it is no failure.
    const message = `the script left a timer of ${dropped.delayMs} ms behind, which was cancelled`;
    const hint = 'await it, clear it, or raise --grace';
    tellDiagnostics([{ severity: 'warning', code: 'unfinished', message, hint }]);
  }

  return {
    async settle(signal) {
      returnedAt = now();
      deadline = returnedAt + graceMs;
      horizon = returnedAt + graceMs * TIMER_GRACES;
      await new Promise(setImmediate);
      while (!signal.aborted) {
        extendForTimers();
        if (isOutputHeldUp() || isInputToCome()) deadline = Math.max(deadline, now() + Math.max(graceMs, PAUSE_MS));
        else if (now() >= deadline || !isBusy()) break;
        await new Promise((poll) => setTimeout(poll, POLL_MS));
      }
      settledAt = now();
      hasTimers = activity.timers().some(isPending);
    },

    finish(signal) {
      const end = now() + Math.max(graceMs, PAUSE_MS);
      let [pausedAt, droppedAt] = [0, 0];
      return new Promise((resolve, reject) => {
        const conclude = (left?: string): void => {
          clearInterval(polling);
          const message = `the script left ${left} behind, which did not end in time`;
          if (left) reject(new BootwrightError({ code: 'unfinished', message, hint: 'await it, or raise --grace' }));
          else resolve();
        };
        const look = (): void => {
          cancelTimers(end);
          const all = activity.work(returnedAt);
          const what =
            inputState() === 'reading' ? 'a reader of stdin' : all.find(({ ofResource }) => !ofResource)?.what;
          if (!what) pausedAt = now();
          if (signal.aborted) conclude();
          else if (now() < end) return;
          else if (now() - pausedAt >= PAUSE_MS) conclude(what);
          else lookForHiddenWork(all.some(({ ofResource }) => ofResource));
        };
        const lookForHiddenWork = (isResourceBusy: boolean): void => {
          // If that was all, `beforeExit` comes next.
          threadWork.dropHandles();
          // Output that waits for its reader keeps Node running too.
          if (!droppedAt || process.stdout.writableLength + process.stderr.writableLength > 0) droppedAt = now();
          if (now() - droppedAt < PAUSE_MS) return;
          const isHidden = !isResourceBusy && threadWork.isUnderWay();
          conclude(isHidden ? 'work in the thread pool' : undefined);
        };
        const polling = setInterval(look, POLL_MS).unref();
        process.once('beforeExit', () => {
          // An earlier listener may just have begun something.
          if (!droppedAt && activity.timers().length + activity.work(now()).length > 0) polling.ref();
          else conclude();
        });
        look();
      });
    },
  };
}
