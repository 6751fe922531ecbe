import { closeSync, constants, mkdirSync, openSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Rescue, Writer } from './entry.js';
import type { Format } from './format.js';
import { streamOf, type WriterParams } from './options.js';

const { O_APPEND, O_CREAT, O_EXCL, O_TRUNC, O_WRONLY } = constants;
const MODES: Readonly<Record<string, number>> = { w: O_TRUNC, x: O_EXCL };

function consoleWriter(stream: NodeJS.WriteStream, format: Format): Writer {
  return {
    write: (entry) => void stream.write(format(entry)),
    flush: () => new Promise((flushed) => stream.write('', () => flushed())),
  };
}

/** Each line is one appending write, so a crash loses none and the lines of several processes do not mix. */
function fileWriter(file: string, mode: string, format: Format, rescue: Rescue): Writer {
  mkdirSync(dirname(file), { recursive: true });
  const descriptor = openSync(file, O_WRONLY | O_CREAT | O_APPEND | (MODES[mode.charAt(0).toLowerCase()] ?? 0));
  return {
    write(entry) {
      try {
        writeFileSync(descriptor, format(entry));
      } catch (error) {
        rescue([entry], error);
      }
    },
    close: () => closeSync(descriptor),
  };
}

export function streamWriter(
  params: WriterParams,
  resolvePath: (path: string) => string,
  format: Format,
  rescue: Rescue,
): Writer {
  const stream = streamOf(params) as string;
  const standard = /^(?:php:\/\/|\/dev\/)(stdout|stderr|output)$/i.exec(stream)?.[1]?.toLowerCase();
  if (standard) return consoleWriter(standard === 'stderr' ? process.stderr : process.stdout, format);
  const file = /^file:\/\//i.test(stream) ? fileURLToPath(stream) : resolvePath(stream);
  return fileWriter(file, params.mode ?? 'a', format, rescue);
}
