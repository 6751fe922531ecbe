// What a script leaves behind may still fail, or write. It gets its grace, and no more: cron must not pile up runs.
import { commandStage } from '../../../under-command/stage.js';
import { watchActivity } from '../activity/activity.js';
import { watchThreadWork } from '../activity/thread-work.js';
import { hasFailed, isInHurry } from '../exit.js';
import { Children } from './children.js';
import { warnOfEndless, warnOfUnfinished } from './cut-off.js';
import { awaitChildren, awaitExit } from './finish.js';
import { settle } from './settle.js';
import type { Watch } from './watch.js';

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
  /** Says whether a resource is starting. */
  isStarting(): boolean;
  /** Says whether the command still holds the lock of `--lock`. */
  isLocked(): boolean;
  /** Returns the files that the started resources come from. */
  resourceFiles(): Promise<string[]>;
}

/** A script may call `process.exit`. Its children are then stopped if it has failed, or if they would outlive its lock. */
function stopChildrenAtExit({ activity, graceMs }: Watch, children: Children, isLocked: () => boolean): void {
  process.on('exit', (code) => {
    const [child] = isLocked() ? activity.children() : [];
    const isFailure = code !== 0 || hasFailed();
    if (child && !isFailure) {
      const message = `the script exited before its child process ${child.spawnfile}, which was stopped`;
      warnOfUnfinished(message, 'await it, or detach it');
    }
    if (child || isFailure) children.stopSync(isInHurry() ? 0 : graceMs);
  });
}

/** Watches all that begins in the process from here on. */
export function watchLeftovers({ graceMs, isStarting, isLocked, resourceFiles }: LeftoverOptions): Leftovers {
  const activity = watchActivity(isStarting);
  const watch: Watch = {
    graceMs,
    activity,
    threadWork: watchThreadWork(() => isStarting() || commandStage() === 'ending'),
    isStarting,
    returnedAt: 0,
    deadline: 0,
    settledAt: 0,
    warnsOfTimer: false,
    endless: new Map(),
  };
  const children = new Children(activity.pids);
  stopChildrenAtExit(watch, children, isLocked);
  return {
    settle: (signal) => settle(watch, signal),
    stopOwnChildren: () => children.stop(graceMs, activity.resourcePids()),
    awaitChildren: (signal) => awaitChildren(watch, signal),
    stopAllChildren: () => children.stop(graceMs),
    async finish(signal) {
      await awaitExit(watch, signal);
      await warnOfEndless(watch, resourceFiles);
    },
  };
}
