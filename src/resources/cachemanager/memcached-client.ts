// The little of Memcached's binary protocol that a cache needs. memjs, Node's usual client, has no TLS, and reads the
// rest of a reply that was cut short from its next connection.
import { connect, type NetConnectOpts } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { BootwrightError } from '../../diagnostics/errors.js';
import { RefusedLoginError } from './link.js';

const OPCODES = { get: 0x00, set: 0x01, add: 0x02, delete: 0x04, login: 0x21 } as const;
const [REQUEST, RESPONSE, HEADER_BYTES] = [0x80, 0x81, 24];
const [OK, NOT_FOUND, EXISTS, NOT_STORED, LOGIN_FAILED, UNKNOWN_COMMAND] = [0x00, 0x01, 0x02, 0x05, 0x20, 0x81];

/** The first requests have a line break in their ids, so a server that reads lines of text answers them at once. */
const FIRST_ID = 0x0d0a_0000;

/** Gives the reply's value, or nothing for a key that is missing, or that `add` finds taken. */
export type Memcached = (
  command: keyof typeof OPCODES,
  key: string,
  value?: string,
  seconds?: number,
) => Promise<string | undefined>;

function encode(id: number, ...[command, key, value = '', seconds = 0]: Parameters<Memcached>): Buffer {
  const extrasBytes = command === 'set' || command === 'add' ? 8 : 0;
  const packet = Buffer.concat([Buffer.alloc(HEADER_BYTES + extrasBytes), Buffer.from(key + value)]);
  packet.set([REQUEST, OPCODES[command], 0, key.length, extrasBytes]);
  packet.writeUInt32BE(packet.length - HEADER_BYTES, 8);
  packet.writeUInt32BE(id, 12);
  if (extrasBytes) packet.writeUInt32BE(seconds, HEADER_BYTES + 4);
  return packet;
}

function faultOfReply(reply: Buffer): Error {
  if (!/^(?:CLIENT_|SERVER_)?ERROR/.test(reply.toString('latin1'))) return new Error("its reply is not Memcached's");
  return new BootwrightError({
    code: 'unsupported',
    message: 'it speaks only the text protocol, and the cache needs the binary protocol',
    hint: 'start memcached without -B ascii or -Y; behind a proxy that passes only text, name the servers themselves',
  });
}

export async function connectMemcached(
  options: ConnectionOptions,
  isEncrypted: boolean,
  life: AbortController,
): Promise<Memcached> {
  const open = isEncrypted ? (await import('node:tls')).connect : connect;
  life.signal.throwIfAborted();
  const socket = (open as typeof connect)(options as NetConnectOpts).setNoDelay();
  life.signal.addEventListener('abort', () => socket.destroy());
  socket.on('error', (error) => life.abort(error)).on('end', () => life.abort(new Error('it closed the connection')));

  const waiting = new Map<number, (status: number, value: string) => void>();
  let header: Buffer | null = null;
  // An error of the text protocol is shorter than a header, so the first reply is judged by what has come of it.
  socket.once('readable', () => {
    const first: Buffer | null = socket.read();
    if (first?.[0] === RESPONSE) socket.unshift(first);
    else if (first) life.abort(faultOfReply(first));
  });
  socket.on('readable', () => {
    for (;;) {
      header ??= socket.read(HEADER_BYTES);
      if (!header) return;
      const answer = header.length === HEADER_BYTES && header[0] === RESPONSE && waiting.get(header.readUInt32BE(12));
      if (!answer) return life.abort(faultOfReply(header));
      const bytes = header.readUInt32BE(8);
      const body: Buffer | null = bytes > 0 ? socket.read(bytes) : Buffer.alloc(0);
      // A stream that has ended gives what it has, however little.
      if (!body || body.length < bytes) return;
      waiting.delete(header.readUInt32BE(12));
      answer(header.readUInt16BE(6), body.toString('utf8', header.readUInt8(4) + header.readUInt16BE(2)));
      header = null;
    }
  });
  await new Promise((resolve) => socket.once(isEncrypted ? 'secureConnect' : 'connect', resolve));

  let id = FIRST_ID;
  return (...request) =>
    new Promise((resolve, reject) => {
      id = (id + 1) >>> 0;
      socket.write(encode(id, ...request));
      waiting.set(id, (status, value) => {
        // A server that knows no login needs none.
        if (status === OK || (request[0] === 'login' && status === UNKNOWN_COMMAND)) resolve(value);
        else if (request[0] !== 'set' && [NOT_FOUND, EXISTS, NOT_STORED].includes(status)) resolve(undefined);
        else if (status === LOGIN_FAILED) reject(new RefusedLoginError('AUTH failed'));
        else reject(new Error(`it refused to ${request[0]}: ${value}`));
      });
    });
}
