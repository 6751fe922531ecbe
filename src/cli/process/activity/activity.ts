// Node says only whether anything keeps the process alive, which an idle pool does too, and its async hooks would slow
// every promise of the script. So the files of this folder each watch one kind of activity.
import { type Work, watchFetches, watchSockets } from './connections.js';
import { type Spawned, watchSpawned } from './spawned.js';
import { type Timer, watchTimers } from './timers.js';
import { watchWholeFiles } from './whole-files.js';

const FILE_OPERATION = 'a file operation';
/** The keys are Node's names for its requests. */
const REQUESTS: Readonly<Record<string, string>> = {
  FSReqCallback: FILE_OPERATION,
  FSReqPromise: FILE_OPERATION,
  CloseReq: FILE_OPERATION,
  GetAddrInfoReqWrap: 'a DNS lookup',
  Immediate: 'a setImmediate',
};

export interface Activity extends Spawned {
  /** Lists the timers that keep the process alive. */
  timers(): Timer[];
  /** Lists the I/O that is under way. Bytes that came before `since` are no sign of any. */
  work(since: number): Work[];
}

/** Keeps track of what goes on in the process. What begins while `isStarting` is a resource's. */
export function watchActivity(isStarting: () => boolean): Activity {
  const spawned = watchSpawned(isStarting);
  const timers = watchTimers(isStarting);
  const busySockets = watchSockets(isStarting);
  const unsentFetches = watchFetches(isStarting);
  const isFileUnderWay = watchWholeFiles();
  const work = (since: number): Work[] => {
    const names = [
      ...(isFileUnderWay() ? [FILE_OPERATION] : []),
      ...process.getActiveResourcesInfo().flatMap((kind) => REQUESTS[kind] ?? []),
      ...spawned.children().map(({ spawnfile }) => `the child process ${spawnfile}`),
    ];
    return [...names.map((what) => ({ what })), ...busySockets(since), ...unsentFetches()];
  };
  return { ...spawned, timers, work };
}
