import { subscribe } from 'node:diagnostics_channel';
import { BootwrightError, messageOf } from '../../index.js';
import { tellError } from '../output.js';
import { closeLostTerminals, watchOutput } from './stdio.js';

export const SIGNALS = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 } as const;

/** How long a command that was told to stop waits for a reader that takes nothing. */
const PATIENCE_MS = 5000;

let failure = 0;
let isInterrupted = false;
let isHurried = false;

/** The first failure gives the exit code. Neither `process.exitCode` nor `process.exit(0)` undoes it. */
export function fail(code = 1): void {
  failure ||= code;
}

export function exitCode(): number {
  return failure;
}

/** For a time-out and the like, or for a signal, whose code replaces any other. */
export function interrupt(signalCode?: number): void {
  failure = signalCode ?? (failure || 1);
  isInterrupted = true;
}

/** Ends the process at a second signal, without the rest of the shutdown. */
export function exitAtOnce(signalCode: number): never {
  interrupt(signalCode);
  isHurried = true;
  process.exit();
}

/** Whether the process is ending through `exitAtOnce`, so that nothing gets a grace. */
export function isInHurry(): boolean {
  return isHurried;
}

/** Makes every way out of the process write the queued output first, and give a true exit code. */
export function guardExit(): void {
  const broken = new Set<string>();
  const onError = (stream: string, error: unknown): void => {
    // A reader such as `head` may close the pipe early.
    if (/^(?:EPIPE|ECONNRESET)$/.test(String((error as NodeJS.ErrnoException).code)) || broken.has(stream)) return;
    broken.add(stream);
    const message = `cannot write to stdout: ${messageOf(error)}`;
    if (stream === 'stdout') tellError(new BootwrightError({ code: 'unwritable-file', message }), false);
  };
  const drains = (['stdout', 'stderr'] as const).map((name) => watchOutput(name, (error) => onError(name, error)));
  // The log writes to the descriptors itself.
  subscribe('bootwright:log:failure', (message) => {
    const { stream, error, lost } = message as { stream: string; error: unknown; lost: boolean };
    if (lost) broken.add('log');
    onError(stream, error);
  });

  const drainAll = (): void => {
    // No handler can run from here on, and a signal must still end the wait for a reader.
    for (const name of Object.keys(SIGNALS)) process.removeAllListeners(name);
    for (const drain of drains) drain(isInterrupted ? PATIENCE_MS : Infinity);
  };
  // At the exit the log asks for this before it writes, so that it cuts no line in two.
  subscribe('bootwright:log:drain', drainAll);

  // `process.exit` ends with this call, after the last `exit` listener has had its say.
  const internals = process as unknown as { reallyExit(code: number): never };
  const { reallyExit } = internals;
  internals.reallyExit = (code) => {
    drainAll();
    closeLostTerminals();
    return reallyExit.call(process, failure || code || Number(broken.size > 0));
  };
}

/** Ends the process, whatever a script or plugin has left behind. */
export function exit(): never {
  try {
    process.exit();
  } catch (error) {
    // An `exit` listener threw. They are not called a second time.
    tellError(error, false);
    fail();
    process.exit();
  }
}
