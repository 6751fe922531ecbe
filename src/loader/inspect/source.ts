import { remembered } from '../files/memory.js';
import { capturesIn, readText, type Written } from '../files/text.js';
import { type Project, projectOf } from '../files/tsconfig.js';
import { EXPORTS, IMPORT, IMPORT_META } from './body-names.js';
import { oxcFor, tscFor } from './compilers.js';
import { freeNamesByOxc, toBodyByOxc, transformByOxc } from './oxc.js';
import type { Body, Pass } from './pass.js';
import { transformByTsc } from './tsc.js';
import { toBodyByTsc } from './tsc-body.js';
import { freeNamesByTsc } from './tsc-scopes.js';

/** What the quickest compiler makes of a file, which is enough to choose who runs it. Nothing of it has run. */
export interface Source extends Written {
  /** This is the file as JavaScript, with its imports and exports. */
  readonly plain: Pass;
  readonly body: Body;
  readonly hasModuleSyntax: boolean;
}

/** Makes JavaScript of a file. `project` may have other options than the file's own, to see what they would change. */
export function transformWith(written: Written, project: Project): Pass {
  const oxc = oxcFor(written.file);
  return oxc ? transformByOxc(oxc, written, project) : transformByTsc(written, project);
}

/** Rewrites the imports and exports of JavaScript, so that it can be the body of a function. */
export function toBody(file: string, { code }: Pass): Body {
  const oxc = oxcFor(file);
  return oxc ? toBodyByOxc(oxc, file, code) : toBodyByTsc(tscFor(file), code.replace(/^#!/, '//'));
}

/** Returns those of `names` that the JavaScript in `code` reads and does not declare. */
export function freeNamesIn(file: string, code: string, names: readonly string[]): string[] {
  if (names.length === 0) return [];
  const oxc = oxcFor(file);
  return oxc ? freeNamesByOxc(oxc, code, names) : freeNamesByTsc(tscFor(file), code, names);
}

export const sourceOf = remembered((file): Source => {
  const text = readText(file);
  const plain = transformWith({ file, text }, projectOf(file));
  const body = toBody(file, plain);
  const hasModuleSyntax = [IMPORT, EXPORTS, IMPORT_META].some((name) => body.code.includes(name));
  return { file, text, plain, body, hasModuleSyntax };
});

/** Returns the names of the values that a file exports, but for those of an `export *`. */
export function exportedNamesOf(file: string): string[] {
  return capturesIn(sourceOf(file).body.code, new RegExp(`\\(${EXPORTS}, "([^"]*)"`, 'g'));
}
