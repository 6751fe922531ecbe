// An ambient `const enum` exists only in declarations, so tsc must put its values in. Declarations are read only when a
// file takes a member of a name that has no value.
import { readdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { kindOf } from '../../disk/find-file.js';
import { findPackageFolder } from '../../disk/package-folders.js';
import { isTypeScript } from '../files/kinds.js';
import { manifestOf } from '../files/manifest.js';
import { remembered } from '../files/memory.js';
import { capturesIn, readText } from '../files/text.js';
import { projectOf } from '../files/tsconfig.js';
import { COMMON_JS_NAMES, importCallOf } from './body-names.js';
import { freeNamesIn, type Source } from './source.js';

/** An ambient `const enum` that a file reads, or the namespace around one. */
export interface AmbientEnum {
  readonly name: string;
  readonly declaredIn?: string;
}

/** This matches `module.a.b` in a body, with the `(` of a call if one follows. */
const IMPORTED_PATH = /(__vite_ssr_import_\d+__)((?:\.[\w$\x80-\uffff]+|\["[^"]*"\]){2,})(\(?)/g;
/** This matches a variable of which a member is read. */
const OWNER = /(?<![\w$.\x80-\uffff])[A-Za-z_$\x80-\uffff][\w$\x80-\uffff]*(?=\.[^.\s]|\[["'])/g;

/** A comment may hold any sign. A Unicode class is slow to build, so it is built only for such a name. */
const isIdentifier = (name: string): boolean =>
  /^[\w$]+$/.test(name) || /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u.test(name);

export const isCapitalised = (name: string): boolean => /^[A-Z]/.test(name);

const typeScriptFilesIn = remembered((path): string[] => {
  try {
    if (kindOf(path) === 'file') return [path];
    return readdirSync(path, { withFileTypes: true }).flatMap((entry) => {
      if (entry.name === 'node_modules' || entry.name.startsWith('.')) return [];
      return entry.isDirectory() || isTypeScript(entry.name) ? typeScriptFilesIn(join(path, entry.name)) : [];
    });
  } catch {
    // What is missing or locked declares nothing.
    return [];
  }
});

/** Returns the const enums of a file that declares things, and its namespaces, which may hold them. */
function ambientNamesIn(text: string, file: string): string[] {
  if (!/\bconst\s+enum\b/.test(text) || !(/\.d\.[cm]?ts$/.test(file) || /\bdeclare\s/.test(text))) return [];
  return capturesIn(text, /\b(?:const\s+enum|namespace|module)\s+([^\s.{'"]+)/g);
}

const ambientNamesOf = remembered((file) => ambientNamesIn(readText(file), file));

function findDeclared(names: readonly string[], places: readonly (string | undefined)[]): AmbientEnum[] {
  if (names.length === 0) return [];
  const files = places.flatMap((place) => (place ? typeScriptFilesIn(place) : []));
  return names.flatMap((name) => {
    const declaredIn = files.find((file) => ambientNamesOf(file).includes(name));
    return declaredIn ? { name, declaredIn } : [];
  });
}

function foldersOfPackage(specifier: string, from: string): (string | undefined)[] {
  const name = /^(?:@[^/]+\/)?\w[^/]*/.exec(specifier)?.[0];
  const types = `@types/${name?.replace(/^@(.*)\//, '$1__')}`;
  return name ? [findPackageFolder(name, from), findPackageFolder(types, from)] : [];
}

/** Returns the files and folders from which tsc takes a file's global declarations. */
function globalPlacesOf({ file, text }: Source): (string | undefined)[] {
  const { file: tsconfig, config, options } = projectOf(file);
  const root = tsconfig ? dirname(tsconfig) : (manifestOf(dirname(file))?.folder ?? dirname(file));
  const listed = [...(config.files ?? []), ...(config.include ?? []), ...(options.typeRoots ?? [])];
  const referred = (kind: string): string[] =>
    capturesIn(text, new RegExp(`^/// *<reference ${kind}=["'](.+?)["']`, 'gm'));
  const typesFolder = options.types ? undefined : findPackageFolder('@types', file);
  // Under pnpm these are links, which a walk does not enter.
  const automatic = typesFolder ? readdirSync(typesFolder).map((name) => join(typesFolder, name)) : [];
  return [
    ...referred('path').map((path) => resolve(dirname(file), path)),
    ...listed.map((path) => resolve(root, path.replace(/[^/]*[*?].*/, ''))),
    root,
    ...[...(options.types ?? []), ...referred('types')].flatMap((name) => foldersOfPackage(name, file)),
    ...automatic,
  ];
}

function isUnknown(name: string): boolean {
  if (name in globalThis) return false;
  return !['this', 'super', 'arguments', 'import', ...COMMON_JS_NAMES].includes(name);
}

/** Finds the ambient enums that a file reads without an import: those that it declares itself, and the global ones. */
export function findGlobalEnums(source: Source): AmbientEnum[] {
  const { file, text, plain } = source;
  if (!isTypeScript(file)) return [];
  const own = ambientNamesIn(text, file);
  const owners = [...new Set(plain.code.match(OWNER))].filter((name) => own.includes(name) || isUnknown(name));
  const free = freeNamesIn(file, plain.code, owners.filter(isIdentifier));
  // A name whose `typeof` the file asks for is a global of some other host.
  const others = free.filter((name) => !own.includes(name) && !plain.code.includes(`typeof ${name} `));
  return [
    ...free.filter((name) => own.includes(name)).map((name) => ({ name, declaredIn: file })),
    ...(others.length > 0 ? findDeclared(others, globalPlacesOf(source)) : []),
  ];
}

/** For each `a.b.c` that the file reads of a module, this returns the names that may be an enum: `a` and `b`. */
export function ownersOf({ file, body: { code } }: Source, specifier: string): string[][] {
  if (!isTypeScript(file)) return [];
  const before = code.split(` = await ${importCallOf(specifier)}`).slice(0, -1);
  const bindings = before.map((text) => text.slice(text.lastIndexOf(' ') + 1));
  return [...code.matchAll(IMPORTED_PATH)]
    .filter(([, binding = '']) => bindings.includes(binding))
    .map(([, , path = '', call]) => (path.match(/[^.["\]]+/g) ?? []).slice(0, call ? -2 : -1));
}

/** Finds those of `names` that are declared as ambient enums where an import of `specifier` could get them. */
export function findEnumsOfModule(source: Source, specifier: string, names: readonly string[]): AmbientEnum[] {
  if (names.length === 0) return [];
  const beside = specifier.startsWith('.') ? declarationsAt(source.file, specifier) : undefined;
  return findDeclared(names, [beside, ...foldersOfPackage(specifier, source.file), ...globalPlacesOf(source)]);
}

/** Returns the declaration file that a relative specifier may stand for. */
export function declarationsAt(from: string, specifier: string): string | undefined {
  const path = resolve(dirname(from), specifier);
  return [path.replace(/\.([cm]?)[jt]s$/, '.d.$1ts'), `${path}.d.ts`, join(path, 'index.d.ts')].find(
    (file) => /\.d\.[cm]?ts$/.test(file) && kindOf(file) === 'file',
  );
}

/** Says whether the file may read an ambient enum as a member of an import. The host would link that, and then fail. */
export function mayReadNestedEnum(source: Source, specifier: string): boolean {
  const isWhole = source.body.code.includes(`${importCallOf(specifier)})`);
  const names = ownersOf(source, specifier).flatMap((owners) => owners.slice(isWhole ? 0 : 1));
  return findEnumsOfModule(source, specifier, names.filter(isCapitalised)).length > 0;
}
