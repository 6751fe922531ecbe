import { CompileError } from '../import-fault.js';
import { type Compiler, loadBabel } from './babel.js';
import { requireOwn } from './own-packages.js';

let oxc: Compiler | false | undefined;
let babel: Compiler | undefined;

/** Whether oxc has its binary, which `--omit=optional` and an install for another platform leave out. */
export function hasOxc(near: string): boolean {
  try {
    oxc ??= requireOwn<Compiler>('oxc-transform', near);
  } catch {
    oxc = false;
  }
  return oxc !== false;
}

export function compilerFor(file: string): Compiler {
  if (hasOxc(file)) return oxc as Compiler;
  try {
    babel ??= loadBabel(file);
    return babel;
  } catch {
    throw new CompileError(
      'it needs compiling, and neither oxc-transform nor jiti is installed',
      { file },
      'keep bootwright out of a bundle, or pass the import option',
    );
  }
}
