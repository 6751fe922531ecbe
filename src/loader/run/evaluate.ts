// This file takes one module from its text to its end: it compiles it, begins its imports in their order, and runs it.
import { CompileError } from '../../diagnostics/import-fault.js';
import { type Compiled, compile } from '../compile/compile.js';
import type { Use } from '../compile/uses.js';
import { isTypeScript } from '../files/kinds.js';
import { declaredFormatOf } from '../files/manifest.js';
import type { AmbientEnum } from '../inspect/ambient-enums.js';
import { EXPORT_ALL, EXPORTS } from '../inspect/body-names.js';
import { type Source, sourceOf } from '../inspect/source.js';
import { chooseAhead, isChosenAhead } from './choose-ahead.js';
import { type Begun, fromNamespace, type Loaded, viewOf } from './interop.js';
import { inPlaceRuleOf, locateStatement, throwNotFound } from './locate.js';
import { checkNames } from './missing-names.js';
import type { CompiledModule } from './modules.js';
import { type Import, type Prepared, prepare } from './prepare.js';
import { type Importers, scopeOf } from './scope.js';
import { drive, type Walk } from './turns.js';
import { findEnumsWithoutCode, findMissingEnums, passesOnTypes } from './type-imports.js';

/** A module that has not ended at once is left with the promise of its end. */
type Ending = Promise<unknown> | undefined;

/** One try at a module. A second follows if its imports show that it reads ambient enums. */
interface Attempt extends Prepared {
  readonly module: CompiledModule;
  readonly importers: Importers;
  readonly source: Source;
  readonly uses: readonly Use[];
  readonly isSecond: boolean;
  /** These imports have their modules. */
  readonly bound: Map<Import, Loaded>;
  /** Each of these settles when an import that has stopped at a top-level `await` is bound. */
  readonly pending: Promise<void>[];
}

/** A file that exports only types is an ES module too, although its compiled code has no export. */
function hasEsExports({ file, text }: Source, { code }: Compiled): boolean {
  const exportsTypes = isTypeScript(file) && /(?:^|;)\s*export\s+[^\s=]/m.test(text) && !/\bexports\b/.test(code);
  return exportsTypes || code.includes(EXPORTS) || code.includes(EXPORT_ALL);
}

function attemptAt(module: CompiledModule, importers: Importers, inlined?: readonly AmbientEnum[]): Attempt {
  const { file, verb } = module;
  const source = sourceOf(file);
  const compiled = compile(source, { inlined, staysInPlace: inPlaceRuleOf(source) });
  module.isEs = hasEsExports(source, compiled);
  if (module.isEs) Object.defineProperty(module.exports, '__esModule', { value: true });
  const prepared = prepare(source, compiled, module.exports as object, scopeOf(module, source, importers));
  if (prepared.awaits && verb === 'require')
    throw new CompileError('a file with a top-level await cannot be required', { file }, 'import it');
  const isSecond = inlined !== undefined;
  return { ...prepared, module, importers, source, uses: compiled.uses, isSecond, bound: new Map(), pending: [] };
}

function usesOfImport({ uses }: Attempt, { specifier }: Import): Use[] {
  return uses.filter((use) => use.specifier === specifier);
}

function bindImport(attempt: Attempt, statement: Import, begun: Begun): void {
  if (begun instanceof Promise) {
    const binding = begun.then((loaded) => bindImport(attempt, statement, loaded));
    // A later import may fail first, and then nobody waits for this one.
    binding.catch(() => {});
    attempt.pending.push(binding);
    return;
  }
  const { file } = attempt.module;
  const bind = (): void =>
    statement.bind(viewOf(begun, file, statement.names, { isNative: declaredFormatOf(file) === 'module' }));
  attempt.bound.set(statement, begun);
  bind();
  // A module in a cycle may have more names by its end.
  begun.ended?.then(bind, () => {});
}

/** Begins the imports in their order. It stops at one that brings ambient enums and no code, and returns those enums. */
function* beginImports(attempt: Attempt): Walk<AmbientEnum[]> {
  const { module, importers, source, imports } = attempt;
  const { file } = module;
  for (const [index, statement] of imports.entries()) {
    const { specifier } = statement;
    const uses = usesOfImport(attempt, statement);
    let place = locateStatement(specifier, file);
    const enums = place ? [] : findEnumsWithoutCode(source, specifier);
    if (enums.length > 0 && !attempt.isSecond) return enums;
    // tsc may keep an import that it has inlined all of.
    if (enums.length > 0 && uses.length === 0) continue;
    if (passesOnTypes(place, statement, file, uses)) place = fromNamespace({});
    if (!place) throwNotFound(specifier, file, 'import');
    const begun =
      module.verb === 'require'
        ? importers.requirePlace(place, file)
        : yield* importers.beginPlace(place, module, imports.slice(index + 1));
    bindImport(attempt, statement, begun);
  }
  return [];
}

/** Runs the module's own code, once all of its imports are bound. */
function* runBody(attempt: Attempt): Walk<Ending> {
  const { module, importers, source, bound } = attempt;
  if (!attempt.isSecond) {
    const enums = [...bound].flatMap(([{ specifier }, loaded]) => findMissingEnums(source, specifier, loaded));
    if (enums.length > 0) return yield* evaluate(module, importers, enums);
  }
  for (const [statement, loaded] of bound) checkNames(module, statement, usesOfImport(attempt, statement), loaded);
  module.hasRun = true;
  const result = attempt.run();
  return attempt.awaits ? (result as Promise<unknown>) : undefined;
}

/** Runs a module as far as it goes without waiting for a top-level `await`. `inlined` is given at a second attempt. */
export function* evaluate(
  module: CompiledModule,
  importers: Importers,
  inlined?: readonly AmbientEnum[],
): Walk<Ending> {
  const attempt = attemptAt(module, importers, inlined);
  const enums = yield* beginImports(attempt);
  if (enums.length > 0) return yield* evaluate(module, importers, enums);
  if (attempt.awaits && !isChosenAhead(module.file)) yield chooseAhead();
  if (attempt.pending.length === 0) return yield* runBody(attempt);
  return Promise.all(attempt.pending).then(async () => (await drive(runBody(attempt))).result);
}
