// oxc is quick, and does what most files need. `typescript` does the rest, and all of it where oxc has no binary.
import { createRequire } from 'node:module';
import type * as Oxc from 'oxc-transform';
import type TypeScript from 'typescript';
import { CompileError } from '../../diagnostics/import-fault.js';
import { installCommand, isInstalled } from '../../disk/libraries.js';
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

/** Before 5.4 tsc cannot leave imports as written, and from 7 it has no API. */
const isUsable = (version = ''): boolean => /^(?:5\.[4-9]|6\.)/.test(version);

/** The project's own tsc, or else Bootwright's. The slim package has none, and finds the project's again. */
function findTsc(file: string): Tsc | undefined {
  const { folder, version } = typescriptOfProject(file) ?? {};
  if (folder && isUsable(version)) return createRequire(file)(folder) as Tsc;
  try {
    const own = requireOwn<Tsc>('typescript', file);
    return isUsable(own.version) ? own : undefined;
  } catch {
    return undefined;
  }
}

function missingTsc(file: string): CompileError {
  const version = typescriptOfProject(file)?.version;
  const reason = version ? `typescript ${version} cannot do that` : 'the package typescript is not installed';
  // Both packages depend on oxc, so only a bundle is without it.
  const hint = isInstalled('oxc-transform')
    ? installCommand(['typescript'])
    : 'keep bootwright out of a bundle, or pass the import option';
  return new CompileError(`it needs compiling, and ${reason}`, { file }, hint);
}

export function tscFor(file: string): Tsc {
  const tsc = findTsc(file);
  if (!tsc) throw missingTsc(file);
  return tsc;
}

/** What oxc refuses is most often a slip, which a request to install tsc must not hide. */
export function throwUnlessTscCanRetry({ reason, origin, hint }: CompileError, file: string): void {
  if (findTsc(file)) return;
  const [message = ''] = reason.split('\n');
  throw new CompileError(message, origin, `${hint}; if it is valid as it is, ${installCommand(['typescript'])}`);
}
