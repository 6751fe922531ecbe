// Makes a function of a compiled file, and gives it the names that a module has.
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isEsFormat, TYPE_OF } from '../compile/common-js-names.js';
import { SET_MEMBER, setMember } from '../compile/enums.js';
import type { Layout } from '../compile/layout.js';
import { isTypeScript } from '../files/manifest.js';
import {
  DEFINE,
  DYNAMIC_IMPORT,
  EXPORT_ALL,
  EXPORTS,
  IMPORT,
  IMPORT_IN_PLACE,
  IMPORT_META,
} from '../inspect/body-names.js';
import { becomesCommonJs, commonJsExports, isSloppy } from '../inspect/format.js';
import { isOffDisk, resolveSpecifier, type Verb } from '../inspect/resolve.js';
import { awaitsIn, type Source } from '../inspect/source.js';
import { type Namespace, sortExports } from './interop.js';
import { functionOf } from './script.js';
import { exportAll } from './star-exports.js';

/** What the loader does for a file. */
export interface Loader {
  /** With the query that it was imported by. */
  readonly url: string;
  /** The object that holds the file's ES exports, and that CommonJS begins with. */
  readonly exports: object;
  readonly module: NodeJS.Module;
  require(specifier: string): unknown;
  import(specifier: string): Promise<Namespace>;
  /** An `import` statement that runs where it stands. */
  importNow(specifier: string, names: readonly string[]): Namespace;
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

function importMetaOf(file: string, { url, resolve }: Loader): object {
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
  const module = Object.assign(loader.module, { require });
  return { exports: loader.exports, require, module, __filename: file, __dirname: dirname(file) };
}

export function instantiate(source: Source, layout: Layout, loader: Loader): Instance {
  const { file, hasModuleSyntax } = source;
  const asCommonJs = becomesCommonJs(source) ? commonJsExports(loader.exports) : undefined;
  const imports: Import[] = [];
  const commonJs = commonJsOf(file, loader);
  const scope = {
    ...commonJs,
    [IMPORT]: (bind: Import['bind'], specifier: string, { importedNames: names = [] } = {}) =>
      imports.push({ specifier, names, bind }),
    [IMPORT_IN_PLACE]: (specifier: string, { importedNames: names = [] } = {}) => loader.importNow(specifier, names),
    [DYNAMIC_IMPORT]: async (specifier: unknown) => loader.import(String(specifier)),
    [EXPORTS]: loader.exports,
    [EXPORT_ALL]: (from: Namespace) => exportAll(loader.exports, from, isEsFormat(source)),
    [IMPORT_META]: importMetaOf(file, loader),
    [DEFINE]: asCommonJs?.define ?? Object.defineProperty,
    [SET_MEMBER]: setMember,
    [TYPE_OF]: (value: unknown) => (Object.values(commonJs).includes(value) ? 'undefined' : typeof value),
  };
  const awaits = awaitsIn(layout.code, source);
  const hasImports = layout.code.includes(IMPORT);
  const isStrict = isTypeScript(file) ? !isSloppy(source) : hasModuleSyntax;
  const opening = `${awaits ? 'async ' : ''}function${hasImports ? '*' : ''} () {${isStrict ? "'use strict';" : ''}`;
  const begin = functionOf(source, opening, layout, scope).bind(
    hasModuleSyntax && !asCommonJs ? undefined : loader.exports,
  );
  // It yields once it has named its imports.
  const generator = hasImports ? (begin() as Iterator<unknown> | AsyncIterator<unknown>) : undefined;
  void generator?.next();
  const run = (): unknown => {
    const result = generator ? generator.next() : begin();
    if (asCommonJs) asCommonJs.settle();
    else if (isEsFormat(source)) sortExports(loader.exports);
    return result;
  };
  return { imports, awaits, run };
}
