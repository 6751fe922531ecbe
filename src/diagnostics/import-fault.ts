import { readFileSync } from 'node:fs';
import { hasPointerLine } from '../text/message-lines.js';
import type { Diagnostic, Origin } from './diagnostic.js';
import { BootwrightError, messageOf } from './errors.js';
import { excerptOf } from './excerpt.js';
import type { Mask } from './secrets.js';
import { pointerTo, userFrameOf } from './stack.js';

/** A file that cannot be compiled, or not rightly. None of it has run. */
export class CompileError extends BootwrightError {
  readonly origin: Origin;

  constructor(message: string, origin: Origin, hint = 'correct the file') {
    super({ code: 'import-failed', message: message + pointerTo(origin), hint });
    this.origin = origin;
  }
}

function explain(
  what: string,
  file: string,
  error: unknown,
  mask: Mask = String,
): { message: string; hint: string; origin?: Origin } {
  // A line that ends in a colon only announces the next.
  const reason = (mask(messageOf(error)).replace(':\n', ': ').split('\n')[0] ?? '').trim();
  // These are the host's words, since Bun and the test runners each have other codes.
  const isMissing = /Cannot find (?:module|package)/.test(reason);
  return {
    message: `${what} ${file} cannot be imported: ${reason}`,
    hint:
      (error instanceof BootwrightError && error.hint) ||
      (isMissing ? 'install it, or correct the import' : 'correct the file'),
    origin: error instanceof CompileError ? error.origin : userFrameOf(error, { callers: false }),
  };
}

/** Why a file of the user's could not be imported, at the line where it failed. That may be in a file that it imports. */
export function importFault(what: string, file: string, error: unknown, mask: Mask): Diagnostic {
  const { message, hint, origin } = explain(what, file, error, mask);
  const { line, column = 1 } = origin ?? {};
  const fault = {
    severity: 'error',
    code: 'import-failed',
    message,
    hint,
    file,
    ...origin,
  } as const;
  if (!line) return fault;
  const lines = readFileSync(fault.file, 'utf8').split(/\r?\n/);
  return { ...fault, ...excerptOf((n) => mask(lines[n - 1] ?? ''), line, column, false) };
}

/** Says the same as `importFault`, as an error. */
export function importError(what: string, file: string, cause: unknown): BootwrightError {
  const { hint, origin } = explain(what, file, cause);
  const reason = cause instanceof BootwrightError ? cause.reason : messageOf(cause).replace(/\nRequire stack.*/s, '');
  const message = `${what} ${file} cannot be imported: ${reason}${hasPointerLine(reason) ? '' : pointerTo(origin)}`;
  return new BootwrightError({ code: 'import-failed', message, hint, cause });
}
