import { closeSync, constants, openSync } from 'node:fs';
import { createServer } from 'node:net';
import { codeOf } from '../../diagnostics/errors.js';
import type { Latch } from './latch.js';

/** Some releases of Node pad an abstract name to this length and some do not; at this length they agree. */
const ABSTRACT_NAME_LENGTH = 108;
const O_EXLOCK = 0x20;

/** Only one process can listen at an address, and these addresses are no files: they go when their process does. */
function addressLatch(path: string): Latch {
  const server = createServer((socket) => socket.destroy()).unref();
  return {
    tryTake: () =>
      new Promise((resolve, reject) => {
        server.removeAllListeners('listening').removeAllListeners('error');
        server.on('error', (error) => (codeOf(error) === 'EADDRINUSE' ? resolve(false) : reject(error)));
        server.listen({ path, exclusive: true }, () => resolve(true));
      }),
    close: () => new Promise((resolve) => server.close(() => resolve())),
  };
}

/** macOS and the BSDs lock a file as they open it. The file that stays behind means nothing. */
function flockLatch(file: string): Latch {
  let descriptor: number | undefined;
  return {
    async tryTake() {
      try {
        descriptor = openSync(file, constants.O_CREAT | constants.O_NONBLOCK | O_EXLOCK, 0o644);
      } catch (error) {
        if (codeOf(error) !== 'EAGAIN') throw error;
      }
      return descriptor !== undefined;
    },
    async close() {
      if (descriptor !== undefined) closeSync(descriptor);
    },
  };
}

/** A lock of this machine, which the operating system holds. */
export function localLatch(key: Buffer): Latch {
  const name = `bootwright-${key.toString('hex')}`;
  if (process.platform === 'linux') return addressLatch(`\0${name}`.padEnd(ABSTRACT_NAME_LENGTH, '-'));
  return process.platform === 'win32' ? addressLatch(`\\\\.\\pipe\\${name}`) : flockLatch(`/tmp/${name}.lock`);
}
