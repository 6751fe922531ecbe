// This file makes the variables that a compiled file has without declaring them, such as `require` and `import.meta`.
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { setMember } from '../compile/enums.js';
import { whileRemembering } from '../files/memory.js';
import type { Verb } from '../host/abilities.js';
import { urlOf } from '../host/modules.js';
import {
  DYNAMIC_IMPORT,
  EXPORT_ALL,
  EXPORTS,
  IMPORT_IN_PLACE,
  IMPORT_META,
  SET_MEMBER,
  TYPE_OF,
} from '../inspect/body-names.js';
import { isEsFormat, requiresOnDemand } from '../inspect/format.js';
import { isOffDisk, resolveSpecifier } from '../inspect/resolve.js';
import type { Source } from '../inspect/source.js';
import { type Begun, type Loaded, type Namespace, viewOf } from './interop.js';
import { faultAtImport, locate, locateImport, type Place, throwNotFound } from './locate.js';
import { type CompiledModule, forgetIfUncached, shareWithHost } from './modules.js';
import type { Import } from './prepare.js';
import { exportAll } from './star-exports.js';
import type { Walk } from './turns.js';
import { findMissingEnums } from './type-imports.js';

/** A compiled file gets its imports in these three ways. They are passed in, since each may run a further such file. */
export interface Importers {
  /** Serves an `import()`. */
  importPlace(place: Place, importer: CompiledModule): Promise<Loaded>;
  /** Serves an `import` statement, which the `later` ones follow. */
  beginPlace(place: Place, importer: CompiledModule, later: readonly Import[]): Walk<Begun>;
  /** Serves a `require`. */
  requirePlace(place: Place, from: string): Loaded;
}

function resolveToFile(specifier: string, from: string, verb: Verb): string {
  if (isOffDisk(specifier)) return specifier;
  return resolveSpecifier(specifier, from, verb)?.file ?? throwNotFound(specifier, from, verb);
}

function importMetaOf({ file, query }: CompiledModule): object {
  const url = urlOf(file) + query;
  return {
    url,
    filename: file,
    dirname: dirname(file),
    env: process.env,
    resolve(specifier: string): string {
      // As under Node, a relative path need not exist.
      const isUrl = isOffDisk(specifier) || (specifier.startsWith('.') && !resolveSpecifier(specifier, file, 'import'));
      if (!isUrl) return urlOf(resolveToFile(specifier, file, 'import'));
      return /^\w[\w/]*$/.test(specifier) ? `node:${specifier}` : new URL(specifier, url).href;
    },
  };
}

/** The function has the members of Node's own `require`, such as `cache`. */
function requireOf(file: string, { requirePlace }: Importers): object {
  const native = createRequire(file);
  const resolve = Object.assign(
    (specifier: string, options?: { paths?: string[] }) =>
      options ? native.resolve(specifier, options) : resolveToFile(specifier, file, 'require'),
    native.resolve,
  );
  return Object.assign(
    (specifier: string) => {
      const place = locate(specifier, file, 'require') ?? throwNotFound(specifier, file, 'require');
      return requirePlace(place, file).exports();
    },
    native,
    { resolve },
  );
}

function dynamicImportOf(
  module: CompiledModule,
  { importPlace }: Importers,
): (specifier: unknown) => Promise<Namespace> {
  const { file } = module;
  const writtenAs = requiresOnDemand(file) ? 'require' : 'import';
  return async (given) => {
    const specifier = String(given);
    return whileRemembering(async () => {
      const place = locateImport(specifier, file, writtenAs) ?? throwNotFound(specifier, file, 'import');
      if (writtenAs === 'require' && 'file' in place) forgetIfUncached(place.file);
      return viewOf(await importPlace(place, module), file, [], { isNative: true });
    });
  };
}

/** Runs an `import` statement where it stands, below other statements. */
function importInPlace(source: Source, specifier: string, names: readonly string[], importers: Importers): Namespace {
  const { file } = source;
  const place = locateImport(specifier, file, 'require') ?? throwNotFound(specifier, file, 'import');
  const loaded = importers.requirePlace(place, file);
  const ambient = findMissingEnums(source, specifier, loaded).find(({ declaredIn }) => declaredIn);
  if (!ambient) return viewOf(loaded, file, names);
  const message = `${ambient.name} is or holds an ambient const enum, which is imported too late to be put in`;
  throw faultAtImport(file, specifier, message, 'move this import above the other statements');
}

export function scopeOf(module: CompiledModule, source: Source, importers: Importers): object {
  const { file } = module;
  const exports = module.exports as object;
  const require = requireOf(file, importers);
  const commonJs = {
    exports,
    require,
    module: Object.assign(shareWithHost(module), { require }),
    __filename: file,
    __dirname: dirname(file),
  };
  return {
    ...commonJs,
    [IMPORT_IN_PLACE]: (specifier: string, { importedNames = [] } = {}) =>
      importInPlace(source, specifier, importedNames, importers),
    [DYNAMIC_IMPORT]: dynamicImportOf(module, importers),
    [EXPORTS]: exports,
    [EXPORT_ALL]: (from: Namespace) => exportAll(exports, from, { isEs: isEsFormat(source) }),
    [IMPORT_META]: importMetaOf(module),
    [SET_MEMBER]: setMember,
    [TYPE_OF]: (value: unknown) => (Object.values<unknown>(commonJs).includes(value) ? 'undefined' : typeof value),
  };
}
