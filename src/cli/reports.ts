import { isAbsolute, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Diagnostic, Validation } from '../index.js';
import { findCheckout, pathIn } from './checkout.js';
import { count, paint, showDiagnostic } from './output.js';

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
  const checkout = findCheckout();
  const lines = validation.diagnostics.map((diagnostic) => {
    const { severity, file, line, column, code } = diagnostic;
    const properties = Object.entries({
      file: file && (pathIn(checkout, file) ?? file).replaceAll(sep, '/'),
      line,
      col: column,
      title: code,
    })
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => `${name}=${data(String(value)).replace(/[:,]/g, encodeURIComponent)}`);
    return `::${severity} ${properties.join(',')}::${data(fullMessage(diagnostic))}`;
  });
  return [...lines, summaryOf(validation)].join('\n');
}

/**
 * SARIF 2.1.0, as code scanning services take it. They refuse a result that has no file and line, so a fault that is in
 * no file is put at the top of `mainFile`.
 */
export function sarifReport({ diagnostics }: Validation, mainFile: string): object {
  const checkout = findCheckout();
  const uriOf = (file: string): string =>
    pathIn(checkout, file)?.split(sep).map(encodeURIComponent).join('/') ?? pathToFileURL(file).href;
  const locationOf = ({ file, line = 1, column }: Diagnostic): object =>
    file && isAbsolute(file)
      ? { artifactLocation: { uri: uriOf(file) }, region: { startLine: line, startColumn: column } }
      : { artifactLocation: { uri: uriOf(mainFile) }, region: { startLine: 1 } };
  const results = diagnostics.map((diagnostic) => ({
    ruleId: diagnostic.code,
    level: diagnostic.severity === 'notice' ? 'note' : diagnostic.severity,
    message: { text: fullMessage(diagnostic) },
    locations: [{ physicalLocation: locationOf(diagnostic) }],
  }));
  const rules = [...new Set(diagnostics.map(({ code }) => code))].map((id) => ({ id }));
  return {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [{ tool: { driver: { name: 'bootwright', rules } }, results }],
  };
}
