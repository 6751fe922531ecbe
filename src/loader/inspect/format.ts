// TypeScript that tsc would make CommonJS of is written with `import` and `export`, and means `require` and `exports`.
import { isTypeScript } from '../files/kinds.js';
import { declaredFormatOf } from '../files/manifest.js';
import { projectOf } from '../files/tsconfig.js';
import { IMPORT_META } from './body-names.js';
import type { Source } from './source.js';
import { hasTopLevelAwait } from './top-level-await.js';

/** Says whether its project makes CommonJS of the file, whose imports then take a package's `require` build. */
export function isInCommonJsProject(file: string): boolean {
  if (!isTypeScript(file) || declaredFormatOf(file) === 'module') return false;
  return /\.cts$/i.test(file) || /^(?:commonjs|node)/i.test(projectOf(file).options.module ?? '');
}

/** A file with what CommonJS cannot hold, which tsc refuses, is run as the ES module that it looks like. */
export function becomesCommonJs(source: Source): boolean {
  return isInCommonJsProject(source.file) && !source.body.code.includes(IMPORT_META) && !hasTopLevelAwait(source);
}

/** Says whether tsc writes the file's `import()` as a `require` too. */
export function requiresOnDemand(file: string): boolean {
  return /^commonjs$/i.test(projectOf(file).options.module ?? '') && isInCommonJsProject(file);
}

/** Says whether tsc and Node would run the file as an ES module. */
export function isEsFormat({ file, hasModuleSyntax }: Source): boolean {
  const format = declaredFormatOf(file);
  return format ? format === 'module' : hasModuleSyntax && !isInCommonJsProject(file);
}

/** Says whether the file runs in strict mode. tsc makes one with no import or export strict only if it is told to. */
export function runsStrictly(source: Source): boolean {
  const { file, text } = source;
  if (!isTypeScript(file)) return source.hasModuleSyntax;
  const { options, isStrict } = projectOf(file);
  const isModule = options.moduleDetection === 'force' || /\b(?:import|export)\b/.test(text);
  return isModule || (options.alwaysStrict ?? isStrict) || !requiresOnDemand(file) || !becomesCommonJs(source);
}
