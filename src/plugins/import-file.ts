import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Scope } from '../contract/scope.js';
import { codeOf } from '../diagnostics/errors.js';
import { importError } from './import-fault.js';

export type Exports = Readonly<Record<string, unknown>>;
export type Importer = (file: string) => Promise<Exports>;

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

/** Of what `import` or `require` gave. As under Node, the `module.exports` of a CommonJS file is its default export. */
function exportsOf(loaded: unknown): Exports {
  const exports = Object(loaded) as Exports;
  // By `in`, since a mock of vitest throws for a name that it lacks.
  const inner = 'default' in exports ? (exports.default as Exports | undefined) : undefined;
  // CommonJS compiled from ESM has its default export one level down.
  if (inner?.__esModule) return inner;
  const isModule = 'default' in exports || '__esModule' in exports || Symbol.toStringTag in exports;
  return isModule ? exports : { ...exports, default: loaded };
}

/** Imports a TypeScript or JavaScript file with no build step. Its `bootwright` is the copy that is running. */
export async function importFile(file: string): Promise<Exports> {
  if (suitsNode(file)) {
    try {
      return exportsOf(await import(pathToFileURL(file).href));
    } catch (error) {
      if (!(error instanceof SyntaxError) && !BEYOND_NODE.test(codeOf(error))) throw error;
    }
  }
  return (await import('./transpile.js')).transpileAndImport(file);
}

/** What imports an application's files: its `import` option, or else `importFile`. */
export function importerOf(option: ((file: string) => unknown) | undefined): Importer {
  return option ? async (file) => exportsOf(await option(file)) : importFile;
}

/** The default export of a file. `what` says what it is, for the error if it cannot be imported. */
export async function importDefault(scope: Scope, file: string, what: string): Promise<unknown> {
  const exports = await scope.importFile(file).catch((cause: unknown) => {
    throw importError(what, file, cause);
  });
  return exports.default;
}
