// Whether the host can run a file as its author meant it. That is settled before anything of the file has run, for all
// that it imports: a file that the host runs gets its imports from the host.
import { readFileSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { findPackageFolder } from '../../disk/package-folders.js';
import { codeOf } from '../../values/kinds.js';
import { COMMON_JS_NAMES } from '../compile/common-js-names.js';
import { declaredFormatOf, isCode, isInstalled, isTypeScript, manifestOf } from '../files/manifest.js';
import { remembered } from '../files/memory.js';
import { projectOf } from '../files/tsconfig.js';
import { requiresTypeScript } from '../host/hooks.js';
import { hostHasRead, importsOf, moduleOf } from '../host/modules.js';
import { warnOfHiddenSource } from '../host/warnings.js';
import { findGlobalEnums, mayReadNestedEnum } from '../inspect/ambient-enums.js';
import { DYNAMIC_IMPORT, EXPORT_ALL, IMPORT, IMPORT_META } from '../inspect/body-names.js';
import { oxcFor, tscFor } from '../inspect/compilers.js';
import { becomesCommonJs } from '../inspect/format.js';
import { EMPTY_IMPORT, HELPERS, hasMetadata } from '../inspect/needs-tsc.js';
import {
  isOffDisk,
  nodeFlags,
  resolveByRequire,
  resolveSpecifier,
  type Target,
  type Verb,
} from '../inspect/resolve.js';
import {
  exportedNamesOf,
  freeNamesIn,
  hasTopLevelAwait,
  type Source,
  sourceOf,
  toBody,
  transformWith,
} from '../inspect/source.js';

interface Edge {
  readonly specifier: string;
  readonly verb: Verb;
  readonly isDynamic: boolean;
  readonly target?: Target;
}

export const PACKAGE = 'bootwright';
const COMMON_JS_NAME = `(?:${COMMON_JS_NAMES.join('|')})\\b`;
const LINKED = 'linked';

const isBun = (): boolean => process.versions.bun !== undefined;
const stripsTypes = (): boolean => Boolean(Reflect.get(process.features, 'typescript'));
/** Whether more than Node's own removal of types reads TypeScript. */
const hasCompiler = (file: string): boolean =>
  requiresTypeScript(file) || /\b(?:tsx|ts-node|swc-node|oxc-node|tsimp|jiti)\b/.test(nodeFlags());

const isTsx = (): boolean => /\btsx\b/.test(nodeFlags());

const isRequired = (file: string): boolean => createRequire(file).cache[file]?.loaded === true;

/** Whether a hook such as tsx has made CommonJS of an ES module. That copy is not the one that `import` gives. */
export const isRequiredByHook = (file: string): boolean => !isBun() && requiresTypeScript(file) && isRequired(file);

/** How the host loads a file. */
export function verbOf(file: string): Verb {
  const isCommonJs = isTypeScript(file) && !isBun() && declaredFormatOf(file) !== 'module' && requiresTypeScript(file);
  return isCommonJs ? 'require' : 'import';
}

function isEsModule(source: Source): boolean {
  if (verbOf(source.file) === 'require') return false;
  const format = declaredFormatOf(source.file);
  return format ? format === 'module' : source.hasModuleSyntax || hasTopLevelAwait(source);
}

const edgesOf = remembered((file): Edge[] => {
  const source = sourceOf(file);
  const { deps, dynamicDeps, code } = source.body;
  const isEs = isEsModule(source);
  const required = isEs && !isBun() ? [] : [...code.matchAll(/(?<![\w.$])require\("([^"\\]+)"\)/g)];
  const edges = (specifiers: readonly string[], verb: Verb, isDynamic: boolean): Edge[] =>
    specifiers
      .filter((specifier) => !isOffDisk(specifier) && !specifier.startsWith(HELPERS))
      .map((specifier) => {
        const target = specifier === PACKAGE ? undefined : resolveSpecifier(specifier, file, verb);
        if (target && !hasCompiler(file)) warnOfHiddenSource(file, target.file);
        return { specifier, verb, isDynamic, target };
      });
  return [
    ...edges(deps, isEs ? 'import' : 'require', false),
    ...edges(dynamicDeps, 'import', true),
    ...edges(
      required.map(([, specifier]) => specifier as string),
      'require',
      true,
    ),
  ];
});

/** A file and the user's code that it imports, but for what lies behind a file that `isSettled`. */
function* graphOf(entry: string, isSettled: (file: string) => boolean, edges = edgesOf): Generator<string> {
  const files = new Set([entry]);
  for (const file of files) {
    if (isSettled(file)) continue;
    yield file;
    for (const { target } of edges(file))
      if (target && !target.isLibrary && isCode(target.file)) files.add(target.file);
  }
}

/** The program's own main file. A command such as Bootwright's or a test runner is none. */
function mainFile(): string | undefined {
  const [, path] = process.argv;
  const file = path && resolveByRequire(path, process.execPath);
  return file && isCode(file) && !isInstalled(file) && manifestOf(dirname(file))?.name !== PACKAGE ? file : undefined;
}

let graphOfMain: ReadonlySet<string> | undefined;

/** Whether the host has the file anyway. Compiling it, however much better, would make a second copy. */
function isInMainGraph(file: string): boolean {
  const main = mainFile();
  graphOfMain ??= new Set(main ? graphOf(main, () => false) : []);
  return graphOfMain.has(file);
}

/** The imports that bear on who loads a file. One that main has stays with the host, whatever it may import later. */
function bindingEdgesOf(file: string): Edge[] {
  return edgesOf(file).filter(
    ({ isDynamic, target }) => !isDynamic || !target || target.isLibrary || !isInMainGraph(file),
  );
}

/** Whether the host would give the file the copy of Bootwright that is running. */
function getsThisCopy(file: string, verb: Verb): boolean {
  const own = manifestOf(dirname(file));
  const folder = own?.name === PACKAGE ? own.folder : findPackageFolder(PACKAGE, file);
  const url = import.meta.url ?? '';
  if (!folder || !url.startsWith(pathToFileURL(join(realpathSync(folder), 'dist', sep)).href)) return false;
  const getsCommonJs = verb === 'require' && resolveByRequire(PACKAGE, file)?.endsWith('.cjs') === true;
  return getsCommonJs === url.endsWith('.cjs');
}

function usesCommonJsNames({ file, plain: { code } }: Source): boolean {
  if (!new RegExp(`\\b${COMMON_JS_NAME}`).test(code)) return false;
  // JavaScript that asks whether it has them is written for both formats.
  if (!isTypeScript(file) && new RegExp(`typeof ${COMMON_JS_NAME}|import\\.meta\\.(?:dir|file)name`).test(code))
    return false;
  return freeNamesIn(file, code, COMMON_JS_NAMES).length > 0;
}

/** Node warns of an ES module whose package has no `type`, and cron would mail that. It does so once for a package. */
function wouldWarn(file: string): boolean {
  if (declaredFormatOf(file) || hasCompiler(file)) return false;
  if (!process.features.require_module) return true;
  const manifest = manifestOf(dirname(file));
  const main = mainFile();
  const hasWarned =
    main &&
    manifestOf(dirname(main))?.folder === manifest?.folder &&
    !declaredFormatOf(main) &&
    sourceOf(main).hasModuleSyntax;
  return manifest !== undefined && !hasWarned;
}

/** Whether the file takes of a CommonJS module what only tsc's interop gives: all its members, or `exports.default`. */
function needsInterop({ body }: Source, { specifier, target, isDynamic }: Edge): boolean {
  if (!target || isDynamic || !/\.c?js$/.test(target.file) || declaredFormatOf(target.file) === 'module') return false;
  const calls = body.code.split(`= await ${IMPORT}(${JSON.stringify(specifier)}`).slice(1);
  return calls.some((rest) => {
    if (rest.startsWith(')')) return true;
    return /^[^)]*"default"/.test(rest) && readFileSync(target.file, 'utf8').includes('__esModule');
  });
}

/** Node only takes the types out: it reads no tsconfig, and keeps an import that is used as a type alone. */
function strippingDiffers(source: Source): boolean {
  const { file, plain, body } = source;
  const project = projectOf(file);
  if (becomesCommonJs(source) || (!project.options.verbatimModuleSyntax && EMPTY_IMPORT.test(source.text))) return true;
  if (new RegExp(`${DYNAMIC_IMPORT}\\((?!"[^"]*"[,)])`).test(body.code)) return true;
  if (!project.definesFields && transformWith(source, { ...project, definesFields: true }).code !== plain.code)
    return true;
  const verbatim = transformWith(source, { ...project, options: { ...project.options, verbatimModuleSyntax: true } });
  const kept = verbatim.code === plain.code ? [] : toBody(file, verbatim).deps;
  return kept.some((specifier) => /^[.#]/.test(specifier) && !body.deps.includes(specifier));
}

/** The user's files that a file has an `export *` of. */
function starsOf(file: string): Edge[] {
  const { code } = sourceOf(file).body;
  if (!code.includes(EXPORT_ALL)) return [];
  return edgesOf(file).filter(({ specifier }) => code.includes(`(${JSON.stringify(specifier)});\n${EXPORT_ALL}`));
}

/** Whether two `export *` may supply one name. The host would drop it in silence, also where both have one value. */
function hasOverlappingStars(file: string): boolean {
  if (starsOf(file).length < 2) return false;
  const [own = [], ...supplied] = [...graphOf(file, () => false, starsOf)].map(exportedNamesOf);
  const names = supplied.flat().filter((name) => name !== 'default' && !own.includes(name));
  return new Set(names).size < names.length;
}

function hostFollows(file: string, { specifier, verb, isDynamic, target }: Edge): boolean {
  if (specifier === PACKAGE) return getsThisCopy(file, verb);
  // What is missing may be optional, or known to a hook of the host.
  if (!target || isBun()) return true;
  if (verb === 'import') return target.isExact || hasCompiler(file);
  const found = resolveByRequire(specifier, file);
  if (!found || (found !== target.file && !target.isLibrary && !hasCompiler(file))) return false;
  // The hook would turn the import into a `require`, and so run an ES module a second time.
  if (!isDynamic && requiresTypeScript(file) && isCode(found) && declaredFormatOf(found) === 'module')
    return isRequired(found);
  if (target.isLibrary || !isCode(target.file)) return true;
  const source = sourceOf(target.file);
  if (!isEsModule(source)) return true;
  // Whether Node could strip the types of a required file shows only when the one that requires it is running.
  const isReadable = hasCompiler(file) || (process.features.require_module && !isTypeScript(target.file));
  return Boolean(isReadable) && !hasTopLevelAwait(source);
}

/** Leaves out what shows when the host links the file, such as an enum or an export that is missing. */
const runsAsMeant = remembered((file): boolean => {
  if (!edgesOf(file).every((edge) => hostFollows(file, edge))) return false;
  const source = sourceOf(file);
  if (findGlobalEnums(source).length > 0 || source.body.deps.some((one) => mayReadNestedEnum(source, one)))
    return false;
  if (isBun()) return true;
  // tsx writes no metadata, and ts-node gives CommonJS no `import.meta`.
  if (isTsx() && hasMetadata(source)) return false;
  if (verbOf(file) === 'require')
    return !hasTopLevelAwait(source) && (isTsx() || !source.body.code.includes(IMPORT_META));
  if (!isEsModule(source)) return !isTypeScript(file) && !source.hasModuleSyntax && !hasTopLevelAwait(source);
  if (wouldWarn(file) || usesCommonJsNames(source)) return false;
  if (!isTypeScript(file)) return true;
  if (source.plain.code.includes('import.meta.env') || hasOverlappingStars(file)) return false;
  if (!projectOf(file).hasNodeInterop && edgesOf(file).some((edge) => needsInterop(source, edge))) return false;
  return hasCompiler(file) || !strippingDiffers(source);
});

/** Whether the host can find, parse and link the files and all that they import. It runs none of them. */
export async function hostLinks(files: readonly string[]): Promise<boolean> {
  // Modules run in the order of their imports, once all are linked. The first ends it there. It throws an object, since
  // Node 26 prints the place of any other thrown value to stderr, even if that is caught.
  const urls = [moduleOf(`throw { code: '${LINKED}' }`), ...files.map((file) => pathToFileURL(file).href)];
  return import(moduleOf(importsOf(urls))).then(
    () => false,
    (thrown: unknown) => codeOf(thrown) === LINKED,
  );
}

/** Which loader each file has got. A file never changes sides, so that it never runs twice. */
const sides = new Map<string, 'host' | 'compiler'>();

function isWithHost(file: string): boolean {
  return sides.has(file) ? sides.get(file) === 'host' : isRequired(file);
}

/** The files that the host would load for this one, or nothing if it must not. */
function hostGraphOf(entry: string): string[] | undefined {
  const files: string[] = [];
  for (const file of graphOf(entry, isWithHost, bindingEdgesOf)) {
    if (sides.get(file) === 'compiler') return undefined;
    // A launcher, or an import by a computed path, hides from main's graph what the host has.
    if (!runsAsMeant(file) && !isInMainGraph(file) && !(isEsModule(sourceOf(file)) && hostHasRead(file)))
      return undefined;
    files.push(file);
  }
  return files;
}

function settle(entry: string, graph: readonly string[] | undefined): boolean {
  if (!graph || graph.some((file) => sides.get(file) === 'compiler')) {
    if (!isWithHost(entry)) sides.set(entry, 'compiler');
  } else for (const file of graph) sides.set(file, 'host');
  return sides.get(entry) !== 'compiler';
}

/** Whether the file's text alone shows that it is an ES module for Node. */
function isPlainModule(file: string): boolean {
  if (isTypeScript(file) || declaredFormatOf(file) !== 'module' || !getsThisCopy(file, 'import')) return false;
  return !new RegExp(`\\b${COMMON_JS_NAME}|\\bimport\\s*\\(`).test(readFileSync(file, 'utf8'));
}

function canInspect(file: string): boolean {
  try {
    return Boolean(oxcFor(file) ?? tscFor(file));
  } catch {
    return false;
  }
}

/** Whether the host loads a file, if that has been settled. */
export function hostWasChosen(file: string): boolean | undefined {
  return sides.has(file) || isWithHost(file) ? settle(file, undefined) : undefined;
}

const staticEdgesOf = (file: string): Edge[] => edgesOf(file).filter(({ isDynamic }) => !isDynamic);

/** Whether the file, or the user's code that it imports, has a top-level `await` and is not known to have run. */
export function mayAwait(entry: string, hasRun: (file: string) => boolean): boolean {
  const files = graphOf(entry, (file) => hasRun(file) || isRequired(file), staticEdgesOf);
  return [...files].some((file) => hasTopLevelAwait(sourceOf(file)));
}

/** Chooses the loaders of all that these compiled files will import, and gives all that are compiled. */
export async function chooseLoaders(compiled: readonly string[]): Promise<Set<string>> {
  const files = new Set(compiled);
  try {
    for (const file of files) {
      for (const { target } of staticEdgesOf(file))
        if (target && !target.isLibrary && isCode(target.file) && !(await hostImports(target.file)))
          files.add(target.file);
    }
  } catch {
    // The import of that file will report it.
  }
  return files;
}

/** Chooses the loader of a file that is imported, for good. */
export async function hostImports(entry: string): Promise<boolean> {
  if (sides.has(entry) || isWithHost(entry)) return settle(entry, undefined);
  // Loading tsc takes longer than all the rest of a start.
  if (!oxcFor(entry) && isPlainModule(entry) && (await hostLinks([entry]))) return settle(entry, [entry]);
  if (!canInspect(entry)) return isBun() || verbOf(entry) === 'require' || hostLinks([entry]);
  const mayRead = !isTypeScript(entry) || stripsTypes() || isBun() || hasCompiler(entry);
  // Only a hook that nothing tells of could read it.
  if (!mayRead && !(await hostLinks([entry]))) return settle(entry, undefined);
  const graph = hostGraphOf(entry);
  if (!graph) return settle(entry, undefined);
  const later = graph.flatMap(bindingEdgesOf).flatMap(({ verb, isDynamic, target }) => {
    return verb === 'import' && isDynamic && target && !target.isLibrary && !/\.[cm]?js$/.test(target.file)
      ? target.file
      : [];
  });
  const linked = [entry, ...later].filter((file) => verbOf(file) === 'import');
  return settle(entry, linked.length === 0 || (await hostLinks(linked)) ? graph : undefined);
}

/** The same for a file that is required, which leaves no time to ask the host. */
export function hostRequires(entry: string): boolean {
  if (sides.has(entry) || isWithHost(entry)) return settle(entry, undefined);
  const graph = hostGraphOf(entry);
  const isReadable = (file: string): boolean =>
    !isEsModule(sourceOf(file)) ||
    isBun() ||
    hasCompiler(file) ||
    (Boolean(process.features.require_module) && (!isTypeScript(file) || isInMainGraph(file)));
  return settle(entry, graph?.every(isReadable) ? graph : undefined);
}
