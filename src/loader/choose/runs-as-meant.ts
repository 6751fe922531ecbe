// This file lists the ways in which the host would run one file otherwise than its author meant.
import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { isTypeScript } from '../files/kinds.js';
import { declaredFormatOf, manifestOf } from '../files/manifest.js';
import { remembered } from '../files/memory.js';
import { type Project, projectOf } from '../files/tsconfig.js';
import { canRequireEs, hasCompiler, isBun, isTsx, verbOf } from '../host/abilities.js';
import { findGlobalEnums, mayReadNestedEnum } from '../inspect/ambient-enums.js';
import {
  COMMON_JS_NAME,
  COMMON_JS_NAMES,
  DYNAMIC_IMPORT,
  EXPORT_ALL,
  IMPORT_META,
  importCallOf,
} from '../inspect/body-names.js';
import { becomesCommonJs } from '../inspect/format.js';
import { EMPTY_IMPORT, hasMetadata } from '../inspect/needs-tsc.js';
import { exportedNamesOf, freeNamesIn, type Source, sourceOf, toBody, transformWith } from '../inspect/source.js';
import { hasTopLevelAwait } from '../inspect/top-level-await.js';
import { type Edge, edgesOf, graphOf, isEsToHost, mainFile } from './graph.js';
import { getsThisCopy, hostFollows } from './host-follows.js';

function usesCommonJsNames({ file, plain: { code } }: Source): boolean {
  if (!new RegExp(`\\b${COMMON_JS_NAME}`).test(code)) return false;
  // JavaScript that asks whether it has them is written for both formats.
  const asking = new RegExp(`typeof ${COMMON_JS_NAME}|import\\.meta\\.(?:dir|file)name`);
  if (!isTypeScript(file) && asking.test(code)) return false;
  return freeNamesIn(file, code, COMMON_JS_NAMES).length > 0;
}

/** Node warns of an ES module whose package has no `type`, and cron would mail that. It does so once for a package. */
function wouldWarn(file: string): boolean {
  if (declaredFormatOf(file) || hasCompiler(file)) return false;
  if (!canRequireEs()) return true;
  const manifest = manifestOf(dirname(file));
  if (!manifest) return false;
  const main = mainFile();
  if (!main || manifestOf(dirname(main))?.folder !== manifest.folder) return true;
  const hasWarnedOfMain = !declaredFormatOf(main) && sourceOf(main).hasModuleSyntax;
  return !hasWarnedOfMain;
}

/** Says whether the file takes of CommonJS what only tsc's interop gives: all its members, or `exports.default`. */
function needsInterop({ body }: Source, { specifier, target, isDynamic }: Edge): boolean {
  if (!target || isDynamic || !/\.c?js$/.test(target.file) || declaredFormatOf(target.file) === 'module') return false;
  const restsOfCalls = body.code.split(`= await ${importCallOf(specifier)}`).slice(1);
  return restsOfCalls.some((rest) => {
    const takesAll = rest.startsWith(')');
    return takesAll || (/^[^)]*"default"/.test(rest) && readFileSync(target.file, 'utf8').includes('__esModule'));
  });
}

/** Says whether the file imports some of the user's code for its types alone, which Node would run. */
function importsOnlyTypes(source: Source, project: Project): boolean {
  const verbatim = transformWith(source, { ...project, options: { ...project.options, verbatimModuleSyntax: true } });
  if (verbatim.code === source.plain.code) return false;
  const kept = toBody(source.file, verbatim).deps;
  return kept.some((specifier) => /^[.#]/.test(specifier) && !source.body.deps.includes(specifier));
}

/** Node only takes the types out: it reads no tsconfig, and keeps an import that is used as a type alone. */
function strippingDiffers(source: Source): boolean {
  const { file, text, plain, body } = source;
  const project = projectOf(file);
  if (becomesCommonJs(source)) return true;
  if (!project.options.verbatimModuleSyntax && EMPTY_IMPORT.test(text)) return true;
  const hasComputedImport = new RegExp(`${DYNAMIC_IMPORT}\\((?!"[^"]*"[,)])`).test(body.code);
  if (hasComputedImport) return true;
  const assignsFields =
    !project.definesFields && transformWith(source, { ...project, definesFields: true }).code !== plain.code;
  return assignsFields || importsOnlyTypes(source, project);
}

/** Returns the edges of a file's `export *` statements. */
function starEdgesOf(file: string): Edge[] {
  const { code } = sourceOf(file).body;
  if (!code.includes(EXPORT_ALL)) return [];
  return edgesOf(file).filter(({ specifier }) => code.includes(`(${JSON.stringify(specifier)});\n${EXPORT_ALL}`));
}

/** Says whether two `export *` may supply one name. The host would drop it in silence, even if both have one value. */
function hasOverlappingStars(file: string): boolean {
  if (starEdgesOf(file).length < 2) return false;
  const [own = [], ...supplied] = [...graphOf(file, starEdgesOf)].map(exportedNamesOf);
  const names = supplied.flat().filter((name) => name !== 'default' && !own.includes(name));
  return new Set(names).size < names.length;
}

function readsAmbientEnum(source: Source): boolean {
  if (findGlobalEnums(source).length > 0) return true;
  return source.body.deps.some((specifier) => mayReadNestedEnum(source, specifier));
}

function runsAsCommonJs(source: Source): boolean {
  if (hasTopLevelAwait(source)) return false;
  if (verbOf(source.file) === 'import') return !isTypeScript(source.file) && !source.hasModuleSyntax;
  // A hook compiles it, and ts-node gives CommonJS no `import.meta`.
  return isTsx() || !source.body.code.includes(IMPORT_META);
}

function runsAsEsModule(source: Source): boolean {
  const { file, plain } = source;
  if (wouldWarn(file) || usesCommonJsNames(source)) return false;
  if (!isTypeScript(file)) return true;
  if (plain.code.includes('import.meta.env') || hasOverlappingStars(file)) return false;
  if (!projectOf(file).hasNodeInterop && edgesOf(file).some((edge) => needsInterop(source, edge))) return false;
  return hasCompiler(file) || !strippingDiffers(source);
}

/** This leaves out what shows when the host links the file, such as an enum or an export that is missing. */
export const runsAsMeant = remembered((file): boolean => {
  if (!edgesOf(file).every((edge) => hostFollows(file, edge))) return false;
  const source = sourceOf(file);
  if (readsAmbientEnum(source)) return false;
  if (isBun()) return true;
  // tsx writes no metadata.
  if (isTsx() && hasMetadata(source)) return false;
  return isEsToHost(source) ? runsAsEsModule(source) : runsAsCommonJs(source);
});

/** Says whether the file's text alone shows that it is an ES module for Node, with no help from a compiler. */
export function isPlainModule(file: string): boolean {
  if (isTypeScript(file) || declaredFormatOf(file) !== 'module' || !getsThisCopy(file, 'import')) return false;
  return !new RegExp(`\\b${COMMON_JS_NAME}|\\bimport\\s*\\(`).test(readFileSync(file, 'utf8'));
}
