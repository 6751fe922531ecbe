// Where the imports of a compiled file lead.
import { createRequire } from 'node:module';
import { CompileError } from '../../diagnostics/import-fault.js';
import { PACKAGE } from '../choose/sides.js';
import type { Use } from '../compile/module-syntax.js';
import { declaredFormatOf, isCode, isTypeScript } from '../files/manifest.js';
import { projectOf } from '../files/tsconfig.js';
import { warnOfHiddenSource } from '../host/warnings.js';
import { declarationsAt } from '../inspect/ambient-enums.js';
import { becomesCommonJs } from '../inspect/format.js';
import { originAt } from '../inspect/pass.js';
import { isOffDisk, resolveSpecifier, type Target, type Verb } from '../inspect/resolve.js';
import { exportedNamesOf, readText, type Source, sourceOf } from '../inspect/source.js';
import { mayStillAwait } from './by-host.js';
import { type Loaded, type Namespace, required } from './interop.js';
import type { Import } from './prepare.js';

/** The module, if it is one that needs no loading, or else its file. */
export type Place = Loaded | Target | URL;

/** Bootwright hands out objects of this package, so the user's code gets the build that it imports itself. */
const SHARED = /^kysely(?:\/|$)/;

let self: Namespace | undefined;

/** To be awaited before any import is located. */
export async function knowSelf(): Promise<void> {
  self ??= (await import('bootwright')) as Namespace;
}

export function importFault(file: string, specifier: string, message: string, hint: string): CompileError {
  const { text } = sourceOf(file);
  const offset = Math.max(...["'", '"'].map((quote) => text.indexOf(quote + specifier + quote)));
  return new CompileError(message, offset < 0 ? { file } : originAt({ file, text }, offset), hint);
}

export function found<Found>(place: Found | undefined, specifier: string, from: string, verb: Verb): Found {
  if (place) return place;
  const { fault } = projectOf(from);
  const message = `Cannot find module '${specifier}'${fault ? `, and ${fault}` : ''}`;
  const error = importFault(from, specifier, message, 'install it, or correct the import');
  // Programs ask for this code to pass over an optional package.
  const isByImport = verb === 'import' && declaredFormatOf(from) === 'module';
  throw Object.assign(error, { code: isByImport ? 'ERR_MODULE_NOT_FOUND' : 'MODULE_NOT_FOUND' });
}

export function locate(specifier: string, from: string, verb: Verb): Place | undefined {
  if (specifier === PACKAGE) return { exports: () => self, isEs: true };
  if (isOffDisk(specifier))
    return /^(?:node:|[^:]*$)/.test(specifier) ? required(createRequire(from)(specifier)) : new URL(specifier);
  const target = resolveSpecifier(specifier, from, verb);
  if (target) warnOfHiddenSource(from, target.file);
  return target;
}

/** For an `import`. One that `isRequire` takes a package's CommonJS build, if that has one. */
export function locateImport(specifier: string, from: string, isRequire: boolean): Place | undefined {
  const asRequired = isRequire && !SHARED.test(specifier) ? locate(specifier, from, 'require') : undefined;
  return asRequired ?? locate(specifier, from, 'import');
}

/** Whether a file is JavaScript that `require` is sure to take. */
export const isCommonJsScript = (file: string): boolean =>
  /\.c?js$/.test(file) && declaredFormatOf(file) !== 'module' && !/^(?:import|export)\b/m.test(readText(file));

/** Says which imports run where they stand: in CommonJS, all that can be had without waiting. */
export function inPlaceRuleOf(source: Source): ((specifier: string) => boolean) | undefined {
  if (!becomesCommonJs(source)) return undefined;
  return (specifier) => {
    const place = locateImport(specifier, source.file, true);
    // A statement above may yet tell Node where a package is.
    if (!place) return !specifier.startsWith('.');
    if (place instanceof URL || SHARED.test(specifier)) return false;
    if ('exports' in place || !isCode(place.file)) return true;
    if (place.isLibrary) return declaredFormatOf(place.file) !== 'module' || Boolean(process.features.require_module);
    return !mayStillAwait(place.file);
  };
}

/** Whether an import only passes on types. tsc drops it, unless it has to compile each file by itself. */
export function passesOnTypes(
  place: Place | undefined,
  { specifier, names }: Import,
  from: string,
  uses: readonly Use[],
): boolean {
  const own = uses.filter((use) => use.specifier === specifier);
  if (
    names.length === 0 ||
    own.length === 0 ||
    !isTypeScript(from) ||
    own.some(({ exportedAs }) => exportedAs === undefined)
  )
    return false;
  if (!place) return specifier.startsWith('.') && declarationsAt(from, specifier) !== undefined;
  if (!('file' in place) || !isTypeScript(place.file) || projectOf(from).options.verbatimModuleSyntax) return false;
  const declared = sourceOf(place.file).text.matchAll(/(?:^|; )export (?:declare )?(?:interface|type) ([^\s<={]+)/gm);
  const values = exportedNamesOf(place.file);
  const types = [...declared].flatMap(([, name = '']) => (values.includes(name) ? [] : name));
  return own.every(({ name }) => types.includes(name));
}
