import { readFileSync } from 'node:fs';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { messageOf } from '../diagnostics/errors.js';
import { excerptOf } from '../diagnostics/excerpt.js';
import { redact } from '../diagnostics/secrets.js';

/** Why a file of the user's could not be imported, at its own line where the error gives one. */
export function importFault(what: string, file: string, error: unknown, secrets: readonly string[]): Diagnostic {
  const cause = redact(messageOf(error).split('\n')[0] ?? '', secrets).trim();
  const trace = `${messageOf(error)}\n${error instanceof Error ? error.stack : ''}`;
  const [, line, column] =
    /^:(\d+):(\d+)/.exec(trace.split(file).find((rest, index) => index > 0 && /^:\d/.test(rest)) ?? '') ?? [];
  const hint = /Cannot find (?:module|package)/.test(cause) ? 'install it, or correct the import' : 'correct the file';
  const fault = {
    severity: 'error',
    code: 'import-failed',
    message: `${what} ${file} cannot be imported: ${cause}`,
    hint,
    file,
  } as const;
  // Only a parse error's line is that of the source; others count in the transpiled text.
  if (!line || !cause.startsWith('ParseError')) return fault;
  const lines = readFileSync(file, 'utf8').split(/\r?\n/);
  const position = { line: Number(line), column: Number(column) + 1 };
  return { ...fault, ...position, ...excerptOf((n) => lines[n - 1] ?? '', position.line, position.column, false) };
}
