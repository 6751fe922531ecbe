import { statSync } from 'node:fs';
import { isInstalled, isTypeScript } from '../files/kinds.js';
import { warnOnce } from '../host/warnings.js';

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
