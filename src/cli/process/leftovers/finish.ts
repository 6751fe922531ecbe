// After the shutdown, the command waits until Node would exit, or until the grace is over.
import { BootwrightError } from '../../../index.js';
import { now } from '../../../time/time-limit.js';
import { inputState } from '../input.js';
import { cancelLateTimers, dropHandles, warnOfUnfinished } from './cut-off.js';
import { graceEnd, nextPoll, PAUSE_MS, POLL_MS, setOwnInterval, type Watch } from './watch.js';

/** One wait for Node to have nothing more to do. */
interface Round {
  /** The grace is over at this time. */
  readonly end: number;
  /** The script had no I/O under way at this time. */
  pausedAt: number;
  /** Since this time, no handle and no output has kept Node running. */
  droppedAt: number;
}

/** The wait is given up. `left` names the work that makes this a failure, if there is any. */
interface Verdict {
  readonly left?: string;
}

function unfinishedError(what: string): BootwrightError {
  const message = `the script left ${what} behind, which did not end in time`;
  return new BootwrightError({ code: 'unfinished', message, hint: 'await it, or raise --grace' });
}

/** Drops all that may be dropped, and says whether Node has gone on running for a pause without it. */
function outlivesHandles(watch: Watch, round: Round): boolean {
  // If the handles were all, `beforeExit` comes next.
  dropHandles(watch);
  // Output that waits for its reader keeps Node running too.
  const hasOutput = process.stdout.writableLength + process.stderr.writableLength > 0;
  if (!round.droppedAt || hasOutput) round.droppedAt = now();
  return now() - round.droppedAt >= PAUSE_MS;
}

/** Looks at what is left, and returns `undefined` if the wait goes on. */
function judge(watch: Watch, round: Round, signal: AbortSignal): Verdict | undefined {
  cancelLateTimers(watch, round.end);
  const work = watch.activity.work(watch.returnedAt);
  const left = inputState() === 'reading' ? 'a reader of stdin' : work.find(({ ofResource }) => !ofResource)?.what;
  if (!left) round.pausedAt = now();
  if (signal.aborted) return {};
  if (now() < round.end) return undefined;
  if (now() - round.pausedAt >= PAUSE_MS) return { left };
  if (!outlivesHandles(watch, round)) return undefined;
  const isResourceBusy = work.some(({ ofResource }) => ofResource);
  return !isResourceBusy && watch.threadWork.isUnderWay() ? { left: 'work in the thread pool' } : {};
}

/** Resolves when Node has nothing more to do, or when all that is left after the grace may be dropped. */
function untilIdle(watch: Watch, signal: AbortSignal): Promise<'idle' | 'given-up'> {
  const round: Round = { end: graceEnd(watch), pausedAt: 0, droppedAt: 0 };
  cancelLateTimers(watch, round.end);
  return new Promise((resolve, reject) => {
    const stopLooking = (): void => {
      clearInterval(polling);
      process.off('beforeExit', onIdle);
    };
    const onIdle = (): void => {
      stopLooking();
      resolve('idle');
    };
    const look = (): void => {
      const verdict = judge(watch, round, signal);
      if (!verdict) return;
      stopLooking();
      if (verdict.left) reject(unfinishedError(verdict.left));
      else resolve('given-up');
    };
    const polling = setOwnInterval(look, POLL_MS).unref();
    process.on('beforeExit', onIdle);
    // Node emits `beforeExit` again only after a further turn of the event loop.
    setImmediate(look);
  });
}

/** As in Node, work that a `beforeExit` listener begins is waited for, and the listeners are then called again. */
async function awaitBeforeExitWork(watch: Watch, signal: AbortSignal): Promise<void> {
  const { activity } = watch;
  const end = graceEnd(watch);
  watch.warnsOfTimer = true;
  while (activity.timers().length + activity.work(now()).length > 0 && !signal.aborted) {
    if (now() >= end) {
      const message = 'a beforeExit listener begins new work each time that it is called';
      warnOfUnfinished(message, 'register it with process.once');
      break;
    }
    if ((await untilIdle(watch, signal)) === 'given-up') return;
  }
  // Work in the thread pool does not show. It gets a last round, of which the listeners need not hear.
  process.removeAllListeners('beforeExit');
  await untilIdle(watch, signal);
}

export async function awaitChildren(watch: Watch, signal: AbortSignal): Promise<void> {
  const end = graceEnd(watch);
  while (!signal.aborted) {
    const [child] = watch.activity.children();
    if (!child) return;
    if (now() >= end) throw unfinishedError(`the child process ${child.spawnfile}`);
    cancelLateTimers(watch, end);
    await nextPoll();
  }
}

export async function awaitExit(watch: Watch, signal: AbortSignal): Promise<void> {
  if ((await untilIdle(watch, signal)) === 'idle') await awaitBeforeExitWork(watch, signal);
}
