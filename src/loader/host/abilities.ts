// The host is whatever runs Bootwright: Node or Bun, with any hook such as tsx. This file says what it can do.
import { isTypeScript } from '../files/kinds.js';
import { declaredFormatOf } from '../files/manifest.js';
import { requiresTypeScript } from './hooks.js';
import { isRequired } from './modules.js';

export type Verb = 'import' | 'require';

/** Returns the flags that Node was started with. */
export const nodeFlags = (): string => `${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS ?? ''}`;

export const isBun = (): boolean => process.versions.bun !== undefined;
export const isTsx = (): boolean => /\btsx\b/.test(nodeFlags());
export const stripsTypes = (): boolean => Boolean(Reflect.get(process.features, 'typescript'));
export const canRequireEs = (): boolean => Boolean(process.features.require_module);

/** Says whether more than Node's own removal of types reads TypeScript. */
export function hasCompiler(file: string): boolean {
  return requiresTypeScript(file) || /\b(?:tsx|ts-node|swc-node|oxc-node|tsimp|jiti)\b/.test(nodeFlags());
}

/** Says how the host loads a file. Only a hook such as ts-node makes that `require`. */
export function verbOf(file: string): Verb {
  const isCommonJs = isTypeScript(file) && !isBun() && declaredFormatOf(file) !== 'module' && requiresTypeScript(file);
  return isCommonJs ? 'require' : 'import';
}

/** Says whether the host's `import()` is the way to a file. */
export function goesByImport(file: string): boolean {
  if (/\.(?:json|node)$/.test(file) || verbOf(file) === 'require') return false;
  // A hook such as tsx may have made CommonJS of an ES module. That copy is not the one that `import` gives.
  const isRequiredByHook = !isBun() && requiresTypeScript(file) && isRequired(file);
  return !isRequiredByHook;
}
