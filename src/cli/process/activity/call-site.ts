// This file finds out whose code has set a timer, or has started a worker or a child process.
import { join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { TASK_FRAME } from '../../../under-command/task-frame.js';

export interface Place {
  readonly file: string;
  readonly line: number;
}

/** Node's own frames have no path, and so do not match. */
const FRAME = /^\s+at (?:.*? \(|async )?((?:file:|[A-Z]:)?[\\/].*):(\d+):\d+\)?$/gm;
/** Node alone takes up to ten frames to start a child process. */
const DEPTH = 30;

/** Notes the present stack. V8 makes text of it only when that is asked for, so this is cheap. */
export function traceCall(): Error {
  const limit = Error.stackTraceLimit;
  Reflect.set(Error, 'stackTraceLimit', DEPTH);
  const trace = new Error();
  Reflect.set(Error, 'stackTraceLimit', limit);
  return trace;
}

/**
 * Returns how the paths of the command's frames begin, and those of all of Bootwright. `here` is this file as a stack
 * shows it: the command's one chunk in `dist`, or this source where a source map leads to `src`.
 */
function ownPaths(here: string): { command: string; bootwright: string } {
  if (!here.endsWith('.ts')) return { command: here, bootwright: join(here, '../..') };
  const command = join(here, '../../..');
  return { command, bootwright: join(command, '..') };
}

/** Returns the line that made the call, or `undefined` if a task or a built-in resource made it. */
function callerOf(trace: Error): Place | undefined {
  const stack = String(trace.stack);
  const [here, ...outer] = [...stack.matchAll(FRAME)].map(([, path = '', line]) => ({
    file: path.startsWith('file:') ? fileURLToPath(path) : path,
    line: Number(line),
  }));
  if (!here || stack.includes(TASK_FRAME)) return undefined;
  const { command, bootwright } = ownPaths(here.file);
  const caller = outer.find(({ file }) => !file.startsWith(command));
  return caller?.file.startsWith(bootwright + sep) ? undefined : caller;
}

/** Says whether the call came from a resource's task or from a built-in resource. */
export const isByResource = (trace: Error): boolean => callerOf(trace) === undefined;

/** Returns the line of the program's own code that made the call, or `undefined` if a package or a resource made it. */
export function ownPlaceOf(trace: Error | undefined): Place | undefined {
  const caller = trace && callerOf(trace);
  return caller?.file.split(sep).includes('node_modules') ? undefined : caller;
}
