import { lstatSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { print, shortPath } from './output.js';

/** Writes those of the files that are not there, and says which. */
export function writeMissing(root: string, files: Readonly<Record<string, string>>): void {
  for (const [name, text] of Object.entries(files)) {
    const file = resolve(root, name);
    const exists = lstatSync(file, { throwIfNoEntry: false }) !== undefined;
    if (!exists) {
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, text, { flag: 'wx' });
    }
    print(`${exists ? 'kept   ' : 'created'} ${shortPath(file)}`);
  }
}
