// This file takes a compiled file as far as it goes without its imports.
import type { Layout } from '../compile/layout.js';
import { DEFINE, IMPORT } from '../inspect/body-names.js';
import { becomesCommonJs, isEsFormat, runsStrictly } from '../inspect/format.js';
import type { Source } from '../inspect/source.js';
import { awaitsIn } from '../inspect/top-level-await.js';
import { commonJsExports } from './common-js-exports.js';
import type { Namespace } from './interop.js';
import { functionOf } from './script.js';

/** One `import` statement of a compiled file. */
export interface Import {
  readonly specifier: string;
  readonly names: readonly string[];
  /** Gives the file the module that it has asked for. */
  bind(namespace: Namespace): void;
}

/** A file whose exports and functions exist, and of which nothing has run. */
export interface Prepared {
  readonly imports: readonly Import[];
  readonly awaits: boolean;
  /** Returns a promise if the file `awaits`. */
  run(): unknown;
}

/** An ES module lists its exports in the order of their names. */
function sortExports(exports: object): void {
  for (const name of Object.keys(exports).sort()) {
    const descriptor = Object.getOwnPropertyDescriptor(exports, name) as PropertyDescriptor;
    if (Reflect.deleteProperty(exports, name)) Reflect.defineProperty(exports, name, descriptor);
  }
}

export function prepare(source: Source, layout: Layout, exports: object, scope: object): Prepared {
  const asCommonJs = becomesCommonJs(source) ? commonJsExports(exports) : undefined;
  const imports: Import[] = [];
  const wholeScope = {
    ...scope,
    [IMPORT]: (bind: Import['bind'], specifier: string, { importedNames = [] } = {}) =>
      imports.push({ specifier, names: importedNames, bind }),
    [DEFINE]: asCommonJs?.define ?? Object.defineProperty,
  };
  const awaits = awaitsIn(layout.code, source);
  const hasImports = layout.code.includes(IMPORT);
  const kind = `${awaits ? 'async ' : ''}function${hasImports ? '*' : ''}`;
  const opening = `${kind} () {${runsStrictly(source) ? "'use strict';" : ''}`;
  const self = source.hasModuleSyntax && !asCommonJs ? undefined : exports;
  const begin = functionOf(source, { opening, layout }, wholeScope).bind(self);
  // A file with imports is a generator, which yields once it has named them.
  const generator = hasImports ? (begin() as Iterator<unknown> | AsyncIterator<unknown>) : undefined;
  void generator?.next();
  const run = (): unknown => {
    const result = generator ? generator.next() : begin();
    if (asCommonJs) asCommonJs.settle();
    else if (isEsFormat(source)) sortExports(exports);
    return result;
  };
  return { imports, awaits, run };
}
