import { subscribe } from 'node:diagnostics_channel';
import { createRequire } from 'node:module';
import type * as Net from 'node:net';
import { now } from '../../../time/time-limit.js';
import { activeHandles, observe } from './observe.js';

/** A connection on which bytes came this recently may be in the middle of a reply. */
const STREAMING_MS = 200;

/** Some I/O that is under way. */
export interface Work {
  readonly what: string;
  /** It is on a connection that a resource has opened. */
  readonly ofResource?: boolean;
}

/** When bytes last came on a socket, and how many had been sent by then. */
interface Heard {
  readonly at: number;
  readonly sent: number;
}

const REQUEST = 'a request on a connection';

/** An idle connection and one that waits for a reply differ only in who spoke last. */
function isBusy(socket: Net.Socket, heard: Heard | undefined, since: number): boolean {
  const { at = 0, sent = 0 } = heard ?? {};
  const isReceiving = socket.bytesWritten > sent || at > Math.max(since, now() - STREAMING_MS);
  return socket.connecting || socket.writableLength > 0 || (socket.readable && isReceiving);
}

/** Returns a function that lists the busy sockets. Bytes that came before `since` are no sign of work. */
export function watchSockets(isStarting: () => boolean): (since: number) => Work[] {
  const { Socket } = createRequire(import.meta.url)('node:net') as typeof Net;
  const sockets = (): Net.Socket[] => activeHandles().filter((handle) => handle instanceof Socket);
  // Those that are open already, such as the lock's, are of resources and have had their replies.
  const ofResources = new WeakSet<object>(sockets());
  const heard = new WeakMap<Net.Socket, Heard>();
  for (const socket of sockets()) heard.set(socket, { at: 0, sent: socket.bytesWritten });
  observe(Socket.prototype, 'connect', (socket) => {
    if (isStarting()) ofResources.add(socket as object);
  });
  observe(Socket.prototype, 'push', (_result, _args, self) => {
    // TLS may run over another socket, which is the one that Node lists.
    for (let socket = self as Net.Socket | null; socket; socket = Reflect.get(socket, '_parent'))
      heard.set(socket, { at: now(), sent: socket.bytesWritten });
  });
  // Only the standard streams have an `fd`.
  return (since) =>
    sockets()
      .filter((socket) => !('fd' in socket) && isBusy(socket, heard.get(socket), since))
      .map((socket) => ({ what: REQUEST, ofResource: ofResources.has(socket) }));
}

/** The first `fetch` compiles its parser before it writes, and meanwhile shows on no socket. */
export function watchFetches(isStarting: () => boolean): () => Iterable<Work> {
  const unsent = new Map<object, Work>();
  const requestOf = (message: unknown): object => (message as { request: object }).request;
  subscribe('undici:request:create', (message) =>
    unsent.set(requestOf(message), { what: REQUEST, ofResource: isStarting() }),
  );
  for (const end of ['client:sendHeaders', 'request:headers', 'request:error'])
    subscribe(`undici:${end}`, (message) => unsent.delete(requestOf(message)));
  return () => unsent.values();
}
