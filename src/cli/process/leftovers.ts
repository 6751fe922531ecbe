import { type Application, BootwrightError } from '../../index.js';
import { now } from '../../time/time-limit.js';
import { commandStage } from '../../under-command/stage.js';
import { tellDiagnostics } from '../output.js';
import { type Timer, watchActivity } from './activity.js';
import { ownPlaceOf, type Place } from './call-site.js';
import { watchChildren } from './children.js';
import { exitCode, isInHurry } from './exit.js';
import { inputState } from './input.js';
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
  /** Stops the script's child processes. Those of resources are left to their `dispose`. */
  stopOwnChildren(): Promise<void>;
  /** After the shutdown, waits for the script's child processes. Rejects if one is still there when the grace is over. */
  awaitChildren(signal: AbortSignal): Promise<void>;
  stopAllChildren(): Promise<void>;
  /** Waits until Node would exit. Rejects if I/O is still under way when the grace is over. */
  finish(signal: AbortSignal): Promise<void>;
}

export interface LeftoverOptions {
  readonly graceMs: number;
  /** Whether the command still holds the lock of `--lock`. */
  isLocked(): boolean;
  /** Gives the files that the started resources come from. */
  resourceFiles(): Promise<string[]>;
}

function dueAt({ setAt, delayMs, repeats }: Timer): number {
  return setAt + delayMs * (repeats ? Math.ceil((now() - setAt) / delayMs) : 1);
}

function unfinished(what: string): BootwrightError {
  const message = `the script left ${what} behind, which did not end in time`;
  return new BootwrightError({ code: 'unfinished', message, hint: 'await it, or raise --grace' });
}

/** What is cut off may be a mere poll or time limit, so it is no failure. */
function warn(message: string, hint: string, place?: Place): void {
  tellDiagnostics([{ severity: 'warning', code: 'unfinished', message, hint, ...place }]);
}

const pause = (): Promise<void> => new Promise((poll) => setTimeout(poll, POLL_MS));

/** Someone has more to write, and waits only for a slow reader. */
const isOutputHeldUp = (): boolean =>
  [process.stdout, process.stderr].some((stream) => stream.writableLength > 0 && stream.listenerCount('drain') > 0);

/** What a script leaves behind may still fail, or write. It gets its grace, and no more: cron must not pile up runs. */
export function watchLeftovers(app: Application, { graceMs, isLocked, resourceFiles }: LeftoverOptions): Leftovers {
  const isStarting = (): boolean => app.getStartingNames().length > 0;
  const activity = watchActivity(isStarting);
  const threadWork = watchThreadWork(() => isStarting() || commandStage() === 'ending');
  const children = watchChildren(activity.pids);
  let [returnedAt, deadline, horizon, settledAt] = [0, 0, 0, 0];
  let hasTimers = false;
  /** The intervals and workers of the program's own code that were cut off, one for each line that made them. */
  const endless = new Map<string, { what: string; hint: string; place: Place }>();

  const graceEnd = (): number => now() + Math.max(graceMs, PAUSE_MS);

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
      if (due + graceMs > deadline && due <= horizon && isPending(timer) && ownPlaceOf(timer.trace))
        deadline = due + graceMs;
    }
  }

  function noteEndless(what: string, hint: string, trace: Error | undefined): void {
    const place = ownPlaceOf(trace);
    if (place) endless.set(`${place.file}:${place.line} ${what}`, { what, hint, place });
  }

  async function warnOfEndless(): Promise<void> {
    const files = endless.size > 0 ? await resourceFiles() : [];
    for (const { what, hint, place } of endless.values())
      if (!files.includes(place.file)) warn(`the script left ${what} behind, which was cut off`, hint, place);
  }

  /** They would only find the resources gone. Before the shutdown, a `dispose` might have needed them. */
  function cancelTimers(end: number): void {
    const late = activity
      .timers()
      .filter((timer) => timer.repeats || dueAt(timer) > (timer.setAt <= settledAt ? deadline : end));
    for (const { timeout, repeats, ofResource, setAt, delayMs, trace } of late) {
      clearTimeout(timeout);
      if (repeats && !ofResource && setAt <= settledAt)
        noteEndless(`an interval of ${delayMs} ms`, 'clear it, or unref() it', trace);
    }
    const dropped = late.find(isPending);
    if (!hasTimers || !dropped) return;
    hasTimers = false;
    warn(
      `the script left a timer of ${dropped.delayMs} ms behind, which was cancelled`,
      'await it, clear it, or raise --grace',
    );
  }

  function dropHandles(): void {
    for (const { ofResource, trace } of threadWork.workers())
      if (!ofResource) noteEndless('a Worker', 'await its exit, terminate it, or unref() it', trace);
    threadWork.dropHandles();
  }

  /** Resolves when Node has nothing more to do, or when all that is left after the grace may be dropped. */
  function untilIdle(signal: AbortSignal): Promise<'idle' | 'given-up'> {
    const end = graceEnd();
    cancelTimers(end);
    let [pausedAt, droppedAt] = [0, 0];
    return new Promise((resolve, reject) => {
      const stopLooking = (): void => {
        clearInterval(polling);
        process.off('beforeExit', onIdle);
      };
      const conclude = (left?: string): void => {
        stopLooking();
        if (left) reject(unfinished(left));
        else resolve('given-up');
      };
      const onIdle = (): void => {
        stopLooking();
        resolve('idle');
      };
      const look = (): void => {
        cancelTimers(end);
        const all = activity.work(returnedAt);
        const what = inputState() === 'reading' ? 'a reader of stdin' : all.find(({ ofResource }) => !ofResource)?.what;
        if (!what) pausedAt = now();
        if (signal.aborted) conclude();
        else if (now() < end) return;
        else if (now() - pausedAt >= PAUSE_MS) conclude(what);
        else lookForHiddenWork(all.some(({ ofResource }) => ofResource));
      };
      const lookForHiddenWork = (isResourceBusy: boolean): void => {
        // If that was all, `beforeExit` comes next.
        dropHandles();
        // Output that waits for its reader keeps Node running too.
        if (!droppedAt || process.stdout.writableLength + process.stderr.writableLength > 0) droppedAt = now();
        if (now() - droppedAt < PAUSE_MS) return;
        const isHidden = !isResourceBusy && threadWork.isUnderWay();
        conclude(isHidden ? 'work in the thread pool' : undefined);
      };
      const polling = setInterval(look, POLL_MS).unref();
      process.on('beforeExit', onIdle);
      // Node emits `beforeExit` again only after a further turn of the event loop.
      setImmediate(look);
    });
  }

  /** As in Node, work that a `beforeExit` listener begins is waited for, and the listeners are then called again. */
  async function awaitLastWords(signal: AbortSignal): Promise<void> {
    const end = graceEnd();
    hasTimers = true;
    while (activity.timers().length + activity.work(now()).length > 0 && !signal.aborted) {
      if (now() >= end) {
        warn('a beforeExit listener begins new work each time that it is called', 'register it with process.once');
        break;
      }
      if ((await untilIdle(signal)) === 'given-up') return;
    }
    // Work in the thread pool does not show. It gets a last round, of which the listeners need not hear.
    process.removeAllListeners('beforeExit');
    await untilIdle(signal);
  }

  process.on('exit', (code) => {
    // The lock goes with the process, so it cannot wait for a child.
    const [child] = isLocked() ? activity.children() : [];
    const hasFailed = code !== 0 || exitCode() !== 0;
    if (child && !hasFailed)
      warn(
        `the script exited before its child process ${child.spawnfile}, which was stopped`,
        'await it, or detach it',
      );
    if (child || hasFailed) children.stopSync(isInHurry() ? 0 : graceMs);
  });

  return {
    async settle(signal) {
      returnedAt = now();
      deadline = returnedAt + graceMs;
      horizon = returnedAt + graceMs * TIMER_GRACES;
      await new Promise(setImmediate);
      while (!signal.aborted) {
        extendForTimers();
        if (isOutputHeldUp() || isInputToCome()) deadline = Math.max(deadline, graceEnd());
        else if (now() >= deadline || !isBusy()) break;
        await pause();
      }
      settledAt = now();
      hasTimers = activity.timers().some(isPending);
    },

    stopOwnChildren: () => children.stop(graceMs, activity.resourcePids()),
    stopAllChildren: () => children.stop(graceMs),

    async awaitChildren(signal) {
      const end = graceEnd();
      for (let [child] = activity.children(); child && !signal.aborted; [child] = activity.children()) {
        if (now() >= end) throw unfinished(`the child process ${child.spawnfile}`);
        cancelTimers(end);
        await pause();
      }
    },

    async finish(signal) {
      if ((await untilIdle(signal)) === 'idle') await awaitLastWords(signal);
      await warnOfEndless();
    },
  };
}
