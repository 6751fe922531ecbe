import { type Application, BootwrightError } from '../index.js';
import { now, type Timer, watchActivity } from './activity.js';
import { tellDiagnostics } from './output.js';

const POLL_MS = 5;
/** Work is unfinished if it has had no pause for this long. Even without any grace, it gets this much time. */
const PAUSE_MS = 250;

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
  let [returnedAt, deadline, settledAt] = [0, 0, 0];
  let hasTimers = false;

  /** Node would wait for it, and what follows it may write or fail. An interval has no end to wait for. */
  const isPending = ({ repeats, ofResource }: Timer): boolean => !repeats && !ofResource;

  const isBusy = (): boolean =>
    isStarting() ||
    activity.work(returnedAt).length > 0 ||
    activity.timers().some((timer) => !timer.ofResource && dueAt(timer) <= deadline);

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
      await new Promise(setImmediate);
      while (!signal.aborted) {
        if (isOutputHeldUp()) deadline = now() + Math.max(graceMs, PAUSE_MS);
        else if (now() >= deadline || !isBusy()) break;
        await new Promise((poll) => setTimeout(poll, POLL_MS));
      }
      settledAt = now();
      hasTimers = activity.timers().some(isPending);
    },

    finish(signal) {
      const end = now() + Math.max(graceMs, PAUSE_MS);
      let pausedAt = 0;
      return new Promise((resolve, reject) => {
        const look = (): void => {
          cancelTimers(end);
          const work = activity.work(returnedAt).find(({ ofResource }) => !ofResource);
          if (!work) pausedAt = now();
          if (!signal.aborted && now() < end) return;
          clearInterval(polling);
          const message = `the script left ${work?.what} behind, which did not end in time`;
          if (signal.aborted || now() - pausedAt < PAUSE_MS) resolve();
          else reject(new BootwrightError({ code: 'unfinished', message, hint: 'await it, or raise --grace' }));
        };
        const polling = setInterval(look, POLL_MS).unref();
        process.once('beforeExit', () => {
          // An earlier listener may just have begun something.
          if (activity.timers().length + activity.work(now()).length > 0) polling.ref();
          else resolve(clearInterval(polling));
        });
        look();
      });
    },
  };
}
