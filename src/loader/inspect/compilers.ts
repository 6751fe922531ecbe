// oxc is quick, and does what most files need. `typescript` does the rest, and all of it where oxc has no binary.
import { createRequire } from 'node:module';
import type * as Oxc from 'oxc-transform';
import type TypeScript from 'typescript';
import { CompileError } from '../../diagnostics/import-fault.js';
import { requireOwn } from '../files/own-packages.js';
import { typescriptOfProject } from '../files/tsconfig.js';

export type Tsc = typeof TypeScript;

let oxc: typeof Oxc | false | undefined;

/** Returns `undefined` if oxc's binary is missing, as after `--omit=optional` or an install for another platform. */
export function oxcFor(file: string): typeof Oxc | undefined {
  try {
    oxc ??= requireOwn<typeof Oxc>('oxc-transform', file);
  } catch {
    oxc = false;
  }
  return oxc || undefined;
}

/**
 * Returns the project's own `typescript`, or else Bootwright's. Before 5.4 it cannot leave imports as written, and from
 * 7 on it has no API.
 */
export function tscFor(file: string): Tsc {
  const { folder, version = '' } = typescriptOfProject(file) ?? {};
  if (folder && /^(?:5\.[4-9]|6\.)/.test(version)) return createRequire(file)(folder) as Tsc;
  try {
    return requireOwn('typescript', file);
  } catch {
    throw new CompileError(
      'it needs compiling, and the package typescript is not installed',
      { file },
      'keep bootwright out of a bundle, or pass the import option',
    );
  }
}
