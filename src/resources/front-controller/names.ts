import { BootwrightError } from '../../diagnostics/errors.js';

const NAME = /^[\p{L}\p{N}]+(?:[-_][\p{L}\p{N}]+)*$/u;

export function checkName(kind: 'module' | 'controller' | 'action', name: unknown): asserts name is string {
  if (typeof name === 'string' && name.length <= 200 && NAME.test(name)) return;
  throw new BootwrightError({
    code: 'invalid-name',
    message: `${JSON.stringify(name)?.slice(0, 200)} cannot be the name of ${kind === 'action' ? 'an' : 'a'} ${kind}`,
    hint: 'use letters and digits, with - between the words',
  });
}

/** The one spelling of a folder, a file or a method: `blog-post` for `BlogPost`. */
export const dashed = (name: string): string =>
  name.replace(/(?<=[\p{Ll}\p{N}])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/gu, '-').toLowerCase();

/** `BlogPost` for `blog-post`. */
export const capitalized = (name: string): string =>
  name.replace(/(?:^|-)(.)/gu, (_, letter: string) => letter.toUpperCase());
