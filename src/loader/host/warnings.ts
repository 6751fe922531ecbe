// What is likely a mistake, in a program that can run all the same.
import { statSync } from 'node:fs';
import { isInstalled, isTypeScript } from '../files/manifest.js';

const warned = new Set<string>();

export function warnOnce(code: string, message: string): void {
  if (warned.has(message)) return;
  warned.add(message);
  process.emitWarning(message, { code });
}

const changedAt = (file: string): number | undefined => statSync(file, { throwIfNoEntry: false })?.mtimeMs;

/** Where `a.js` lies beside `a.ts`, Node takes the first and tsc means the second. */
export function warnOfHiddenSource(importer: string, file: string): void {
  if (!isTypeScript(importer) || !/\.[cm]?js$/.test(file) || isInstalled(file)) return;
  const source = [file.replace(/js$/, 'ts'), file.replace(/js$/, 'tsx')].find((path) => changedAt(path) !== undefined);
  if (!source) return;
  const isBuiltInPlace = changedAt(importer.replace(/tsx?$/, 'js')) !== undefined;
  if (isBuiltInPlace && Number(changedAt(file)) >= Number(changedAt(source))) return;
  warnOnce(
    'BOOTWRIGHT_STALE_JS',
    `${file} is imported in place of ${source}, and may be out of date. Delete it, or compile the project again.`,
  );
}

/** From Node 22 on, `node --test` applies a source map to its coverage only when it is told to. */
export function warnOfCoverage(): void {
  const isByNode = /[\\/]node-coverage-\w+$/.test(process.env.NODE_V8_COVERAGE ?? '');
  if (isByNode && Number.parseInt(process.versions.node, 10) >= 22)
    warnOnce('BOOTWRIGHT_COVERAGE', 'The coverage of compiled files is not by their lines. Add --enable-source-maps.');
}
