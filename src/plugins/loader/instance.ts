// Makes a function of a compiled file, and gives it the names that a module has.
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compileFunction } from 'node:vm';
import { messageOf } from '../../diagnostics/errors.js';
import { CompileError } from '../import-fault.js';
import { DEFINE, DYNAMIC_IMPORT, EXPORT_ALL, EXPORTS, IMPORT, IMPORT_META } from './body-names.js';
import { isEsFormat, TYPE_OF } from './common-js-names.js';
import { SET_MEMBER, setMember } from './enums.js';
import type { Namespace } from './interop.js';
import { isTypeScript } from './manifest.js';
import { isOffDisk, resolveSpecifier, type Verb } from './resolve.js';
import { awaitsIn, type Source } from './source.js';
import { exportAll } from './star-exports.js';

/** What the loader does for a file. */
export interface Loader {
  /** The object that holds the file's ES exports, and that CommonJS begins with. */
  readonly exports: object;
  readonly module: { exports: unknown };
  require(specifier: string): unknown;
  import(specifier: string): Promise<Namespace>;
  resolve(specifier: string, verb: Verb): string;
}

export interface Import {
  readonly specifier: string;
  readonly names: readonly string[];
  bind(namespace: Namespace): void;
}

/** A file whose exports and functions exist, and of which nothing has run. */
export interface Instance {
  readonly imports: readonly Import[];
  readonly awaits: boolean;
  /** Gives a promise if the file `awaits`. */
  run(): unknown;
}

function importMetaOf(file: string, resolve: Loader['resolve']): object {
  const url = pathToFileURL(file).href;
  return {
    url,
    filename: file,
    dirname: dirname(file),
    env: process.env,
    resolve(specifier: string): string {
      const isUrl = isOffDisk(specifier) || (specifier.startsWith('.') && !resolveSpecifier(specifier, file, 'import'));
      if (!isUrl) return pathToFileURL(resolve(specifier, 'import')).href;
      return /^\w[\w/]*$/.test(specifier) ? `node:${specifier}` : new URL(specifier, url).href;
    },
  };
}

function commonJsOf(file: string, loader: Loader): Record<string, unknown> {
  const native = createRequire(file);
  const require = Object.assign((specifier: string) => loader.require(specifier), native, {
    resolve: Object.assign(
      (specifier: string, options?: { paths?: string[] }) =>
        options ? native.resolve(specifier, options) : loader.resolve(specifier, 'require'),
      native.resolve,
    ),
  });
  const module = Object.assign(loader.module, { id: file, filename: file, path: dirname(file), require });
  return { exports: loader.exports, require, module, __filename: file, __dirname: dirname(file) };
}

function functionOf({ file, hasModuleSyntax }: Source, kind: string, body: string, scope: object): () => unknown {
  const strict = isTypeScript(file) || hasModuleSyntax ? "'use strict';" : '';
  try {
    // The inner function lets the file declare a `require` or a `__dirname` of its own.
    const code = `return ${kind} () {${strict}\n${body}\n}`;
    return compileFunction(code, Object.keys(scope), { filename: file, lineOffset: -1 })(...Object.values(scope));
  } catch (error) {
    const line = Number(/^.*:(\d+)\n/.exec((error as Error).stack ?? '')?.[1]) || undefined;
    throw new CompileError(messageOf(error), { file, line });
  }
}

export function instantiate(source: Source, body: string, loader: Loader): Instance {
  const { file } = source;
  const imports: Import[] = [];
  const commonJs = commonJsOf(file, loader);
  const scope = {
    ...commonJs,
    [IMPORT]: (bind: Import['bind'], specifier: string, { importedNames: names = [] } = {}) =>
      imports.push({ specifier, names, bind }),
    [DYNAMIC_IMPORT]: async (specifier: unknown) => loader.import(String(specifier)),
    [EXPORTS]: loader.exports,
    [EXPORT_ALL]: (from: Namespace) => exportAll(loader.exports, from, isEsFormat(source)),
    [IMPORT_META]: importMetaOf(file, loader.resolve),
    [DEFINE]: Object.defineProperty,
    [SET_MEMBER]: setMember,
    [TYPE_OF]: (value: unknown) => (Object.values(commonJs).includes(value) ? 'undefined' : typeof value),
  };
  const awaits = awaitsIn(body, source);
  const hasImports = body.includes(IMPORT);
  const kind = `${awaits ? 'async ' : ''}function${hasImports ? '*' : ''}`;
  const run = functionOf(source, kind, body, scope).bind(source.hasModuleSyntax ? undefined : loader.exports);
  if (!hasImports) return { imports, awaits, run };
  // It yields once it has named its imports.
  const generator = run() as Iterator<unknown> | AsyncIterator<unknown>;
  void generator.next();
  return { imports, awaits, run: () => generator.next() };
}
