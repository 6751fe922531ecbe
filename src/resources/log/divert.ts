import { channel } from 'node:diagnostics_channel';
import { codeOf } from '../../values/kinds.js';
import { standardSink } from './standard-sink.js';

const stderr = standardSink('stderr');

/** The log neither throws nor sets an exit code. Whoever owns the process, as the command does, can listen here. */
const failures = channel('bootwright:log:failure');

/** Writes entries to stderr: those that a writer to `stream` failed on with `error`, or that came too late for one. */
export function divert(text: string, error?: unknown, stream?: 'stdout' | 'stderr'): void {
  if (stream) failures.publish({ stream, error, lost: false });
  stderr.write(text, (last) => {
    // A reader that closes the log's own pipe, as `head` does, has had all that it wants.
    const isUnwanted = [error ?? last, last].every((cause) => /^(?:EPIPE|ECONNRESET)$/.test(codeOf(cause)));
    failures.publish({ stream: 'stderr', error: last, lost: !isUnwanted });
  });
}

export function flushDiverted(): Promise<void> {
  return stderr.flush();
}
