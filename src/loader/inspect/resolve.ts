import { realpathSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { exports, imports } from 'resolve.exports';
import { isInside, kindOf } from '../../disk/find-file.js';
import { findPackageFolder } from '../../disk/package-folders.js';
import { isInstalled, isTypeScript, type Manifest, manifestOf } from '../files/manifest.js';
import { projectOf } from '../files/tsconfig.js';
import { hostHasRead } from '../host/modules.js';

export type Verb = 'import' | 'require';

export interface Target {
  /** A real path. */
  readonly file: string;
  /** Whether Node's own `import` would find it by that specifier. */
  readonly isExact: boolean;
  /** JavaScript of another package, which is taken to run as it is. */
  readonly isLibrary: boolean;
  /** The name by which `require` finds it, and by which a mock or an alias may replace it. */
  readonly request?: string;
  /** Such as `?v=2`, which makes it another module. */
  readonly query?: string;
}

const EXTENSIONS = ['.js', '.mjs', '.cjs', '.ts', '.tsx', '.mts', '.cts', '.jsx', '.json'];

/** The flags that Node was started with. */
export const nodeFlags = (): string => `${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS ?? ''}`;

/** Whether a specifier names something other than a file: a module of the host, or a URL. */
export function isOffDisk(specifier: string): boolean {
  return isBuiltin(specifier) || /^(?!file:)[a-z][\w+-]+:/.test(specifier);
}

export function resolveByRequire(specifier: string, from: string): string | undefined {
  try {
    return createRequire(from).resolve(specifier);
  } catch {
    return undefined;
  }
}

function targetAt(file: string | undefined, isExact: boolean): Target | undefined {
  const real = file && realpathSync(file);
  return real ? { file: real, isExact, isLibrary: isInstalled(real) && !isTypeScript(real) } : undefined;
}

const isFile = (path: string): boolean => kindOf(path) === 'file';
const sourcesOf = (path: string): string[] => [
  path.replace(/\.([cm]?)js(x?)$/, '.$1ts$2'),
  path.replace(/\.js$/, '.tsx'),
];

/** What names a folder, as `.` and `a/` do, keeps a separator at its end. */
const pathFrom = (folder: string, specifier: string): string =>
  resolve(folder, specifier) + (/(?:^|[\\/])\.{0,2}$/.test(specifier) ? sep : '');

/** As TypeScript does, it lets `a.js` stand for `a.ts`, and adds an extension or `/index`. */
function findFile(path: string): Target | undefined {
  if (isFile(path)) return targetAt(path, true);
  const files = /[\\/]$/.test(path) ? [] : [...sourcesOf(path), ...EXTENSIONS.map((extension) => path + extension)];
  const found =
    files.find(isFile) ??
    (isFile(join(path, 'package.json')) ? resolveByRequire(path, path) : undefined) ??
    EXTENSIONS.map((extension) => join(path, `index${extension}`)).find(isFile);
  return targetAt(found, false);
}

/** Through the `exports` or `imports` of a package. */
function findMapped(map: typeof exports | typeof imports, manifest: Manifest, entry: string, verb: Verb): string[] {
  const own = [...nodeFlags().matchAll(/(?:^|\s)(?:--conditions|-C)[= ](\S+)/g)].map(([, name]) => name as string);
  const conditions = [
    ...own,
    ...(process.features.require_module ? ['module-sync'] : []),
    ...(process.versions.bun ? ['bun'] : []),
  ];
  try {
    return map(manifest as never, entry, { require: verb === 'require', conditions }) ?? [];
  } catch {
    return [];
  }
}

/**
 * As tsc does, it takes a path into `outDir` in the project's own package.json to mean the source. The build is right
 * only for a program that is running it already.
 */
function findSource({ folder }: Manifest, mapped: string, from: string): Target | undefined {
  const { file: tsconfig, options } = projectOf(from);
  if (!isTypeScript(from) || !tsconfig || !options.outDir || !mapped.startsWith('.')) return undefined;
  const [built, outDir] = [join(folder, mapped), resolve(dirname(tsconfig), options.outDir)];
  if (!isInside(built, outDir)) return undefined;
  const source = (options.rootDir === undefined ? ['src', '.'] : [options.rootDir])
    .flatMap((root) => sourcesOf(resolve(dirname(tsconfig), root, relative(outDir, built))))
    .find(isFile);
  const isRunning = (file: string): boolean => file in createRequire(from).cache || hostHasRead(file);
  return source && !(isFile(built) && isRunning(realpathSync(built))) ? targetAt(source, false) : undefined;
}

function findInPackage(specifier: string, from: string, verb: Verb): Target | undefined {
  const [, name = '', subpath = ''] = /^((?:@[^/]+\/)?[^/]+)(.*)$/.exec(specifier) ?? [];
  const own = manifestOf(dirname(from));
  const isOwn = own?.name === name && Boolean(own.exports);
  const folder = isOwn ? own.folder : findPackageFolder(name, from);
  const manifest = folder ? manifestOf(folder) : undefined;
  let target: Target | undefined;
  if (manifest?.exports && manifest.folder === folder) {
    const [path] = findMapped(exports, manifest, `.${subpath}`, verb);
    target = path ? (isOwn && findSource(manifest, path, from)) || findFile(join(manifest.folder, path)) : undefined;
  } else if (folder && subpath) target = findFile(pathFrom(folder, `.${subpath}`));
  else target = targetAt(resolveByRequire(specifier, from), true) ?? (folder ? findFile(folder) : undefined);
  target ??= targetAt(resolveByRequire(specifier, from), false);
  if (!target) return undefined;
  const isLibrary = !isOwn && !isTypeScript(target.file);
  const isRequired = isLibrary && verb === 'require' && resolveByRequire(specifier, from) !== undefined;
  return { ...target, isLibrary, request: isRequired ? specifier : undefined };
}

function findAlias(specifier: string, from: string): Target | undefined {
  for (const path of projectOf(from).aliasesOf(specifier)) {
    const target = path.endsWith('.d.ts') ? undefined : findFile(resolve(path));
    if (target) return { ...target, isExact: false };
  }
  return undefined;
}

/** The file that `from` means by a specifier: by the rules of Node, and those of TypeScript. */
export function resolveSpecifier(specifier: string, from: string, verb: Verb): Target | undefined {
  if (/^(?:\.\.?(?:[\\/]|$)|file:)/.test(specifier) || isAbsolute(specifier)) {
    const plain = findFile(pathFrom(dirname(from), specifier));
    if (plain || (verb === 'require' && !specifier.startsWith('file:'))) return plain;
    const url = new URL(specifier, pathToFileURL(from));
    const target = findFile(fileURLToPath(url));
    return target && { ...target, query: url.search + url.hash };
  }
  if (specifier.startsWith('#')) {
    const manifest = manifestOf(dirname(from));
    const [mapped] = manifest?.imports ? findMapped(imports, manifest, specifier, verb) : [];
    const target =
      manifest &&
      mapped &&
      (findSource(manifest, mapped, from) ?? resolveSpecifier(mapped, join(manifest.folder, 'package.json'), verb));
    return target || findAlias(specifier, from);
  }
  // JavaScript is mostly run by Node as it is, or has been compiled already.
  if (!isTypeScript(from)) return findInPackage(specifier, from, verb) ?? findAlias(specifier, from);
  const alias = findAlias(specifier, from);
  // An alias into node_modules is there for the types.
  return (alias?.isLibrary ? undefined : alias) ?? findInPackage(specifier, from, verb) ?? alias;
}
