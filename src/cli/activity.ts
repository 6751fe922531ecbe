import { subscribe } from 'node:diagnostics_channel';
import { createRequire, syncBuiltinESMExports } from 'node:module';
import type * as Net from 'node:net';
import type * as Timers from 'node:timers';
import type * as TimerPromises from 'node:timers/promises';
import { now } from '../standalone/time-limit.js';

const require = createRequire(import.meta.url);

/** A connection on which bytes came this recently may be in the middle of a reply. */
const STREAMING_MS = 200;
/** Only a timer of this length is worth the cost of a stack trace. */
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
  /** Of a long one: where it was set. */
  readonly trace?: { stack?: string };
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
}

/** Has `after` see each call of a method. All else about the function stays as it is. */
function observe<Owner, Name extends keyof Owner>(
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

/** Whether the program's own code has set it, and not a package, whose long timers are those of idle pools. */
export function isOwn({ trace }: Timer): boolean {
  const frames = trace?.stack?.split('\n').slice(1) ?? [];
  const fileOf = (frame = ''): string | undefined => /([^\s(]+):\d+:\d+\)?$/.exec(frame)?.[1];
  const caller = frames.find(
    (frame) => fileOf(frame) && fileOf(frame) !== fileOf(frames[0]) && !/[ (]node:/.test(frame),
  );
  return caller !== undefined && !caller.includes('node_modules');
}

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
      const trace = !repeats && delayMs >= TRACED_MS ? new Error() : undefined;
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
  // Its own timer is out of reach, so one of ours keeps the process alive in its place.
  const sleep = promises.setTimeout;
  promises.setTimeout = (delay, value, options = {}) => {
    if (options?.ref === false) return sleep(delay, value, options);
    const sleeping = sleep(delay, value, { ...options, ref: false });
    const standIn = timers.setTimeout(() => {}, delay);
    return sleeping.finally(() => clearTimeout(standIn));
  };
  syncBuiltinESMExports();
  return () => prune().filter(({ timeout }) => timeout.hasRef());
}

function watchWork(isStarting: () => boolean): Activity['work'] {
  const { Socket } = require('node:net') as typeof Net;
  const ofResources = new WeakSet(activeHandles());
  const claim = (handle: object): unknown => isStarting() && ofResources.add(handle);
  subscribe('child_process', (message) => claim((message as { process: object }).process));
  observe(Socket.prototype, 'connect', (socket) => claim(socket as object));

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
    const ofResource = ofResources.has(handle);
    if ('spawnfile' in handle) return ofResource ? [] : [{ what: `the child process ${handle.spawnfile}`, ofResource }];
    // Only the standard streams have an `fd`.
    const isRequest = handle instanceof Socket && !('fd' in handle) && isBusy(handle, since);
    return isRequest ? [{ what: 'a request on a connection', ofResource }] : [];
  };
  return (since) => [
    ...process
      .getActiveResourcesInfo()
      .flatMap((kind) => REQUESTS[kind] ?? [])
      .map((what) => ({ what, ofResource: false })),
    ...activeHandles().flatMap((handle) => workOf(handle, since)),
    ...fetches.values(),
  ];
}

/**
 * Keeps track of what goes on in the process. Node says only whether anything keeps it alive, which an idle pool does
 * too, and its async hooks would slow every promise of the script. What begins while `isStarting` is a resource's.
 */
export function watchActivity(isStarting: () => boolean): Activity {
  return { timers: watchTimers(isStarting), work: watchWork(isStarting) };
}
