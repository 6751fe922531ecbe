// What can be seen of a Bootstrap without running it.
import type { Scope } from '../../contract/scope.js';
import type { Bootstrap } from '../../plugins/bootstrap.js';
import { codeOf } from '../../standalone/values.js';

export const REGISTERS = /\bregisterPlugin\s*\(/;

export interface Method {
  readonly name: string;
  /** With that of the Bootstrap's other methods that it calls. */
  readonly source: string;
}

/** Nothing, for a module that has not been loaded. */
export function bootstrapOf(scope: Scope): Bootstrap | undefined {
  try {
    return (scope as Scope & { getBootstrap(): Bootstrap }).getBootstrap();
  } catch (error) {
    if (codeOf(error) !== 'not-loaded') throw error;
    return undefined;
  }
}

export const withoutComments = (source: string): string => source.replace(/\/\*[\s\S]*?\*\/|(?<!\S)\/\/.*/g, '');

export function methodsOf(bootstrap: Bootstrap): Method[] {
  const sources = new Map<string, string>();
  // The members of the base class register nothing.
  for (let owner = bootstrap; !Object.hasOwn(owner, 'getClassResourceNames'); owner = Object.getPrototypeOf(owner))
    for (const [key, { value }] of Object.entries(Object.getOwnPropertyDescriptors(owner)))
      if (typeof value === 'function') sources.set(key, (sources.get(key) ?? '') + withoutComments(String(value)));
  // Only the source of the class shows a private method.
  const ofPrivate = REGISTERS.test(sources.get('constructor') ?? '') ? 'registerPlugin' : '';
  return bootstrap.getClassResourceNames().map((name) => {
    const called = new Set([...sources.keys()].filter((key) => key.toLowerCase() === `_init${name.toLowerCase()}`));
    for (const key of called)
      for (const [, other = ''] of sources.get(key)?.matchAll(/\bthis\.(#?[\w$]+)\s*\(/g) ?? []) called.add(other);
    return { name, source: [...called].map((key) => (key.startsWith('#') ? ofPrivate : sources.get(key))).join('\n') };
  });
}
