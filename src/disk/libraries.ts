// What to tell a user who lacks one of the libraries that the slim package leaves out.
import { createRequire } from 'node:module';

/** A bundle cannot read package.json, so its ranges are repeated here. test/slim.test.ts compares the two. */
const RANGES: Readonly<Record<string, string>> = {
  '@photostructure/sqlite': '^1.2.1',
  'csv-parse': '^7.0.3',
  eta: '^4.6.1',
  'gettext-parser': '^10.0.0',
  keyv: '^5.6.0',
  kysely: '^0.28.0 || ^0.29.0',
  nodemailer: '^10.6.7',
  pino: '^10.4.0',
  typescript: '^5.4.2',
};

/** The quotes are double, since Windows knows no others. A driver of a server is named without a range. */
export function installCommand(names: readonly string[]): string {
  const specifiers = names.map((name) => (RANGES[name] ? `${name}@"${RANGES[name]}"` : name));
  return `npm install ${specifiers.join(' ')}`;
}

/** Whether an import in Bootwright's own files would find the package. */
export function isInstalled(name: string): boolean {
  try {
    createRequire(import.meta.url).resolve(name);
    return true;
  } catch {
    return false;
  }
}
