import { isAbsolute, relative } from 'node:path';
import {
  BootwrightError,
  ConfigError,
  type Diagnostic,
  formatDiagnostic,
  formatOrigin,
  messageOf,
  ShutdownError,
  userFrameOf,
} from '../index.js';
import { hasPointerLine, pointerLine, withPlacesChanged } from '../text/message-lines.js';

const STYLES = { error: 31, warning: 33, notice: 36, ok: 32, bold: 1 } as const;

export function paint(style: keyof typeof STYLES, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  return stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb'
    ? `\x1b[${STYLES[style]}m${text}\x1b[0m`
    : text;
}

export function print(text: string): void {
  process.stdout.write(text.endsWith('\n') ? text : `${text}\n`);
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value ?? null, (_, inner: unknown) => (typeof inner === 'bigint' ? String(inner) : inner), 2));
}

/** For all that is not the result of the command. */
export function tell(text: string): void {
  const wipe = process.stderr.isTTY ? '\r\x1b[K' : '';
  process.stderr.write(`${wipe}${text}\n`);
}

/** From the working folder, unless that would climb out of it. */
export function shortPath(file: string): string {
  const path = isAbsolute(file) ? relative('', file) : file;
  return path.startsWith('..') ? file : path;
}

export function showDiagnostic(diagnostic: Diagnostic, stream: NodeJS.WriteStream): string {
  const text = formatDiagnostic({ ...diagnostic, file: diagnostic.file && shortPath(diagnostic.file) });
  return text.replace(/^[^:]*/, (heading) => paint(diagnostic.severity, heading, stream));
}

export function tellDiagnostics(diagnostics: readonly Diagnostic[]): void {
  for (const diagnostic of diagnostics) tell(`${showDiagnostic(diagnostic, process.stderr)}\n`);
}

function stacksOf(error: unknown): string[] {
  const chain = new Set([error]);
  for (const link of chain) if (link instanceof Error && link.cause !== undefined) chain.add(link.cause);
  return [...chain].map((link) => (link instanceof Error && link.stack) || messageOf(link));
}

/** Adds the line of the user's code from which an error came. Bootwright's own errors say themselves where they are. */
function describe(error: unknown): string {
  if (error instanceof ShutdownError) return error.errors.map(describe).join('\n');
  const message = messageOf(error);
  const thrown = error instanceof BootwrightError ? error.cause : error;
  const isPlaced = hasPointerLine(message) || thrown instanceof BootwrightError;
  const frame = isPlaced ? undefined : userFrameOf(thrown);
  const text = frame ? message + pointerLine(formatOrigin({ file: frame.file, line: frame.line })) : message;
  return withPlacesChanged(text, shortPath);
}

export function tellError(error: unknown, verbose = false, mask = (text: string): string => text): void {
  if (error instanceof ConfigError) {
    tellDiagnostics(error.diagnostics.filter(({ severity }) => severity !== 'notice'));
    return;
  }
  const code = (error as { code?: unknown } | null)?.code;
  const heading = paint('error', typeof code === 'string' ? `error[${code}]` : 'error', process.stderr);
  tell(`${heading}: ${mask(verbose ? stacksOf(error).join('\ncaused by: ') : describe(error))}`);
}

/** Rows with their columns lined up. `colour` may wrap a cell once it is padded. */
export function table(
  rows: readonly (readonly string[])[],
  colour: (cell: string, column: number, row: number) => string = (cell) => cell,
): string {
  const widths: number[] = [];
  for (const row of rows)
    for (const [column, cell] of row.slice(0, -1).entries())
      widths[column] = Math.max(widths[column] ?? 0, cell.length);
  return rows
    .map((row, index) =>
      row
        .map((cell, column) => colour(cell.padEnd(widths[column] ?? 0), column, index))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

export function milliseconds(ms: number | undefined): string {
  return ms === undefined ? '-' : `${ms.toFixed(1)} ms`;
}

export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}
