import { realpathSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { exports, imports } from 'resolve.exports';
import { kindOf } from '../../standalone/find-file.js';
import { findPackageFolder } from '../package-folders.js';
import { isInstalled, isTypeScript, type Manifest, manifestOf } from './manifest.js';
import { projectOf } from './tsconfig.js';

export type Verb = 'import' | 'require';

export interface Target {
  /** A real path. */
  readonly file: string;
  /** Whether Node's own `import` would find it by that specifier. */
  readonly isExact: boolean;
  /** JavaScript of another package, which is taken to run as it is. */
  readonly isLibrary: boolean;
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

/** As TypeScript does, it lets `a.js` stand for `a.ts`, and adds an extension or `/index`. */
function findFile(path: string): Target | undefined {
  if (kindOf(path) === 'file') return targetAt(path, true);
  const isFile = (candidate: string): boolean => kindOf(candidate) === 'file';
  const sources = [path.replace(/\.([cm]?)js(x?)$/, '.$1ts$2'), path.replace(/\.js$/, '.tsx')];
  const found =
    [...sources, ...EXTENSIONS.map((extension) => path + extension)].find(isFile) ??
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

function findInPackage(specifier: string, from: string, verb: Verb): Target | undefined {
  const [, name = '', subpath = ''] = /^((?:@[^/]+\/)?[^/]+)(.*)$/.exec(specifier) ?? [];
  const own = manifestOf(dirname(from));
  const isOwn = own?.name === name && Boolean(own.exports);
  const folder = isOwn ? own.folder : findPackageFolder(name, from);
  const manifest = folder ? manifestOf(folder) : undefined;
  let target: Target | undefined;
  if (manifest?.exports && manifest.folder === folder) {
    const [path] = findMapped(exports, manifest, `.${subpath}`, verb);
    target = path ? findFile(join(manifest.folder, path)) : undefined;
  } else if (folder && subpath) target = findFile(join(folder, subpath));
  else target = targetAt(resolveByRequire(specifier, from), true) ?? (folder ? findFile(folder) : undefined);
  target ??= targetAt(resolveByRequire(specifier, from), false);
  return target && { ...target, isLibrary: !isOwn && !isTypeScript(target.file) };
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
    const plain = findFile(resolve(dirname(from), specifier));
    if (plain || (verb === 'require' && !specifier.startsWith('file:'))) return plain;
    return findFile(fileURLToPath(new URL(specifier, pathToFileURL(from))));
  }
  if (specifier.startsWith('#')) {
    const manifest = manifestOf(dirname(from));
    const [mapped] = manifest?.imports ? findMapped(imports, manifest, specifier, verb) : [];
    const target = manifest && mapped && resolveSpecifier(mapped, join(manifest.folder, 'package.json'), verb);
    return target || findAlias(specifier, from);
  }
  // JavaScript is mostly run by Node as it is, or has been compiled already.
  if (!isTypeScript(from)) return findInPackage(specifier, from, verb) ?? findAlias(specifier, from);
  const alias = findAlias(specifier, from);
  // An alias into node_modules is there for the types.
  return (alias?.isLibrary ? undefined : alias) ?? findInPackage(specifier, from, verb) ?? alias;
}
