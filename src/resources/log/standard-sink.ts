import { fstatSync } from 'node:fs';
import { SharedPipe } from './shared-pipe.js';
import { DescriptorSink, type OnError, type Sink } from './sink.js';

const FLUSH_MS = 15_000;

/** The process has one of each stream, so all logs share its queue: two would mix their half-written lines. */
const sinks = new Map<number, Sink>();

function sinkOf(stream: NodeJS.WriteStream, descriptor: number): Sink {
  let sink = sinks.get(descriptor);
  if (!sink) {
    // After `2>&1`, and under systemd, the two are one pipe.
    const [own, other] = [fstatSync(descriptor), fstatSync(3 - descriptor)];
    const isShared =
      (own.isFIFO() || own.isSocket()) && own.ino !== 0 && own.ino === other.ino && own.dev === other.dev;
    const streams = isShared ? [process.stdout, process.stderr] : [stream];
    sink = (isShared && sinks.get(3 - descriptor)) || new DescriptorSink(descriptor, new SharedPipe(streams));
    sinks.set(descriptor, sink);
  }
  return sink;
}

/** Nothing in a worker, under a spy on `write`, and for a console of Windows, which does not take UTF-8. */
function directSinkOf(stream: NodeJS.WriteStream & { fd?: number }): Sink | undefined {
  const isPlain = stream.write === Object.getPrototypeOf(stream).write;
  const isWindowsConsole = stream.isTTY && process.platform === 'win32';
  return (stream.fd === 1 || stream.fd === 2) && isPlain && !isWindowsConsole ? sinkOf(stream, stream.fd) : undefined;
}

function ignore(): void {}

function writeThrough(stream: NodeJS.WriteStream, text: string, onError: OnError): void {
  stream.write(text, (error) => {
    if (!error) return;
    // The stream is about to emit the error too, which would end the process.
    if (stream.listenerCount('error') === 0) stream.once('error', ignore);
    onError(error);
  });
}

export function standardSink(name: 'stdout' | 'stderr'): Sink {
  return {
    write(text, onError) {
      try {
        const direct = directSinkOf(process[name]);
        if (direct) direct.write(text, onError);
        else writeThrough(process[name], text, onError);
      } catch (error) {
        onError(error);
      }
    },
    async flush() {
      const stream = process[name];
      await sinks.get(stream.fd)?.flush();
      if (!stream.writableLength || directSinkOf(stream)) return;
      let timer: NodeJS.Timeout | undefined;
      await new Promise((flushed) => {
        timer = setTimeout(flushed, FLUSH_MS);
        stream.write('', flushed);
      });
      clearTimeout(timer);
    },
  };
}
