// An ambient `const enum` exists only in declarations, so tsc must put its values in. Declarations are read only when a
// file takes a member of a name that has no value.
import { readdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { kindOf } from '../../disk/find-file.js';
import { findPackageFolder } from '../../disk/package-folders.js';
import { isTypeScript, manifestOf } from '../files/manifest.js';
import { remembered } from '../files/memory.js';
import { projectOf } from '../files/tsconfig.js';
import type { Loaded } from '../run/interop.js';
import { valueNow } from '../run/star-exports.js';
import { IMPORT } from './body-names.js';
import { freeNamesIn, readText, type Source } from './source.js';

/** An ambient `const enum` that a file reads, or the namespace around one. */
export interface AmbientEnum {
  readonly name: string;
  readonly declaredIn?: string;
}

const IMPORTED_PATH = /(__vite_ssr_import_\d+__)((?:\.[\w$\x80-\uffff]+|\["[^"]*"\]){2,})(\(?)/g;
const OWNER = /(?<![\w$.\x80-\uffff])[A-Za-z_$\x80-\uffff][\w$\x80-\uffff]*(?=\.[^.\s]|\[["'])/g;

/** A comment may hold any sign. A Unicode class is slow to build, so it is built only for such a name. */
const isIdentifier = (name: string): boolean =>
  /^[\w$]+$/.test(name) || /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u.test(name);

const isCapitalised = (name: string): boolean => /^[A-Z]/.test(name);

const typeScriptIn = remembered((path): string[] => {
  try {
    if (kindOf(path) === 'file') return [path];
    return readdirSync(path, { withFileTypes: true }).flatMap((entry) => {
      if (entry.name === 'node_modules' || entry.name.startsWith('.')) return [];
      return entry.isDirectory() || isTypeScript(entry.name) ? typeScriptIn(join(path, entry.name)) : [];
    });
  } catch {
    // What is missing or locked declares nothing.
    return [];
  }
});

/** The const enums of a file that declares things, and its namespaces, which may hold them. */
function ambientNamesIn(text: string, file: string): string[] {
  if (!/\bconst\s+enum\b/.test(text) || !(/\.d\.[cm]?ts$/.test(file) || /\bdeclare\s/.test(text))) return [];
  return [...text.matchAll(/\b(?:const\s+enum|namespace|module)\s+([^\s.{'"]+)/g)].map(([, name]) => name as string);
}

const ambientNamesOf = remembered((file) => ambientNamesIn(readText(file), file));

function find(names: readonly string[], places: readonly (string | undefined)[]): AmbientEnum[] {
  if (names.length === 0) return [];
  const files = places.flatMap((place) => (place ? typeScriptIn(place) : []));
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

/** The files and folders from which tsc takes a file's global declarations. */
function placesOf({ file, text }: Source): (string | undefined)[] {
  const { file: tsconfig, config, options } = projectOf(file);
  const root = tsconfig ? dirname(tsconfig) : (manifestOf(dirname(file))?.folder ?? dirname(file));
  const listed = [...(config.files ?? []), ...(config.include ?? []), ...(options.typeRoots ?? [])];
  const referred = (kind: string): string[] =>
    [...text.matchAll(new RegExp(`^/// *<reference ${kind}=["'](.+?)["']`, 'gm'))].map(([, path]) => path as string);
  const shared = options.types ? undefined : findPackageFolder('@types', file);
  // Under pnpm these are links, which a walk does not enter.
  const automatic = shared ? readdirSync(shared).map((name) => join(shared, name)) : [];
  return [
    ...referred('path').map((path) => resolve(dirname(file), path)),
    ...listed.map((path) => resolve(root, path.replace(/[^/]*[*?].*/, ''))),
    root,
    ...[...(options.types ?? []), ...referred('types')].flatMap((name) => foldersOfPackage(name, file)),
    ...automatic,
  ];
}

/** Those that the file declares itself, and the global ones. */
export function findGlobalEnums(source: Source): AmbientEnum[] {
  const { file, text, plain } = source;
  if (!isTypeScript(file)) return [];
  const own = ambientNamesIn(text, file);
  const isUnknown = (name: string): boolean =>
    !(name in globalThis) &&
    !/^(?:this|super|arguments|import|module|exports|require|__dirname|__filename)$/.test(name);
  const owners = [...new Set(plain.code.match(OWNER))].filter((name) => own.includes(name) || isUnknown(name));
  const free = freeNamesIn(file, plain.code, owners.filter(isIdentifier));
  // One that the file asks for is a global of some other host.
  const others = free.filter((name) => !own.includes(name) && !plain.code.includes(`typeof ${name} `));
  return [
    ...free.filter((name) => own.includes(name)).map((name) => ({ name, declaredIn: file })),
    ...(others.length > 0 ? find(others, placesOf(source)) : []),
  ];
}

/** For each `a.b.c` that the file reads of a module, the names that may be an enum: `a` and `b`. */
function ownersOf({ file, body: { code } }: Source, specifier: string): string[][] {
  if (!isTypeScript(file)) return [];
  const before = code.split(` = await ${IMPORT}(${JSON.stringify(specifier)}`).slice(0, -1);
  const bindings = before.map((text) => text.slice(text.lastIndexOf(' ') + 1));
  return [...code.matchAll(IMPORTED_PATH)]
    .filter(([, binding = '']) => bindings.includes(binding))
    .map(([, , path = '', call]) => (path.match(/[^.["\]]+/g) ?? []).slice(0, call ? -2 : -1));
}

function findImported(source: Source, specifier: string, names: readonly string[]): AmbientEnum[] {
  if (names.length === 0) return [];
  const beside = specifier.startsWith('.') ? declarationsAt(source.file, specifier) : undefined;
  return find(names, [beside, ...foldersOfPackage(specifier, source.file), ...placesOf(source)]);
}

export function declarationsAt(from: string, specifier: string): string | undefined {
  const path = resolve(dirname(from), specifier);
  return [path.replace(/\.([cm]?)[jt]s$/, '.d.$1ts'), `${path}.d.ts`, join(path, 'index.d.ts')].find(
    (file) => /\.d\.[cm]?ts$/.test(file) && kindOf(file) === 'file',
  );
}

/** Whether the file may read one as a member of an import. The host would link that, and fail only when it runs. */
export function mayReadNestedEnum(source: Source, specifier: string): boolean {
  const isWhole = source.body.code.includes(`${IMPORT}(${JSON.stringify(specifier)})`);
  const names = ownersOf(source, specifier).flatMap((owners) => owners.slice(isWhole ? 0 : 1));
  return findImported(source, specifier, names.filter(isCapitalised)).length > 0;
}

/** The first of `owners` that the module lacks. It calls no getter but an export's. */
function firstMissing(owners: readonly string[], { exports, isEs, ended }: Loaded): string | undefined {
  let holder = exports();
  for (const [depth, name] of owners.entries()) {
    const isExport = depth === 0 && isEs;
    const members = Object(holder);
    if (depth === 0 && name === 'default' && !(isEs && name in members)) continue;
    if (members !== holder) return undefined;
    if (!(name in members)) {
      const isLent = isExport && name in Object(valueNow(members, 'default'));
      return !isLent && (depth === 0 || isCapitalised(name)) ? name : undefined;
    }
    holder = isExport ? valueNow(members, name) : Object.getOwnPropertyDescriptor(holder, name)?.value;
    // What a module passes on from CommonJS is exported, whether it exists or not.
    if (isExport && holder === undefined && !ended && isCapitalised(name)) return name;
  }
  return undefined;
}

/** Those that the file imports from a module, which has been `loaded` unless it has no code. */
export function findImportedEnums(source: Source, specifier: string, loaded?: Loaded): AmbientEnum[] {
  const paths = ownersOf(source, specifier);
  const missing = loaded ? paths.flatMap((owners) => firstMissing(owners, loaded) ?? []) : paths.flat();
  const found = findImported(source, specifier, missing);
  if (found.length > 0 || !loaded || loaded.ended) return found;
  // It may have been renamed or passed on, which only tsc can follow.
  return missing.filter((name) => paths.some(([first]) => first === name)).map((name) => ({ name }));
}
