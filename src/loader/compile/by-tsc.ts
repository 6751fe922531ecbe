// This file has tsc compile a file where oxc's output would not do.
import { CompileError } from '../../diagnostics/import-fault.js';
import { originAt, readText } from '../files/text.js';
import { projectOf } from '../files/tsconfig.js';
import { type AmbientEnum, findGlobalEnums } from '../inspect/ambient-enums.js';
import { oxcFor, throwUnlessTscCanRetry } from '../inspect/compilers.js';
import { hasMetadata, needsTsc } from '../inspect/needs-tsc.js';
import type { Pass } from '../inspect/pass.js';
import { freeNamesIn, type Source } from '../inspect/source.js';
import { transformByTsc } from '../inspect/tsc.js';
import { transformInProject } from './tsc-project.js';

function enumFault(source: Source, { name }: AmbientEnum, reason: string, remedy: string): CompileError {
  const { text } = source;
  return new CompileError(
    `${name} is or holds an ambient const enum, ${reason}`,
    originAt(source, Math.max(0, text.indexOf(`${name}.`), text.indexOf(`${name}[`))),
    `${remedy}, or make it an enum in a .ts file and import that`,
  );
}

function isDeclaredAsEnum({ name, declaredIn }: AmbientEnum): boolean {
  if (declaredIn === undefined) return false;
  const declarations = readText(declaredIn).split(/\bconst\s+enum\s+/);
  return declarations.some((rest) => rest.split(/[\s{]/, 1)[0] === name);
}

/** Only tsc can put in the values of an ambient `const enum`. */
function withEnumsInlined(source: Source, enums: readonly AmbientEnum[]): Pass {
  const { file } = source;
  const [first] = enums;
  if (first?.declaredIn && projectOf(file).options.verbatimModuleSyntax)
    throw enumFault(source, first, 'which tsc refuses under verbatimModuleSyntax', 'switch that option off');
  const declarations = enums.flatMap(({ declaredIn }) => declaredIn ?? []);
  const pass = transformInProject(file, declarations);
  // A namespace that is left is no fault, since it may have other members, which exist.
  const left = enums.find((one) => freeNamesIn(file, pass.code, [one.name]).length > 0 && isDeclaredAsEnum(one));
  if (left)
    throw enumFault(source, left, `but tsc does not see ${left.declaredIn}`, 'include that file in tsconfig.json');
  return pass;
}

function transformAlone(source: Source): Pass | undefined {
  // Without oxc, the file has been through tsc already.
  if (!oxcFor(source.file)) return source.plain;
  return needsTsc(source) ? transformByTsc(source, projectOf(source.file)) : undefined;
}

/** Returns what tsc makes of the file, or `undefined` if oxc makes the same. */
export function passByTsc(source: Source, importedEnums: readonly AmbientEnum[]): Pass | undefined {
  if (source.plain.fault) throwUnlessTscCanRetry(source.plain.fault, source.file);
  const alone = transformAlone(source);
  // What only oxc refuses is its own limit. Where both refuse a file, oxc's message says more.
  if (alone?.fault) throw source.plain.fault ?? alone.fault;
  const enums = [...importedEnums, ...findGlobalEnums(source)];
  if (enums.length > 0) return withEnumsInlined(source, enums);
  return hasMetadata(source) ? transformInProject(source.file) : alone;
}
