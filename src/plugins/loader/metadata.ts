// tsc writes a decorator's metadata from the types of the whole project. A compiler that sees one file writes `Object`
// for a type that is no class, and oxc errs in some signatures too.
import type { Source } from './source.js';
import { warnOnce } from './warnings.js';

export const METADATA_HELPER = '@oxc-project/runtime/helpers/decorateMetadata';

type Helper = (key: string, value: unknown) => unknown;

function warn(file: string, fault: string, remedy: string): void {
  warnOnce('BOOTWRIGHT_METADATA', `The decorator metadata of ${file} ${fault}. ${remedy}.`);
}

/** Warns of the signatures whose metadata is known to be wrong. */
export function warnOfSignatures({ file, plain: { code } }: Source, remedy: string): void {
  if (/"design:paramtypes", \[.*?\bArray\s*\]/s.test(code) && /\.\.\.[^()]*\) \{/.test(code))
    warn(file, 'has Array for a rest parameter, where tsc has the type of its items', remedy);
  const decorated = [...code.matchAll(/, "([^"]+)", null\);/g)].map(([, name]) => name);
  const special = [...code.matchAll(/(?:\b[gs]et |\basync \*)([^\s(]+)\(/g)].map(([, name]) => name);
  if (special.some((name) => decorated.includes(name)))
    warn(file, 'takes a getter, a setter or an async generator for a plain method', remedy);
}

/** Whether an imported name is a class shows only when the file runs. */
export function watchingMetadata(helper: Helper, file: string, remedy: string): Helper {
  return (key, value) => {
    if ([value].flat().includes(Object))
      warn(file, 'has Object for enums, aliases, unions and imported types, where tsc may know better', remedy);
    return helper(key, value);
  };
}

export function warnOfBabel(file: string, remedy: string): void {
  const fault = "are compiled by Babel, since oxc's binary is missing, so their order and metadata may not be tsc's";
  warnOnce('BOOTWRIGHT_DECORATORS', `The decorators of ${file} ${fault}. ${remedy}.`);
}
