import { readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { kindOf } from '../../disk/find-file.js';
import { remembered } from './memory.js';

export interface Manifest {
  readonly folder: string;
  readonly name: string;
  readonly version?: string;
  readonly type?: string;
  readonly exports?: unknown;
  readonly imports?: unknown;
}

/** Finds the nearest file of that name in `folder` or above it. The search does not leave an installed package. */
export function findUpwards(folder: string, name: string): string | undefined {
  if (basename(folder) === 'node_modules') return undefined;
  if (kindOf(join(folder, name)) === 'file') return join(folder, name);
  return folder === dirname(folder) ? undefined : findUpwards(dirname(folder), name);
}

/** Returns the `package.json` that governs a folder. */
export const manifestOf = remembered((folder): Manifest | undefined => {
  const file = findUpwards(folder, 'package.json');
  if (!file) return undefined;
  try {
    return { name: '', ...JSON.parse(readFileSync(file, 'utf8').replace(/^\uFEFF/, '')), folder: dirname(file) };
  } catch {
    // Node refuses the files of such a package, so they are compiled.
    return { name: '', folder: dirname(file) };
  }
});

/** Returns the format that a file's extension or package declares. Where neither does, Node goes by its syntax. */
export function declaredFormatOf(file: string): 'module' | 'commonjs' | undefined {
  if (/\.m[jt]s$/i.test(file)) return 'module';
  if (/\.c[jt]s$/i.test(file)) return 'commonjs';
  const type = manifestOf(dirname(file))?.type;
  return type === 'module' || type === 'commonjs' ? type : undefined;
}
