// This file keeps the command's exit code, and sees to it that every way out of the process gives that code.
import { subscribe } from 'node:diagnostics_channel';
import { BootwrightError, messageOf } from '../../index.js';
import { codeOf } from '../../values/kinds.js';
import { tellError } from '../output.js';
import { closeLostTerminals, watchOutput } from './stdio.js';

/** These signals stop the command, each with its exit code. */
export const SIGNALS = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 } as const;

/** A command that was told to stop waits this long for a reader that takes nothing. */
const PATIENCE_MS = 5000;

let failure = 0;
let isInterrupted = false;
let isHurried = false;
/** Output has been lost on these streams, which is a failure too. */
const brokenStreams = new Set<string>();

/** The first failure gives the exit code. Neither `process.exitCode` nor `process.exit(0)` undoes it. */
export function fail(code = 1): void {
  failure ||= code;
}

export function exitCode(): number {
  return failure;
}

export const hasFailed = (): boolean => failure !== 0;

export const codeSetByScript = (): number => Number(process.exitCode ?? 0);

/** Notes that the work was cut short, as by a time-out. The code of a signal replaces any other. */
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

/** Says whether the process is ending through `exitAtOnce`, so that nothing gets a grace. */
export function isInHurry(): boolean {
  return isHurried;
}

function onWriteError(stream: string, error: unknown): void {
  // A reader such as `head` may close the pipe early.
  if (/^(?:EPIPE|ECONNRESET)$/.test(codeOf(error)) || brokenStreams.has(stream)) return;
  brokenStreams.add(stream);
  if (stream !== 'stdout') return;
  tellError(new BootwrightError({ code: 'unwritable-file', message: `cannot write to stdout: ${messageOf(error)}` }));
}

/** Hears of each write to stdout or stderr that fails. Returns a function that writes all that is still queued. */
function guardOutput(): () => void {
  const drains = (['stdout', 'stderr'] as const).map((name) => watchOutput(name, (error) => onWriteError(name, error)));
  const drainAll = (): void => {
    // No handler can run from here on, and a signal must still end the wait for a reader.
    for (const name of Object.keys(SIGNALS)) process.removeAllListeners(name);
    for (const drain of drains) drain(isInterrupted ? PATIENCE_MS : Infinity);
  };
  // The log writes to the descriptors itself. At the exit it asks for the drain first, so that it cuts no line in two.
  subscribe('bootwright:log:drain', drainAll);
  subscribe('bootwright:log:failure', (message) => {
    const { stream, error, lost } = message as { stream: string; error: unknown; lost: boolean };
    if (lost) brokenStreams.add('log');
    onWriteError(stream, error);
  });
  return drainAll;
}

/** Calls `finalCode` as late as can be, and exits with what that returns. */
function atVeryEnd(finalCode: (code: number) => number): void {
  // `process.exit` ends with this call, after the last `exit` listener has had its say.
  const internals = process as { reallyExit?(code: number): never };
  const { reallyExit } = internals;
  if (reallyExit) {
    internals.reallyExit = (code) => reallyExit.call(process, finalCode(code));
    return;
  }
  // Without it, the `exit` listeners of the user's code come after this one.
  process.on('exit', (code) => {
    process.exitCode = finalCode(code);
  });
}

/** Makes every way out of the process write the queued output first, and give a true exit code. */
export function guardExit(): void {
  const drainAll = guardOutput();
  atVeryEnd((code) => {
    drainAll();
    closeLostTerminals();
    return failure || code || (brokenStreams.size > 0 ? 1 : 0);
  });
}

/** Ends the process, whatever a script or plugin has left behind. */
export function exit(): never {
  try {
    process.exit();
  } catch (error) {
    // An `exit` listener threw. They are not called a second time.
    tellError(error);
    fail();
    process.exit();
  }
}
