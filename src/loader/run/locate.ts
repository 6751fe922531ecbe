// This file says where the imports of a compiled file lead.
import { createRequire } from 'node:module';
import { CompileError } from '../../diagnostics/import-fault.js';
import type { InPlaceRule } from '../compile/module-syntax.js';
import { isCode } from '../files/kinds.js';
import { declaredFormatOf } from '../files/manifest.js';
import { PACKAGE } from '../files/own-packages.js';
import { originAt } from '../files/text.js';
import { projectOf } from '../files/tsconfig.js';
import { canRequireEs, type Verb } from '../host/abilities.js';
import { becomesCommonJs, isInCommonJsProject } from '../inspect/format.js';
import { warnOfHiddenSource } from '../inspect/hidden-source.js';
import { isOffDisk, resolveSpecifier, type Target } from '../inspect/resolve.js';
import { type Source, sourceOf } from '../inspect/source.js';
import { mayStillAwait } from './by-host.js';
import { fromNamespace, fromRequire, type Loaded } from './interop.js';

/** An import leads to a module that needs no loading, to a file, or to a URL that only the host can follow. */
export type Place = Loaded | Target | URL;

/** Bootwright hands out objects of this package, so the user's code gets the build that Bootwright imports itself. */
const SHARED_PACKAGE = /^kysely(?:\/|$)/;

let bootwright: Loaded | undefined;

/** This must be awaited before any import is located. */
export async function provideBootwright(importBootwright: () => Promise<unknown>): Promise<void> {
  bootwright ??= fromNamespace(await importBootwright());
}

/** Makes an error that points to where a file names a specifier. */
export function faultAtImport(file: string, specifier: string, message: string, hint: string): CompileError {
  const source = sourceOf(file);
  const offset = Math.max(source.text.indexOf(`'${specifier}'`), source.text.indexOf(`"${specifier}"`));
  return new CompileError(message, offset < 0 ? { file } : originAt(source, offset), hint);
}

export function throwNotFound(specifier: string, from: string, verb: Verb): never {
  const { fault } = projectOf(from);
  const message = `Cannot find module '${specifier}'${fault ? `, and ${fault}` : ''}`;
  const error = faultAtImport(from, specifier, message, 'install it, or correct the import');
  // Programs ask for this code to pass over an optional package.
  const isByImport = verb === 'import' && declaredFormatOf(from) === 'module';
  throw Object.assign(error, { code: isByImport ? 'ERR_MODULE_NOT_FOUND' : 'MODULE_NOT_FOUND' });
}

export function locate(specifier: string, from: string, verb: Verb): Place | undefined {
  if (specifier === PACKAGE) return bootwright;
  if (isOffDisk(specifier)) {
    const isOfNode = /^(?:node:|[^:]*$)/.test(specifier);
    return isOfNode ? fromRequire(createRequire(from)(specifier)) : new URL(specifier);
  }
  const target = resolveSpecifier(specifier, from, verb);
  if (target) warnOfHiddenSource(from, target.file);
  return target;
}

/** Locates an `import`. One that tsc would write as a `require` takes a package's CommonJS build, if there is one. */
export function locateImport(specifier: string, from: string, writtenAs: Verb): Place | undefined {
  const prefersCommonJs = writtenAs === 'require' && !SHARED_PACKAGE.test(specifier);
  const required = prefersCommonJs ? locate(specifier, from, 'require') : undefined;
  return required ?? locate(specifier, from, 'import');
}

/** Locates an `import` statement at the head of a file. */
export function locateStatement(specifier: string, from: string): Place | undefined {
  return locateImport(specifier, from, isInCommonJsProject(from) ? 'require' : 'import');
}

export const canRequireLibrary = (file: string): boolean => declaredFormatOf(file) !== 'module' || canRequireEs();

/** In CommonJS, each import that can be had without waiting runs where it stands. In an ES module none does. */
export function inPlaceRuleOf(source: Source): InPlaceRule | undefined {
  if (!becomesCommonJs(source)) return undefined;
  return (specifier) => {
    const place = locateImport(specifier, source.file, 'require');
    // A statement above may yet tell Node where a package is.
    if (!place) return !specifier.startsWith('.');
    if (place instanceof URL || SHARED_PACKAGE.test(specifier)) return false;
    if ('exports' in place || !isCode(place.file)) return true;
    return place.isLibrary ? canRequireLibrary(place.file) : !mayStillAwait(place.file);
  };
}
