import { closeSync, fstatSync, writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { blockFor } from '../../time/time-limit.js';
import { codeOf } from '../../values/kinds.js';

type Done = (error?: Error | null) => void;

interface Chunk {
  readonly chunk: string | Uint8Array;
  readonly encoding: BufferEncoding;
}

/** What Node's streams know of their queues, and its types leave out. */
interface Output extends NodeJS.WriteStream {
  readonly fd: number;
  readonly writableBuffer?: readonly Chunk[];
  readonly _handle?: { readonly writeQueueSize?: number };
}

const bytesOf = ({ chunk, encoding }: Chunk): Uint8Array =>
  typeof chunk === 'string' ? Buffer.from(chunk, encoding) : chunk;

/** Throws unless all is written. A full pipe is waited for until its reader has taken nothing for `patienceMs`. */
function writeAll(fd: number, bytes: Uint8Array, patienceMs = Infinity): void {
  let written = 0;
  let movedAt = Date.now();
  while (written < bytes.length) {
    try {
      written += writeSync(fd, bytes, written);
      movedAt = Date.now();
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') throw error;
      if (Date.now() - movedAt > patienceMs) throw new Error(`its reader has taken nothing for ${patienceMs / 1000} s`);
      blockFor(1);
    }
  }
}

/** For a file, Node would take a short write for a whole one. Returns the error, if there is one. */
function writeToFile(fd: number, chunk: Chunk): Error | undefined {
  try {
    writeAll(fd, bytesOf(chunk));
    return undefined;
  } catch (error) {
    return error as Error;
  }
}

/**
 * Tells of each write to a standard stream that fails, as soon as it does: `console.log` swallows the error, and the
 * `error` event comes too late for `process.exit`. Returns a function that writes all that is queued, synchronously.
 */
export function watchOutput(
  name: 'stdout' | 'stderr',
  onError: (error: unknown) => void,
): (patienceMs: number) => void {
  const stream = process[name] as unknown as Output;
  const { _write: write, _writev: writev, fd } = stream;
  let underWay: readonly Chunk[] = [];
  let drained = 0;
  const begin = (chunks: readonly Chunk[], done: Done): Done => {
    underWay = chunks;
    return (error) => {
      underWay = [];
      if (error) onError(error);
      done(error);
    };
  };
  stream._write = (chunk, encoding, done) => {
    const whenDone = begin([{ chunk, encoding }], done);
    if (stream._handle) write.call(stream, chunk, encoding, whenDone);
    else whenDone(writeToFile(fd, { chunk, encoding }));
  };
  if (writev) stream._writev = (chunks, done) => writev.call(stream, chunks, begin(chunks, done));
  stream.on('error', () => {});

  return (patienceMs) => {
    const begun = Buffer.concat(underWay.map(bytesOf));
    const unsent = begun.subarray(begun.length - (stream._handle?.writeQueueSize ?? 0));
    const queued = stream.writableBuffer?.slice(drained) ?? [];
    // The stream never learns of this, and a later call must not write the same again.
    underWay = [];
    drained += queued.length;
    try {
      writeAll(fd, Buffer.concat([unsent, ...queued.map(bytesOf)]), patienceMs);
    } catch (error) {
      onError(error);
    }
  };
}

/** At the exit Node restores the mode of each terminal, and aborts if that has hung up. It skips one that is closed. */
export function closeLostTerminals(): void {
  for (const fd of [0, 1, 2]) {
    try {
      if (fstatSync(fd).isCharacterDevice() && !isatty(fd)) closeSync(fd);
    } catch {
      // The script has closed it.
    }
  }
}
