// TypeScript that tsc would make CommonJS of is written with `import` and `export`, and means `require` and `exports`.
import { IMPORT_META } from './body-names.js';
import { declaredFormatOf, isTypeScript } from './manifest.js';
import { hasTopLevelAwait, type Source } from './source.js';
import { projectOf } from './tsconfig.js';

/** A file with what CommonJS cannot hold, which tsc refuses, is run as the ES module that it looks like. */
export function becomesCommonJs(source: Source): boolean {
  const { file, body } = source;
  if (!isTypeScript(file) || declaredFormatOf(file) === 'module') return false;
  const isSet = /\.cts$/i.test(file) || /^(?:commonjs|node)/i.test(projectOf(file).options.module ?? '');
  return isSet && !body.code.includes(IMPORT_META) && !hasTopLevelAwait(source);
}

/** Whether tsc writes its `import()` as a `require` too. */
export const requiresOnDemand = (source: Source): boolean =>
  /^commonjs$/i.test(projectOf(source.file).options.module ?? '') && becomesCommonJs(source);

/** tsc makes a file with no import or export strict only if it is told to. */
export function isSloppy(source: Source): boolean {
  const { options, isStrict } = projectOf(source.file);
  const isModule = options.moduleDetection === 'force' || /\b(?:import|export)\b/.test(source.text);
  return !isModule && !(options.alwaysStrict ?? isStrict) && requiresOnDemand(source);
}

/** As a member of `exports`: it is undefined until it has its value, as in a cycle, and a test can replace it. */
export function defineExport(exports: object, name: string, descriptor: PropertyDescriptor): void {
  const { get } = descriptor;
  const asMember = get && {
    get(): unknown {
      try {
        return get();
      } catch {
        return undefined;
      }
    },
    set: (value: unknown) => void Object.defineProperty(exports, name, { value, writable: true }),
  };
  Object.defineProperty(exports, name, { ...descriptor, ...asMember });
}
