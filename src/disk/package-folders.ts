import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { kindOf } from './find-file.js';

export interface PluginPackage {
  readonly folders: readonly string[];
  readonly entry?: string;
  /** The file that the package exports as `./name`. */
  exported(name: string): string | undefined;
}

function targetOf(exports: unknown): string | undefined {
  if (typeof exports !== 'object' || exports === null) return typeof exports === 'string' ? exports : undefined;
  const conditions = exports as Record<string, unknown>;
  return targetOf(
    conditions['.'] ??
      conditions.node ??
      conditions.import ??
      conditions.default ??
      conditions.require ??
      conditions[0],
  );
}

/** The folder of an installed package, or a folder in one, as an import in `file` would find it. */
export function findPackageFolder(specifier: string, file: string): string | undefined {
  const roots = createRequire(file).resolve.paths(specifier) ?? [];
  return roots.map((folder) => join(folder, specifier)).find((folder) => kindOf(folder) === 'folder');
}

/** Finds an installed package, or a folder in one, as an import from `from` would. */
export function findPackage(specifier: string, from: string): PluginPackage | undefined {
  if (!/^(?:@[\w.-]+\/)?\w[\w.-]*(?:\/|$)/.test(specifier)) return undefined;
  const root = findPackageFolder(specifier, join(from, 'index.js'));
  if (!root) return undefined;
  let manifest: { main?: string; exports?: unknown } = {};
  try {
    manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  } catch {
    // A folder inside a package has no manifest.
  }
  const fileAt = (target: string | undefined): string | undefined =>
    target && kindOf(join(root, target)) === 'file' ? join(root, target) : undefined;
  const entry = fileAt(targetOf(manifest.exports) ?? manifest.main ?? 'index.js');
  const subpaths = Object.entries(typeof manifest.exports === 'object' ? (manifest.exports ?? {}) : {});
  // With `"./*": "./dist/*.js"`, every file of that folder is exported.
  const wildcard = /^([^*]*)\*/.exec(targetOf(subpaths.find(([subpath]) => subpath.startsWith('./*'))?.[1]) ?? '')?.[1];
  return {
    entry,
    folders: [
      ...new Set([
        root,
        ...(wildcard ? [join(root, wildcard)] : []),
        entry ? dirname(entry) : root,
        join(root, 'resources'),
      ]),
    ].filter(kindOf),
    exported: (name) =>
      fileAt(targetOf(subpaths.find(([subpath]) => subpath.toLowerCase() === `./${name.toLowerCase()}`)?.[1])),
  };
}
