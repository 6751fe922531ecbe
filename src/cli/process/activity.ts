import type { ChildProcess } from 'node:child_process';
import { subscribe } from 'node:diagnostics_channel';
import { createRequire, syncBuiltinESMExports } from 'node:module';
import type * as Net from 'node:net';
import type * as Timers from 'node:timers';
import type * as TimerPromises from 'node:timers/promises';
import { now, realTimers } from '../../time/time-limit.js';
import { isByResource, traceCall } from './call-site.js';
import { watchWholeFiles } from './whole-files.js';

const require = createRequire(import.meta.url);

/** A connection on which bytes came this recently may be in the middle of a reply. */
const STREAMING_MS = 200;
/** Only a `setTimeout` of this length is worth the cost of a stack trace. */
const TRACED_MS = 250;
const REQUESTS: Readonly<Record<string, string>> = {
  FSReqCallback: 'a file operation',
  FSReqPromise: 'a file operation',
  CloseReq: 'a file operation',
  GetAddrInfoReqWrap: 'a DNS lookup',
  Immediate: 'a setImmediate',
};

export interface Timer {
  readonly timeout: NodeJS.Timeout;
  readonly setAt: number;
  readonly delayMs: number;
  readonly repeats: boolean;
  readonly ofResource: boolean;
  /** Where it was set, if it is long or repeats. */
  readonly trace?: Error;
}

export interface Work {
  readonly what: string;
  /** On a connection that a resource opened. */
  readonly ofResource: boolean;
}

export interface Activity {
  /** Those that keep the process alive. */
  timers(): Timer[];
  /** The I/O that is under way. Bytes that came before `since` are no sign of any. */
  work(since: number): Work[];
  /** The child processes that keep the process alive, but for those of resources. */
  children(): ChildProcess[];
  /** The ids of the child processes that Node has started, and that still run. */
  pids(): number[];
  /** The ids of the child processes that resources have started, and that still run. */
  resourcePids(): number[];
}

/** Has `after` see each call of a method. All else about the function stays as it is. */
export function observe<Owner, Name extends keyof Owner>(
  owner: Owner,
  name: Name,
  after: (result: unknown, args: unknown[], self: unknown) => void,
): void {
  owner[name] = new Proxy(owner[name] as (...args: unknown[]) => unknown, {
    apply(method, self, args) {
      const result = Reflect.apply(method, self, args);
      after(result, args, self);
      return result;
    },
  }) as Owner[Name];
}

export const activeHandles = (): object[] =>
  (process as unknown as { _getActiveHandles(): object[] })._getActiveHandles();

function watchTimers(isStarting: () => boolean): Activity['timers'] {
  const [timers, promises] = [
    require('node:timers') as typeof Timers,
    require('node:timers/promises') as typeof TimerPromises,
  ];
  let all: Timer[] = [];
  let pruneAt = 0;
  const prune = (): Timer[] => {
    all = all.filter(({ timeout }) => !Reflect.get(timeout, '_destroyed'));
    pruneAt = 2 * all.length + 100;
    return all;
  };
  for (const name of ['setTimeout', 'setInterval'] as const) {
    observe(timers, name, (timeout, [, delay]) => {
      const [delayMs, repeats] = [Number(delay) || 1, name === 'setInterval'];
      const trace = repeats || delayMs >= TRACED_MS ? traceCall() : undefined;
      const timer = {
        timeout: timeout as NodeJS.Timeout,
        setAt: now(),
        delayMs,
        repeats,
        ofResource: isStarting(),
        trace,
      };
      if (all.push(timer) > pruneAt) prune();
    });
    Object.assign(globalThis, { [name]: timers[name] });
  }
  // A query of SQLite that waits for its turn shows only as such a timer.
  realTimers.setTimeout = timers.setTimeout;
  // Their own timers are out of reach, so one of ours keeps the process alive in their place.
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
  syncBuiltinESMExports();
  return () => prune().filter(({ timeout }) => timeout.hasRef());
}

function watchChildProcesses(isStarting: () => boolean): Pick<Activity, 'children' | 'pids' | 'resourcePids'> {
  const active = (): ChildProcess[] => activeHandles().filter((handle) => 'spawnfile' in handle) as ChildProcess[];
  const ofResources = new Set<ChildProcess>();
  const claim = (child: ChildProcess): unknown => ofResources.add(child.once('close', () => ofResources.delete(child)));
  for (const child of active()) claim(child);
  const traces = new Map<ChildProcess, Error>();
  subscribe('child_process', (message) => {
    const child = (message as { process: ChildProcess }).process;
    if (isStarting()) claim(child);
    else
      traces.set(
        child.once('close', () => traces.delete(child)),
        traceCall(),
      );
  });
  return {
    children: () => active().filter((child) => !ofResources.has(child)),
    pids: () => [...ofResources, ...traces.keys()].flatMap(({ pid }) => pid ?? []),
    resourcePids() {
      const later = [...traces].flatMap(([child, trace]) => (isByResource(trace) ? child : []));
      return [...ofResources, ...later].flatMap(({ pid }) => pid ?? []);
    },
  };
}

function watchWork(isStarting: () => boolean, children: Activity['children']): Activity['work'] {
  const { Socket } = require('node:net') as typeof Net;
  const ofResources = new WeakSet(activeHandles());
  observe(Socket.prototype, 'connect', (socket) => isStarting() && ofResources.add(socket as object));

  // The first `fetch` compiles its parser before it writes, and meanwhile shows on no connection.
  const fetches = new Map<object, Work>();
  const requestOf = (message: unknown): object => (message as { request: object }).request;
  subscribe('undici:request:create', (message) =>
    fetches.set(requestOf(message), { what: 'a request on a connection', ofResource: isStarting() }),
  );
  for (const end of ['client:sendHeaders', 'request:headers', 'request:error'])
    subscribe(`undici:${end}`, (message) => fetches.delete(requestOf(message)));

  // An idle connection and one that waits for a reply differ only in who spoke last.
  const heard = new WeakMap<Net.Socket, { at: number; sent: number }>();
  // Those that are open already, such as the lock's, have had their replies.
  for (const handle of activeHandles())
    if (handle instanceof Socket) heard.set(handle, { at: 0, sent: handle.bytesWritten });
  observe(Socket.prototype, 'push', (_result, _args, self) => {
    // TLS may run over another socket, which is the one that Node lists.
    for (let socket = self as Net.Socket | null; socket; socket = Reflect.get(socket, '_parent'))
      heard.set(socket, { at: now(), sent: socket.bytesWritten });
  });
  const isBusy = (socket: Net.Socket, since: number): boolean => {
    const { at = 0, sent = 0 } = heard.get(socket) ?? {};
    const isReceiving = socket.bytesWritten > sent || at > Math.max(since, now() - STREAMING_MS);
    return socket.connecting || socket.writableLength > 0 || (socket.readable && isReceiving);
  };
  const workOf = (handle: object, since: number): Work[] => {
    // Only the standard streams have an `fd`.
    const isRequest = handle instanceof Socket && !('fd' in handle) && isBusy(handle, since);
    return isRequest ? [{ what: 'a request on a connection', ofResource: ofResources.has(handle) }] : [];
  };
  const isFileUnderWay = watchWholeFiles();
  return (since) => [
    ...(isFileUnderWay() ? [{ what: 'a file operation', ofResource: false }] : []),
    ...process
      .getActiveResourcesInfo()
      .flatMap((kind) => REQUESTS[kind] ?? [])
      .map((what) => ({ what, ofResource: false })),
    ...children().map(({ spawnfile }) => ({ what: `the child process ${spawnfile}`, ofResource: false })),
    ...activeHandles().flatMap((handle) => workOf(handle, since)),
    ...fetches.values(),
  ];
}

/**
 * Keeps track of what goes on in the process. Node says only whether anything keeps it alive, which an idle pool does
 * too, and its async hooks would slow every promise of the script. What begins while `isStarting` is a resource's.
 */
export function watchActivity(isStarting: () => boolean): Activity {
  const processes = watchChildProcesses(isStarting);
  return { ...processes, timers: watchTimers(isStarting), work: watchWork(isStarting, processes.children) };
}
