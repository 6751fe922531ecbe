export type Severity = 'error' | 'warning' | 'notice';

/** Where a value was written. An object layer has no file, and plain INI has no line. */
export interface Origin {
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
  readonly section?: string;
  /** In a layer of variables, the one that set it. `file` is then its name too. */
  readonly variable?: string;
}

export interface Diagnostic {
  readonly severity: Severity;
  readonly code: string;
  readonly message: string;
  readonly hint?: string;
  /** The config key at fault, such as `resources.db.adapter`. */
  readonly path?: string;
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
  /** The offending line, with its secrets masked. */
  readonly excerpt?: string;
  /** Where `column` falls in `excerpt`, which is cut short on a long line. */
  readonly excerptColumn?: number;
  readonly environment?: string;
  /** Every environment that the fault touches, when several were checked. */
  readonly environments?: readonly string[];
}

export function isError(diagnostic: Diagnostic): boolean {
  return diagnostic.severity === 'error';
}

/** Equal for two reports of one fault, whichever environment or module met it. */
export function faultKey({ severity, code, message, file, line, column }: Diagnostic): string {
  return [severity, code, message, file, line, column].join('\0');
}

export function distinctFaults(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  return [...new Map(diagnostics.map((diagnostic) => [faultKey(diagnostic), diagnostic])).values()];
}

/** `file:line:column`, as far as those are known. */
export function formatOrigin(origin: Origin | undefined): string {
  return [origin?.file, origin?.line, origin?.column].filter((part) => part !== undefined).join(':');
}

/** Config text must not move the cursor or start a line of its own in a report. */
function printable(text: string): string {
  return text.replace(/[^\t -~\xA0-\uFFFF]/g, (char) => (char === '\n' ? '\\n' : '\uFFFD'));
}

/** A heading, the place, the offending line with a caret under it, and the hint. */
export function formatDiagnostic(diagnostic: Diagnostic): string {
  const { severity, code, message, hint, excerpt, excerptColumn = 1, line, environments } = diagnostic;
  const lines = [`${severity}[${code}]: ${message}`];
  const where = [formatOrigin(diagnostic), environments?.length ? `(${environments.join(', ')})` : ''].filter(Boolean);
  if (where.length > 0) lines.push(`  --> ${where.join(' ')}`);
  if (excerpt !== undefined) {
    const number = String(line).padStart(4);
    const indent = excerpt.slice(0, excerptColumn - 1).replace(/[^\t]/g, ' ');
    lines.push(`${number} | ${excerpt}`, `${' '.repeat(number.length)} | ${indent}^`);
  }
  if (hint) lines.push(`  hint: ${hint}`);
  return lines.map(printable).join('\n');
}
