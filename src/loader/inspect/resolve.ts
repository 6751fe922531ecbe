// This file finds the file that a specifier means, by the rules of Node and those of TypeScript.
import { realpathSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { exports, imports } from 'resolve.exports';
import { isInside, kindOf } from '../../disk/find-file.js';
import { findPackageFolder } from '../../disk/package-folders.js';
import { isInstalled, isTypeScript } from '../files/kinds.js';
import { type Manifest, manifestOf } from '../files/manifest.js';
import { capturesIn } from '../files/text.js';
import { projectOf } from '../files/tsconfig.js';
import { canRequireEs, isBun, nodeFlags, type Verb } from '../host/abilities.js';
import { hostHasRead, resolveByRequire } from '../host/modules.js';

/** The file that a specifier leads to. */
export interface Target {
  /** This path has no link in it. */
  readonly file: string;
  /** Node's own `import` would find the file by that specifier. */
  readonly isExact?: boolean;
  /** The file is JavaScript of another package, which is taken to run as it is. */
  readonly isLibrary: boolean;
  /** `require` finds the file by this name, by which a mock or an alias may also replace it. */
  readonly request?: string;
  /** A query such as `?v=2` makes another module of the same file. */
  readonly query?: string;
}

const EXTENSIONS = ['.js', '.mjs', '.cjs', '.ts', '.tsx', '.mts', '.cts', '.jsx', '.json'];

/** Says whether a specifier names something other than a file: a module of the host, or a URL. */
export function isOffDisk(specifier: string): boolean {
  return isBuiltin(specifier) || /^(?!file:)[a-z][\w+-]+:/.test(specifier);
}

function targetAt(path: string | undefined, { isExact = false } = {}): Target | undefined {
  if (!path) return undefined;
  const file = realpathSync(path);
  return { file, isExact, isLibrary: isInstalled(file) && !isTypeScript(file) };
}

const isFile = (path: string): boolean => kindOf(path) === 'file';

/** Returns the TypeScript files that a JavaScript file may be built from. */
function sourcesOf(path: string): string[] {
  return [path.replace(/\.([cm]?)js(x?)$/, '.$1ts$2'), path.replace(/\.js$/, '.tsx')];
}

/** A specifier that names a folder, as `.` and `a/` do, keeps a separator at its end. */
function pathFrom(folder: string, specifier: string): string {
  return resolve(folder, specifier) + (/(?:^|[\\/])\.{0,2}$/.test(specifier) ? sep : '');
}

function findInFolder(folder: string): string | undefined {
  const main = isFile(join(folder, 'package.json')) ? resolveByRequire(folder, folder) : undefined;
  return main ?? EXTENSIONS.map((extension) => join(folder, `index${extension}`)).find(isFile);
}

/** As TypeScript does, this lets `a.js` stand for `a.ts`, and adds an extension or `/index`. */
function findFile(path: string): Target | undefined {
  if (isFile(path)) return targetAt(path, { isExact: true });
  const namesFolder = /[\\/]$/.test(path);
  const files = namesFolder ? [] : [...sourcesOf(path), ...EXTENSIONS.map((extension) => path + extension)];
  return targetAt(files.find(isFile) ?? findInFolder(path));
}

/** Returns the path that the `exports` or the `imports` of a package give for an entry. */
function findMapped(
  map: typeof exports | typeof imports,
  manifest: Manifest,
  entry: string,
  verb: Verb,
): string | undefined {
  const conditions = capturesIn(nodeFlags(), /(?:^|\s)(?:--conditions|-C)[= ](\S+)/g);
  if (canRequireEs()) conditions.push('module-sync');
  if (isBun()) conditions.push('bun');
  try {
    const paths = map(manifest as never, entry, { require: verb === 'require', conditions }) ?? [];
    return paths[0];
  } catch {
    return undefined;
  }
}

/**
 * As tsc does, this takes a path into `outDir` in the project's own package.json to mean the source. The build is right
 * only for a program that is running it already.
 */
function findSource({ folder }: Manifest, mapped: string, from: string): Target | undefined {
  const { file: tsconfig, options } = projectOf(from);
  if (!isTypeScript(from) || !tsconfig || !options.outDir || !mapped.startsWith('.')) return undefined;
  const built = join(folder, mapped);
  const outDir = resolve(dirname(tsconfig), options.outDir);
  if (!isInside(built, outDir)) return undefined;
  const roots = options.rootDir === undefined ? ['src', '.'] : [options.rootDir];
  const source = roots
    .flatMap((root) => sourcesOf(resolve(dirname(tsconfig), root, relative(outDir, built))))
    .find(isFile);
  const isRunning = (file: string): boolean => file in createRequire(from).cache || hostHasRead(file);
  return source && !(isFile(built) && isRunning(realpathSync(built))) ? targetAt(source) : undefined;
}

/** The package that a bare specifier names. */
interface NamedPackage {
  readonly folder?: string;
  /** The rest of the specifier is empty, or begins with a slash. */
  readonly subpath: string;
  /** The importer belongs to this package itself. */
  readonly isOwn: boolean;
}

function packageNamedBy(specifier: string, from: string): NamedPackage {
  const [, name = '', subpath = ''] = /^((?:@[^/]+\/)?[^/]+)(.*)$/.exec(specifier) ?? [];
  const own = manifestOf(dirname(from));
  const isOwn = own?.name === name && Boolean(own.exports);
  return { folder: isOwn ? own.folder : findPackageFolder(name, from), subpath, isOwn };
}

function findEntry(named: NamedPackage, specifier: string, from: string, verb: Verb): Target | undefined {
  const { folder, subpath, isOwn } = named;
  const manifest = folder ? manifestOf(folder) : undefined;
  if (manifest?.exports && manifest.folder === folder) {
    const path = findMapped(exports, manifest, `.${subpath}`, verb);
    if (!path) return undefined;
    const source = isOwn ? findSource(manifest, path, from) : undefined;
    return source ?? findFile(join(folder, path));
  }
  if (folder && subpath) return findFile(pathFrom(folder, `.${subpath}`));
  return targetAt(resolveByRequire(specifier, from), { isExact: true }) ?? (folder ? findFile(folder) : undefined);
}

function findInPackage(specifier: string, from: string, verb: Verb): Target | undefined {
  const named = packageNamedBy(specifier, from);
  const target = findEntry(named, specifier, from, verb) ?? targetAt(resolveByRequire(specifier, from));
  if (!target) return undefined;
  const isLibrary = !named.isOwn && !isTypeScript(target.file);
  const goesByName = isLibrary && verb === 'require' && resolveByRequire(specifier, from) !== undefined;
  return { ...target, isLibrary, request: goesByName ? specifier : undefined };
}

function findAlias(specifier: string, from: string): Target | undefined {
  for (const path of projectOf(from).aliasesOf(specifier)) {
    const target = path.endsWith('.d.ts') ? undefined : findFile(resolve(path));
    if (target) return { ...target, isExact: false };
  }
  return undefined;
}

/** A path is tried as it stands, and then as a URL, which may have escapes and a query. */
function findByPath(specifier: string, from: string, verb: Verb): Target | undefined {
  const plain = findFile(pathFrom(dirname(from), specifier));
  if (plain || (verb === 'require' && !specifier.startsWith('file:'))) return plain;
  const url = new URL(specifier, pathToFileURL(from));
  const target = findFile(fileURLToPath(url));
  return target && { ...target, query: url.search + url.hash };
}

/** Follows a `#name` through the `imports` of the importer's package. */
function findInImports(specifier: string, from: string, verb: Verb): Target | undefined {
  const manifest = manifestOf(dirname(from));
  if (!manifest?.imports) return undefined;
  const mapped = findMapped(imports, manifest, specifier, verb);
  if (!mapped) return undefined;
  return findSource(manifest, mapped, from) ?? resolveSpecifier(mapped, join(manifest.folder, 'package.json'), verb);
}

/** Returns the file that `from` means by a specifier, or `undefined` if there is none. */
export function resolveSpecifier(specifier: string, from: string, verb: Verb): Target | undefined {
  if (/^(?:\.\.?(?:[\\/]|$)|file:)/.test(specifier) || isAbsolute(specifier)) return findByPath(specifier, from, verb);
  if (specifier.startsWith('#')) return findInImports(specifier, from, verb) ?? findAlias(specifier, from);
  // JavaScript is mostly run by Node as it is, or has been compiled already.
  if (!isTypeScript(from)) return findInPackage(specifier, from, verb) ?? findAlias(specifier, from);
  const alias = findAlias(specifier, from);
  // An alias into node_modules is there for the types.
  if (alias && !alias.isLibrary) return alias;
  return findInPackage(specifier, from, verb) ?? alias;
}
