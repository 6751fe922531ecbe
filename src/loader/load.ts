// Runs the files that the host cannot, each once, and gets all that they import from whichever loader has it.
import { realpathSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { pathToFileURL } from 'node:url';
import { CompileError } from '../diagnostics/import-fault.js';
import { chooseLoaders, hostImports, hostRequires, hostWasChosen, PACKAGE } from './choose/sides.js';
import { type Compiled, compile } from './compile/compile.js';
import { declaredFormatOf, isCode, isInstalled, isTypeScript } from './files/manifest.js';
import { forgetDisk } from './files/memory.js';
import { projectOf } from './files/tsconfig.js';
import { serveLibraries } from './host/hooks.js';
import { warnOnce } from './host/warnings.js';
import { type AmbientEnum, findImportedEnums } from './inspect/ambient-enums.js';
import { EXPORT_ALL, EXPORTS } from './inspect/body-names.js';
import { becomesCommonJs, isInCommonJsProject, requiresOnDemand } from './inspect/format.js';
import { isOffDisk, resolveSpecifier, type Target, type Verb } from './inspect/resolve.js';
import { type Source, sourceOf } from './inspect/source.js';
import { beginByHost, goesByImport, importByHost, importedByHost } from './run/by-host.js';
import { type Loaded, type Namespace, required, viewOfCommonJs, viewOfModule } from './run/interop.js';
import {
  found,
  importFault,
  inPlaceRuleOf,
  isCommonJsScript,
  knowSelf,
  locate,
  locateImport,
  type Place,
  passesOnTypes,
} from './run/locate.js';
import { settleMissingNames } from './run/missing-names.js';
import { forgetIfUncached, loadedOf, type Module, moduleAt, modules, share, unshare, waitsFor } from './run/modules.js';
import { type Import, instantiate, type Loader } from './run/prepare.js';
import { isAmbiguous } from './run/star-exports.js';
import { drive, inTurn, type Steps, wait } from './run/turns.js';

/** A promise stands for a module that has stopped at a top-level `await`, or waits for one that has. */
type Begun = Loaded | Promise<Loaded>;

const NOTHING: Loaded = { exports: () => ({}), isEs: true };

let chosenAhead: ReadonlySet<string> = new Set();
let underWay = 0;

/** In a cycle, the importer goes on with the exports as far as they are. */
function* beginCompiled(file: string, importer?: Module, query = ''): Steps<Begun> {
  const module = moduleAt(file, query) ?? (yield* start({ file, query, parent: importer?.file }, 'import', importer));
  if (!module.waitsFor || (importer?.waitsFor && waitsFor(module, importer))) return loadedOf(module);
  importer?.waitsFor?.add(module);
  return module.done.then(() => loadedOf(module));
}

/** For `import()`, and for the file that Bootwright is asked for. */
async function importPlace(place: Loaded | Omit<Target, 'isExact'> | URL, importer?: Module): Promise<Loaded> {
  if (place instanceof URL) {
    const namespace: unknown = await import(place.href);
    return { exports: () => namespace, isEs: true };
  }
  if ('exports' in place) return place;
  const { file, isLibrary, query } = place;
  const isForHost = !modules.has(file) && (isLibrary || !isCode(file) || (await hostImports(file)));
  if (isForHost && query && isCode(file)) return importPlace(new URL(query, pathToFileURL(file)));
  return (isForHost && (await importByHost(place))) || inTurn(beginCompiled(file, importer, query));
}

/** Asking the host takes time, in which a top-level `await` could end before the imports after it have begun. */
async function chooseLoadersAhead(): Promise<void> {
  chosenAhead = await chooseLoaders([...modules.values()].flatMap(({ file, waitsFor }) => (waitsFor ? file : [])));
}

/** The files at the head of `imports` that the host will import. */
async function hostFilesOf(imports: readonly Import[], from: Module): Promise<string[]> {
  await chooseLoadersAhead();
  const files: string[] = [];
  for (const { specifier } of imports) {
    if (specifier === PACKAGE || isBuiltin(specifier)) continue;
    const place = locateImport(specifier, from.file, isInCommonJsProject(from.file));
    const { file = '', isLibrary = false } = place && 'file' in place ? place : {};
    if (!isCode(file) || modules.has(file) || !goesByImport(file) || !(isLibrary || hostWasChosen(file))) break;
    files.push(file);
  }
  return files;
}

/** For an `import` statement, which `later` ones follow. */
function* beginPlace(place: Place, importer: Module, later: readonly Import[]): Steps<Begun> {
  if (place instanceof URL) return yield* wait(importPlace(place));
  if ('exports' in place) return place;
  const { file, isLibrary, query } = place;
  // So that it has a parent, and the hooks of tracers and mocks see it.
  if (importer.isCommonJsToTsc && isCommonJsScript(file)) return requirePlace(place, importer.file);
  const isForHost =
    !modules.has(file) && (isLibrary || !isCode(file) || (hostWasChosen(file) ?? (yield* wait(hostImports(file)))));
  if (!isForHost) return yield* beginCompiled(file, importer, query);
  if (query) return yield* wait(importPlace(place));
  const begun = importedByHost(file) ?? (yield* wait(beginByHost(place, () => hostFilesOf(later, importer))))[0];
  return begun ?? (yield* beginCompiled(file, importer));
}

function requirePlace(place: Place, from: string): Loaded {
  const require = createRequire(from);
  if (place instanceof URL) return required(require(place.href));
  if ('exports' in place) return place;
  const { file, isLibrary } = place;
  const isForHost = isLibrary
    ? declaredFormatOf(file) !== 'module' || process.features.require_module
    : !isCode(file) || hostRequires(file);
  if (isForHost && !modules.has(file)) return required(require(place.request ?? file), file);
  forgetIfUncached(file);
  return requireCompiled(file, from);
}

/** A file that is required waits for nothing, so its first step is its last. */
const requireCompiled = (file: string, parent: string | undefined): Loaded =>
  loadedOf(moduleAt(file) ?? (start({ file, query: '', parent }, 'require').next().value as Module));

/** `isNative` says that tsc, under `node16` or later, leaves this import to Node and makes no `require` of it. */
function viewOf(loaded: Loaded, importer: string, names: readonly string[], isNative: boolean): Namespace {
  const { exports, isEs, isCommonJsToTsc } = loaded;
  const { hasInterop, hasNodeInterop } = projectOf(importer);
  const isByNode = isNative && hasNodeInterop;
  if (isEs && !(isCommonJsToTsc && isByNode)) return viewOfModule(exports() as Namespace, names);
  // Without `esModuleInterop`, `import * as` is a plain `require`.
  const isPlain = !hasInterop && names.length === 0 && isInCommonJsProject(importer);
  return isPlain ? (exports() as Namespace) : viewOfCommonJs(exports, names, !isByNode);
}

function loaderOf(module: Module, source: Source): Loader {
  const { file, query } = module;
  const imported = (specifier: string, isRequire: boolean): Place =>
    found(locateImport(specifier, file, isRequire), specifier, file, 'import');
  const isOnDemandRequire = requiresOnDemand(file);
  return {
    url: pathToFileURL(file).href + query,
    exports: module.exports as object,
    module: share(module),
    require: (specifier) =>
      requirePlace(found(locate(specifier, file, 'require'), specifier, file, 'require'), file).exports(),
    import: (specifier) =>
      counted(async () => {
        const place = imported(specifier, isOnDemandRequire);
        if (isOnDemandRequire && 'file' in place) forgetIfUncached(place.file);
        return viewOf(await importPlace(place, module), file, [], true);
      }),
    importNow(specifier, names) {
      const loaded = requirePlace(imported(specifier, true), file);
      const [ambient] = findImportedEnums(source, specifier, loaded).filter(({ declaredIn }) => declaredIn);
      if (!ambient) return viewOf(loaded, file, names, false);
      const message = `${ambient.name} is or holds an ambient const enum, which is imported too late to be put in`;
      throw importFault(file, specifier, message, 'move this import above the other statements');
    },
    resolve: (specifier, verb) =>
      isOffDisk(specifier) ? specifier : found(resolveSpecifier(specifier, file, verb), specifier, file, verb).file,
  };
}

/** Throws for an imported name that is ambiguous, and deals with those that are missing. */
function checkNames(module: Module, { uses }: Compiled, { specifier, names }: Import, loaded: Loaded): void {
  const { file, exports } = module;
  const ambiguous = names.find((name) => isAmbiguous(loaded.exports(), name));
  if (ambiguous) {
    const message = `'${specifier}' has conflicting star exports for the name '${ambiguous}'`;
    throw importFault(file, specifier, message, 'export the one that you mean by name, or import it from its own file');
  }
  // To TypeScript that becomes CommonJS, a member that other CommonJS lacks is just undefined.
  const isStrict = loaded.isEs || isBuiltin(specifier) || declaredFormatOf(file) === 'module';
  const own = isStrict ? uses.filter((use) => use.specifier === specifier) : [];
  const settle = (): void => settleMissingNames(module, exports as object, own, loaded.exports(), loaded.isEs);
  if (loaded.ended) loaded.ended.then(settle, () => {});
  else settle();
}

/**
 * Begins a file's imports in their order, and runs it when all have ended. Gives a promise if that is not at once. If
 * the imports show that it reads ambient enums, it is compiled again with those `inlined`.
 */
function* evaluate(module: Module, verb: Verb, inlined?: readonly AmbientEnum[]): Steps<Promise<unknown> | undefined> {
  const { file } = module;
  const source = sourceOf(file);
  const compiled = compile(source, { inlined, staysInPlace: inPlaceRuleOf(source) });
  const exportsTypes =
    isTypeScript(file) && /(?:^|;)\s*export\s+[^\s=]/m.test(source.text) && !/\bexports\b/.test(compiled.code);
  module.isEs = exportsTypes || compiled.code.includes(EXPORTS) || compiled.code.includes(EXPORT_ALL);
  if (module.isEs) Object.defineProperty(module.exports, '__esModule', { value: true });
  const { imports, awaits, run } = instantiate(source, compiled, loaderOf(module, source));
  if (awaits && verb === 'require')
    throw new CompileError('a file with a top-level await cannot be required', { file }, 'import it');

  const bound = new Map<Import, Loaded>();
  const bind = (entry: Import, loaded: Loaded): void => {
    bound.set(entry, loaded);
    const rebind = (): void => entry.bind(viewOf(loaded, file, entry.names, declaredFormatOf(file) === 'module'));
    rebind();
    loaded.ended?.then(rebind, () => {});
  };
  const pending: Promise<void>[] = [];
  for (const [index, entry] of imports.entries()) {
    const located = locateImport(entry.specifier, file, isInCommonJsProject(file));
    const enums = located ? [] : findImportedEnums(source, entry.specifier);
    if (enums.length > 0 && !inlined) return yield* evaluate(module, verb, enums);
    // tsc may keep an import that it has inlined all of.
    if (enums.length > 0 && !compiled.uses.some((use) => use.specifier === entry.specifier)) continue;
    const place = passesOnTypes(located, entry, file, compiled.uses)
      ? NOTHING
      : found(located, entry.specifier, file, 'import');
    const begun =
      verb === 'require' ? requirePlace(place, file) : yield* beginPlace(place, module, imports.slice(index + 1));
    if (begun instanceof Promise) {
      pending.push(begun.then((loaded) => bind(entry, loaded)));
      // A later import may fail first.
      pending.at(-1)?.catch(() => {});
    } else bind(entry, begun);
  }
  if (awaits && !chosenAhead.has(file)) yield chooseLoadersAhead();

  function* runItself(): Steps<Promise<unknown> | undefined> {
    const enums = inlined ? [] : [...bound].flatMap(([{ specifier }, it]) => findImportedEnums(source, specifier, it));
    if (enums.length > 0) return yield* evaluate(module, verb, enums);
    for (const [entry, loaded] of bound) checkNames(module, compiled, entry, loaded);
    module.hasRun = true;
    const result = run();
    return awaits ? (result as Promise<unknown>) : undefined;
  }
  if (pending.length === 0) return yield* runItself();
  return Promise.all(pending).then(async () => (await drive(runItself()))[0]);
}

function tellWatcher(file: string): void {
  if (process.env.WATCH_REPORT_DEPENDENCIES) process.send?.({ 'watch:import': [pathToFileURL(file).href] });
}

/** Compiles a file and runs it as far as it goes without waiting for a top-level `await`. */
function* start(place: Pick<Module, 'file' | 'query' | 'parent'>, verb: Verb, importer?: Module): Steps<Module> {
  const { file, query } = place;
  tellWatcher(file);
  let finish!: () => void;
  let fail!: (thrown: unknown) => void;
  const done = new Promise<void>((resolve, reject) => {
    finish = () => {
      module.waitsFor = undefined;
      resolve();
    };
    fail = (thrown) => {
      module.waitsFor = undefined;
      // As under Node, only `require` tries again.
      if (module.hasRun && verb === 'import') module.failure = { thrown };
      else modules.delete(file + query);
      unshare(module);
      reject(thrown);
    };
  });
  done.catch(() => {});
  const source = sourceOf(file);
  const known = { ...place, text: source.text, isCommonJsToTsc: becomesCommonJs(source) };
  const module: Module = { ...known, isEs: false, exports: {}, waitsFor: new Set(), done };
  modules.set(file + query, module);
  importer?.waitsFor?.add(module);
  try {
    const running = yield* evaluate(module, verb);
    if (running) running.then(finish, fail);
    else finish();
  } catch (error) {
    fail(error);
    throw error;
  }
  return module;
}

async function counted<Result>(work: () => Promise<Result>): Promise<Result> {
  underWay++;
  try {
    return await work();
  } finally {
    if (--underWay === 0) forgetDisk();
  }
}

/** The file is still loaded, as it may be on a server that has no development packages. */
function warnOfTsconfig(file: string): void {
  const { fault } = isTypeScript(file) && !isInstalled(file) ? projectOf(file) : {};
  if (!fault) return;
  warnOnce(
    'BOOTWRIGHT_TSCONFIG',
    `${fault}, so TypeScript is compiled with the default options. Install what it extends.`,
  );
}

/** Node has put an empty module in its cache by now, so one that is still known has been deleted from there. */
function requireForHost(file: string, parent: string | undefined): Loaded | undefined {
  if (hostRequires(file)) return undefined;
  if (modules.get(file)?.isShared) modules.delete(file);
  return requireCompiled(file, parent);
}

/** A file's exports. As under Node, the `module.exports` of a CommonJS file is its default export. */
export function load(path: string): Promise<Namespace> {
  return counted(async () => {
    const file = realpathSync(path);
    await knowSelf();
    serveLibraries({ import: load, require: requireForHost });
    const { exports, isEs } = await importPlace({ file, isLibrary: false });
    warnOfTsconfig(file);
    return isEs || Object(exports()).__esModule ? (exports() as Namespace) : viewOfCommonJs(exports, [], false);
  });
}
