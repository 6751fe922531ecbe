import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { BootwrightError, codeOf, messageOf } from '../diagnostics/errors.js';

export type Exports = Readonly<Record<string, unknown>>;

const IMPORTS_BOOTWRIGHT = /(?:from|import|require)\s*\(?\s*["']bootwright["']/;
const ES_SYNTAX = /(?:^|;)\s*(?:export\s|import[\s{*"'])/m;
/** What Node refuses and the transpiler reads: ESM in a CommonJS package, and imports of TypeScript files. */
const BEYOND_NODE =
  /^ERR_(?:UNKNOWN_FILE_EXTENSION|MODULE_NOT_FOUND|UNSUPPORTED_DIR_IMPORT|REQUIRE_ESM|UNSUPPORTED_\w+_(?:SYNTAX|STRIPPING))$/;

function bootwrightSeenFrom(file: string): string | undefined {
  try {
    return createRequire(file).resolve('bootwright/package.json');
  } catch {
    return undefined;
  }
}

/** Whether Node would give the file another copy of Bootwright than this one, or none. */
function wouldGetOtherCopy(file: string, source: string): boolean {
  if (!IMPORTS_BOOTWRIGHT.test(source)) return false;
  const theirs = bootwrightSeenFrom(file);
  return theirs === undefined || theirs !== bootwrightSeenFrom(import.meta.url);
}

/** Whether the file is an ES module where Node expects CommonJS. Node would print a warning, and cron would mail it. */
function wouldWarn(file: string, source: string): boolean {
  if (!/\.js$/i.test(file) || !ES_SYNTAX.test(source)) return false;
  for (let folder = dirname(file); ; folder = dirname(folder)) {
    const manifest = join(folder, 'package.json');
    if (existsSync(manifest)) return !/"type"\s*:\s*"module"/.test(readFileSync(manifest, 'utf8'));
    if (folder === dirname(folder)) return !process.features.require_module;
  }
}

function suitsNode(file: string): boolean {
  const source = /\.[cm]?js$/i.test(file) ? readFileSync(file, 'utf8') : undefined;
  return source !== undefined && !wouldGetOtherCopy(file, source) && !wouldWarn(file, source);
}

/** Imports a TypeScript or JavaScript file with no build step. Its `bootwright` is the copy that is running. */
export async function importFile(file: string): Promise<Exports> {
  if (suitsNode(file)) {
    try {
      const exports = (await import(pathToFileURL(file).href)) as Exports;
      // CommonJS compiled from ESM has its default export one level down.
      return (exports.default as Exports | undefined)?.__esModule ? (exports.default as Exports) : exports;
    } catch (error) {
      if (!(error instanceof SyntaxError) && !BEYOND_NODE.test(codeOf(error))) throw error;
    }
  }
  return (await import('./transpile.js')).transpileAndImport(file);
}

/** The default export of a file. `what` says what it is, for the error if it cannot be imported. */
export async function importDefault(file: string, what: string): Promise<unknown> {
  const exports = await importFile(file).catch((cause: unknown) => {
    const message = `${what} ${file} cannot be imported: ${messageOf(cause).split('\nRequire stack')[0]}`;
    throw new BootwrightError({ code: 'import-failed', message, hint: 'correct the file', cause });
  });
  return exports.default;
}
