import { closeSync, constants, existsSync, fstatSync, mkdirSync, openSync, type Stats, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { codeOf } from '../../values/kinds.js';
import { DescriptorSink, type Sink } from './sink.js';

const { O_APPEND, O_CREAT, O_EXCL, O_NONBLOCK = 0, O_TRUNC, O_WRONLY } = constants;
const MODES: Readonly<Record<string, number>> = { w: O_TRUNC, x: O_EXCL };

function open(file: string, flags: number): { descriptor: number; stats: Stats; sink: Sink } {
  // Windows refuses to make the root of a drive, though it is there.
  if (!existsSync(dirname(file))) mkdirSync(dirname(file), { recursive: true });
  const descriptor = openSync(file, O_WRONLY | O_CREAT | O_APPEND | flags);
  const stats = fstatSync(descriptor);
  if (!stats.isFIFO() || flags === O_NONBLOCK) return { descriptor, stats, sink: new DescriptorSink(descriptor) };
  // A named pipe has its reader now. If that stalls, a blocking write would never return.
  try {
    return open(file, O_NONBLOCK);
  } finally {
    closeSync(descriptor);
  }
}

function isReplaced(file: string, { ino, dev }: Stats): boolean {
  try {
    const named = statSync(file);
    return named.ino !== ino || named.dev !== dev;
  } catch (error) {
    // A process that has dropped its rights may no longer see the file, and can still write to it.
    return codeOf(error) !== 'EACCES';
  }
}

/** Each line is one appending write, so a crash loses none and the lines of several processes do not mix. */
export function fileSink(file: string, mode: string): Sink & { close(): void } {
  let current = open(file, MODES[mode.charAt(0).toLowerCase()] ?? 0);

  /** Before every line: one that went to a deleted file would be lost without a trace. */
  function followRotation(): void {
    const { descriptor, stats } = current;
    if (!stats.isFile() || !isReplaced(file, stats)) return;
    current = open(file, O_NONBLOCK);
    closeSync(descriptor);
  }

  return {
    write(text, onError) {
      try {
        followRotation();
        current.sink.write(text, onError);
      } catch (error) {
        onError(error);
      }
    },
    flush: () => current.sink.flush(),
    close: () => closeSync(current.descriptor),
  };
}
