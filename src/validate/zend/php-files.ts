// Finds and reads an application's PHP files. None of them is ever run.
import { type Dirent, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { kindOf } from '../../disk/find-file.js';
import type { Subject } from '../subject.js';

const STRING_OR_COMMENT = /("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')|\/\*.*?\*\/|(?:\/\/|#)[^\n]*/gs;
const MOST_ENTRIES = 100_000;

/** Returns the code of a file without its comments, which is empty if the file cannot be read. */
export function readPhp(file: string): string {
  try {
    return readFileSync(file, 'latin1').replace(STRING_OR_COMMENT, '$1');
  } catch {
    return '';
  }
}

/** Returns a PHP file whose path ends so, from wherever an autoloader of the application might look. */
export function findPhpFile(ending: RegExp, subject: Subject): string | undefined {
  const application = subject.application ?? subject;
  const folders = new Set([...application.searchPaths('.'), resolve(application.folder, '../vendor')]);
  let count = 0;
  for (const folder of folders) {
    if (kindOf(folder) !== 'folder' || count > MOST_ENTRIES) continue;
    for (const entry of entriesOf(folder)) {
      count++;
      const path = join(folder, entry.name);
      const isFolder = entry.isDirectory() || (entry.isSymbolicLink() && kindOf(path) === 'folder');
      if (!isFolder && ending.test(path.replaceAll('\\', '/'))) return path;
      if (isFolder && !entry.name.startsWith('.') && entry.name !== 'node_modules') folders.add(path);
    }
  }
  return undefined;
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

/** Whether Composer has yet to install the application's libraries, so that a class may be missing only here. */
export function lacksLibraries(subject: Subject): boolean {
  const project = resolve((subject.application ?? subject).folder, '..');
  return kindOf(resolve(project, 'composer.json')) !== undefined && !kindOf(resolve(project, 'vendor'));
}

/** Removes all that cannot be in a PHP name, so that the rest is safe in a pattern. */
export const asPhpName = (text: string): string => text.replace(/\W/g, '');

/** Returns `Auth` for `My_Plugin_Auth` or `My\Plugin\Auth`, which is how the file of that class is called. */
export const fileStemOf = (className: string): string => asPhpName(className.split(/[_\\]/).at(-1) ?? '');
