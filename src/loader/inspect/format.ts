// TypeScript that tsc would make CommonJS of is written with `import` and `export`, and means `require` and `exports`.

import { matchesAt, type Token } from '../compile/layout.js';
import { declaredFormatOf, isTypeScript } from '../files/manifest.js';
import { projectOf } from '../files/tsconfig.js';
import { orUndefined } from '../run/interop.js';
import { DEFAULT, EXPORTS, IMPORT_META } from './body-names.js';
import { hasTopLevelAwait, type Source } from './source.js';

/** Whether its project makes CommonJS of the file, whose imports then take a package's `require` build. */
export function isInCommonJsProject(file: string): boolean {
  if (!isTypeScript(file) || declaredFormatOf(file) === 'module') return false;
  return /\.cts$/i.test(file) || /^(?:commonjs|node)/i.test(projectOf(file).options.module ?? '');
}

/** A file with what CommonJS cannot hold, which tsc refuses, is run as the ES module that it looks like. */
export const becomesCommonJs = (source: Source): boolean =>
  isInCommonJsProject(source.file) && !source.body.code.includes(IMPORT_META) && !hasTopLevelAwait(source);

/** Whether tsc writes its `import()` as a `require` too. */
export const requiresOnDemand = (file: string): boolean =>
  /^commonjs$/i.test(projectOf(file).options.module ?? '') && isInCommonJsProject(file);

/** tsc makes a file with no import or export strict only if it is told to. */
export function isSloppy(source: Source): boolean {
  const { options, isStrict } = projectOf(source.file);
  const isModule = options.moduleDetection === 'force' || /\b(?:import|export)\b/.test(source.text);
  return !isModule && !(options.alwaysStrict ?? isStrict) && requiresOnDemand(source.file) && becomesCommonJs(source);
}

/** Marks the getter of each export that never changes, and gives that of a variable a setter. `plain` is the source of both. */
export function withExportKinds(tokens: readonly Token[], plain: string): Token[] {
  const declared = plain.matchAll(/^(?:export (?:default )?)?(?:const |class |(?:async )?function[ *]+)([^\s=({[]+)/gm);
  const constants = new Set([DEFAULT, ...[...declared].map(([, name]) => name)]);
  let isInExport = false;
  return tokens.map((token, index) => {
    if (token.text === EXPORTS) isInExport = true;
    if (!isInExport || !matchesAt(tokens, index, ['get', '(', ')', '{', 'return'])) return token;
    isInExport = false;
    const [name, end] = tokens.slice(index + 5, index + 7).map(({ text }) => text);
    if (end !== ';') return token;
    return {
      ...token,
      text: constants.has(name) ? 'isConstant: true, get' : `set(__value) { ${name} = __value; }, get`,
    };
  });
}

/**
 * Makes exports members of `exports`: undefined until they have their values, as in a cycle, and open to a test's
 * stubs. Those tend to replace only plain values, which `settle` makes of the constants once the file has run.
 */
export function commonJsExports(exports: object) {
  const constants: string[] = [];
  const setValue = (name: string, value: unknown): unknown =>
    Reflect.defineProperty(exports, name, { value, writable: true });
  return {
    define(target: object, name: string, descriptor: PropertyDescriptor & { isConstant?: boolean }): void {
      const { get, set: assign, isConstant } = descriptor;
      const set = (value: unknown): void => {
        try {
          if (assign) return void assign(value);
        } catch {
          // It is a constant after all, such as one of several in a declaration.
        }
        setValue(name, value);
      };
      Object.defineProperty(target, name, get ? { ...descriptor, get: () => orUndefined(get), set } : descriptor);
      if (isConstant) constants.push(name);
    },
    settle(): void {
      for (const name of constants) setValue(name, Reflect.get(exports, name));
    },
  };
}
