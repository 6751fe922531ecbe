// Some imports name what exists only for tsc: a type, or an ambient `const enum`. That shows only at the other module.
import type { Use } from '../compile/uses.js';
import { isTypeScript } from '../files/kinds.js';
import { capturesIn } from '../files/text.js';
import { projectOf } from '../files/tsconfig.js';
import {
  type AmbientEnum,
  declarationsAt,
  findEnumsOfModule,
  isCapitalised,
  ownersOf,
} from '../inspect/ambient-enums.js';
import { exportedNamesOf, type Source, sourceOf } from '../inspect/source.js';
import { type Loaded, valueNow } from './interop.js';
import type { Place } from './locate.js';
import type { Import } from './prepare.js';

const EXPORTED_TYPE = /(?:^|; )export (?:declare )?(?:interface|type) ([^\s<={]+)/gm;

function exportedTypesOf(file: string): string[] {
  const values = exportedNamesOf(file);
  return capturesIn(sourceOf(file).text, EXPORTED_TYPE).filter((name) => !values.includes(name));
}

/** Says whether an import only passes on types. tsc drops it, unless it has to compile each file by itself. */
export function passesOnTypes(
  place: Place | undefined,
  { specifier, names }: Import,
  from: string,
  uses: readonly Use[],
): boolean {
  if (names.length === 0 || uses.length === 0 || !isTypeScript(from)) return false;
  if (uses.some(({ exportedAs }) => exportedAs === undefined)) return false;
  if (!place) return specifier.startsWith('.') && declarationsAt(from, specifier) !== undefined;
  if (!('file' in place) || !isTypeScript(place.file) || projectOf(from).options.verbatimModuleSyntax) return false;
  const types = exportedTypesOf(place.file);
  return uses.every(({ name }) => types.includes(name));
}

/** Returns the first name on a path that `holder` lacks, if that name looks like an enum's. It calls no getter. */
function missingMember(holder: unknown, [name, ...rest]: readonly string[]): string | undefined {
  if (name === undefined || Object(holder) !== holder) return undefined;
  if (!(name in Object(holder))) return isCapitalised(name) ? name : undefined;
  return missingMember(Object.getOwnPropertyDescriptor(holder, name)?.value, rest);
}

/** Returns the first name on a path that a module lacks. It calls no getter but that of an ES module's export. */
function missingName({ exports, isEs, ended }: Loaded, [name, ...rest]: readonly string[]): string | undefined {
  if (name === undefined) return undefined;
  const members = Object(exports());
  // A module with no default export of its own stands for that itself.
  if (name === 'default' && !(isEs && name in members)) return missingMember(exports(), rest);
  if (members !== exports()) return undefined;
  if (!(name in members)) return isEs && name in Object(valueNow(members, 'default')) ? undefined : name;
  const value = isEs ? valueNow(members, name) : Object.getOwnPropertyDescriptor(members, name)?.value;
  // What a module passes on from CommonJS is exported, whether it exists or not.
  if (isEs && value === undefined && !ended && isCapitalised(name)) return name;
  return missingMember(value, rest);
}

/** Finds the ambient enums that a file imports from a specifier which leads to no code. */
export function findEnumsWithoutCode(source: Source, specifier: string): AmbientEnum[] {
  return findEnumsOfModule(source, specifier, ownersOf(source, specifier).flat());
}

/** Finds the ambient enums among the names that a file reads of a module, and that the module lacks. */
export function findMissingEnums(source: Source, specifier: string, loaded: Loaded): AmbientEnum[] {
  const paths = ownersOf(source, specifier);
  const missing = paths.flatMap((path) => missingName(loaded, path) ?? []);
  const declared = findEnumsOfModule(source, specifier, missing);
  if (declared.length > 0 || loaded.ended) return declared;
  // An enum may have been renamed or passed on, which only tsc can follow.
  return missing.filter((name) => paths.some(([first]) => first === name)).map((name) => ({ name }));
}
