import { isAbsolute, relative, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Diagnostic, Validation } from '../index.js';
import { count, paint, shortPath, showDiagnostic } from './output.js';

function summaryOf({ diagnostics, environments }: Validation): string {
  const [errors = 0, warnings = 0, notices = 0] = ['error', 'warning', 'notice'].map(
    (wanted) => diagnostics.filter(({ severity }) => severity === wanted).length,
  );
  const where = environments.length > 0 ? ` in ${count(environments.length, 'environment')}` : '';
  return `${count(errors, 'error')}, ${count(warnings, 'warning')}, ${count(notices, 'notice')}${where}`;
}

function fullMessage({ message, hint, environments }: Diagnostic): string {
  return [message, hint && `hint: ${hint}`, environments && `environments: ${environments.join(', ')}`]
    .filter(Boolean)
    .join('\n');
}

export function textReport(validation: Validation, failed: boolean): string {
  const frames = validation.diagnostics.map((diagnostic) => `${showDiagnostic(diagnostic, process.stdout)}\n\n`);
  return frames.join('') + paint(failed ? 'error' : 'ok', `${failed ? 'failed' : 'ok'}: ${summaryOf(validation)}`);
}

/** GitHub Actions' workflow commands. Paths count from the checkout, wherever in it the job runs. */
export function githubReport(validation: Validation): string {
  const data = (text: string): string => text.replace(/[%\r\n]/g, encodeURIComponent);
  const fromCheckout = (file: string): string => {
    const path = isAbsolute(file) ? relative(process.env.GITHUB_WORKSPACE ?? '', file) : file;
    return (path.startsWith('..') ? shortPath(file) : path).replaceAll(sep, '/');
  };
  const lines = validation.diagnostics.map((diagnostic) => {
    const { severity, file, line, column, code } = diagnostic;
    const properties = Object.entries({ file: file && fromCheckout(file), line, col: column, title: code })
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => `${name}=${data(String(value)).replace(/[:,]/g, encodeURIComponent)}`);
    return `::${severity} ${properties.join(',')}::${data(fullMessage(diagnostic))}`;
  });
  return [...lines, summaryOf(validation)].join('\n');
}

/** SARIF 2.1.0, as code scanning services take it. */
export function sarifReport({ diagnostics }: Validation): object {
  const uriOf = (file: string): string =>
    isAbsolute(shortPath(file))
      ? pathToFileURL(file).href
      : shortPath(file).split(sep).map(encodeURIComponent).join('/');
  const results = diagnostics.map((diagnostic) => {
    const { severity, code, file, line, column } = diagnostic;
    const region = line === undefined ? undefined : { startLine: line, startColumn: column };
    return {
      ruleId: code,
      level: severity === 'notice' ? 'note' : severity,
      message: { text: fullMessage(diagnostic) },
      locations: file ? [{ physicalLocation: { artifactLocation: { uri: uriOf(file) }, region } }] : [],
    };
  });
  const rules = [...new Set(diagnostics.map(({ code }) => code))].map((id) => ({ id }));
  return {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [{ tool: { driver: { name: 'bootwright', rules } }, results }],
  };
}
