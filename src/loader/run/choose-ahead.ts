// Asking the host about a file takes time, in which a top-level `await` could end before the imports after it have
// begun. So before such an `await` begins, every file that is still to be imported gets its side.
import { isBuiltin } from 'node:module';
import { chooseForImportsOf, sideOf } from '../choose/sides.js';
import { isCode } from '../files/kinds.js';
import { PACKAGE } from '../files/own-packages.js';
import { goesByImport } from '../host/abilities.js';
import { locateStatement } from './locate.js';
import { modules } from './modules.js';
import type { Import } from './prepare.js';

let chosenAhead: ReadonlySet<string> = new Set();

/** Says whether the last `chooseAhead` has covered the file. */
export const isChosenAhead = (file: string): boolean => chosenAhead.has(file);

export async function chooseAhead(): Promise<void> {
  const unfinished = [...modules.values()].filter(({ waitsFor }) => waitsFor);
  chosenAhead = await chooseForImportsOf(unfinished.map(({ file }) => file));
}

/** Returns the files at the head of `imports` that the host will import. */
export async function leadingHostFiles(imports: readonly Import[], from: string): Promise<string[]> {
  await chooseAhead();
  const files: string[] = [];
  for (const { specifier } of imports) {
    if (specifier === PACKAGE || isBuiltin(specifier)) continue;
    const place = locateStatement(specifier, from);
    if (!place || !('file' in place)) break;
    const { file, isLibrary } = place;
    if (!isCode(file) || modules.has(file) || !goesByImport(file)) break;
    if (!isLibrary && sideOf(file) !== 'host') break;
    files.push(file);
  }
  return files;
}
