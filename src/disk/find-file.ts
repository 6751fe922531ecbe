import { readdirSync, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { inAnyScript } from '../text/any-script.js';

const CODE_EXTENSIONS = ['.ts', '.mts', '.js', '.mjs', '.cjs', '.cts'];
const PLAIN_NAME = /^[\w][\w-]*$/;
const PLAIN_NAME_IN_ANY_SCRIPT = inAnyScript(PLAIN_NAME);

/** Whether `name` can only ever be an entry of the folder that it is looked for in. */
export function isPlainName(name: string): boolean {
  return PLAIN_NAME.test(name) || PLAIN_NAME_IN_ANY_SCRIPT().test(name);
}

export function kindOf(path: string): 'file' | 'folder' | undefined {
  try {
    return statSync(path).isDirectory() ? 'folder' : 'file';
  } catch {
    return undefined;
  }
}

/** The entries of a folder in a stable order; none if it is not there. */
export function listFolder(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

/** `FullText`, `fulltext` and `full-text` are one name. */
export const loosely = (name: string): string => name.toLowerCase().replaceAll('-', '');

/** The entry called `name` plus one of `extensions`. */
function findEntry(folder: string, name: string, extensions: readonly string[]): string | undefined {
  if (!isPlainName(name)) return undefined;
  const entries = listFolder(folder);
  const wanted = extensions.map((extension) => name + extension);
  const exact = wanted.find((entry) => entries.includes(entry));
  const found = exact ?? wanted.flatMap((entry) => entries.find((other) => loosely(other) === loosely(entry)) ?? [])[0];
  return found && join(folder, found);
}

/**
 * The TypeScript or JavaScript file for `name` in `folder`, in any letter case. A list of names leads through
 * subfolders. A name that could leave the folder finds nothing.
 */
export function findCodeFile(
  folder: string,
  name: string | readonly string[],
  extensions: readonly string[] = CODE_EXTENSIONS,
): string | undefined {
  const names = [name].flat();
  const parent = names.slice(0, -1).reduce<string | undefined>((at, part) => at && findEntry(at, part, ['']), folder);
  return parent && findEntry(parent, names.at(-1) ?? '', extensions);
}

/** The names that `findCodeFile` would find in `folder`. */
export function listCodeFiles(folder: string): string[] {
  return listFolder(folder).flatMap((entry) => /^([^.]+)\.[cm]?[jt]s$/.exec(entry)?.[1] ?? []);
}

export const isInside = (path: string, folder: string): boolean => (path + sep).startsWith(join(folder, sep));
