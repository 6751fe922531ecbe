// Runs the files that the host cannot, each once, and gets all that they import from whichever loader has it.
import { realpathSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { pathToFileURL } from 'node:url';
import { CompileError } from '../import-fault.js';
import { EXPORT_ALL, EXPORTS } from './body-names.js';
import { type Compiled, compile } from './compile.js';
import { type AmbientEnum, findImportedEnums, isDeclarationOfEnums } from './const-enums.js';
import { chooseLoaders, hostImports, hostRequires, hostWasChosen, PACKAGE } from './host.js';
import { beginByHost, goesByImport, importByHost, importedByHost } from './host-import.js';
import { type Import, instantiate, type Loader } from './instance.js';
import { type Loaded, type Namespace, required, viewOfCommonJs, viewOfModule } from './interop.js';
import { declaredFormatOf, isCode, isInstalled, isTypeScript } from './manifest.js';
import { forgetDisk } from './memory.js';
import { METADATA_HELPER, watchingMetadata } from './metadata.js';
import { settleMissingNames } from './missing-names.js';
import { requireOwn } from './own-packages.js';
import { isOffDisk, resolveSpecifier, type Target, type Verb } from './resolve.js';
import { originAt, readText, sourceOf } from './source.js';
import { isAmbiguous } from './star-exports.js';
import { projectOf } from './tsconfig.js';
import { drive, inTurn, type Steps, wait } from './turns.js';
import { warnOfHiddenSource, warnOnce } from './warnings.js';

/** A compiled file, from the moment that it is imported. */
interface Module {
  readonly file: string;
  readonly text: string;
  isEs: boolean;
  exports: unknown;
  /** Until it has run: the modules that it waits for. */
  waitsFor?: Set<Module>;
  readonly done: Promise<void>;
  /** Whether its own code has begun, which comes after its imports. */
  hasRun?: boolean;
  failure?: { readonly thrown: unknown };
}

/** A promise stands for a module that has stopped at a top-level `await`, or waits for one that has. */
type Begun = Loaded | Promise<Loaded>;

const HELPERS = '@oxc-project/runtime/';

const modules = new Map<string, Module>();
let self: Namespace | undefined;
let chosenAhead: ReadonlySet<string> = new Set();
let underWay = 0;

function importFault(file: string, specifier: string, message: string, hint: string): CompileError {
  const { text } = sourceOf(file);
  const offset = Math.max(...["'", '"'].map((quote) => text.indexOf(quote + specifier + quote)));
  return new CompileError(message, offset < 0 ? { file } : originAt({ file, text }, offset), hint);
}

function notFound(specifier: string, file: string, verb: Verb): Error {
  const { fault } = projectOf(file);
  const message = `Cannot find module '${specifier}'${fault ? `, and ${fault}` : ''}`;
  const error = importFault(file, specifier, message, 'install it, or correct the import');
  // Programs ask for this code to pass over an optional package.
  const isByImport = verb === 'import' && declaredFormatOf(file) === 'module';
  return Object.assign(error, { code: isByImport ? 'ERR_MODULE_NOT_FOUND' : 'MODULE_NOT_FOUND' });
}

/** The module, if it is one that needs no loading, or else its file. */
function locate(specifier: string, from: string, verb: Verb): Loaded | Target | URL | undefined {
  if (specifier === PACKAGE) return { exports: () => self, isEs: true };
  if (specifier.startsWith(HELPERS)) return required(requireOwn(specifier, from));
  if (isOffDisk(specifier))
    return /^(?:node:|[^:]*$)/.test(specifier) ? required(createRequire(from)(specifier)) : new URL(specifier);
  const target = resolveSpecifier(specifier, from, verb);
  if (target) warnOfHiddenSource(from, target.file);
  return target;
}

type Place = NonNullable<ReturnType<typeof locate>>;

function found<Found>(place: Found | undefined, specifier: string, from: string, verb: Verb): Found {
  if (!place) throw notFound(specifier, from, verb);
  return place;
}

/** A file that has thrown is not run again, unless it has been changed. */
function moduleAt(file: string): Module | undefined {
  const module = modules.get(file);
  if (module?.failure && module.text === readText(file)) throw module.failure.thrown;
  return module?.failure ? undefined : module;
}

const loadedOf = (module: Module): Loaded => ({
  exports: () => module.exports,
  isEs: module.isEs,
  ended: module.waitsFor && module.done,
});

function waitsFor(module: Module, other: Module): boolean {
  const reached = new Set([module]);
  for (const { waitsFor = [] } of reached) for (const next of waitsFor) reached.add(next);
  return reached.has(other);
}

/** In a cycle, the importer goes on with the exports as far as they are. */
function* beginCompiled(file: string, importer?: Module): Steps<Begun> {
  const module = moduleAt(file) ?? (yield* start(file, 'import', importer));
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
  const { file, isLibrary } = place;
  const isForHost = !modules.has(file) && (isLibrary || !isCode(file) || (await hostImports(file)));
  return (isForHost && (await importByHost(place))) || inTurn(beginCompiled(file, importer));
}

/** Asking the host takes time, in which a top-level `await` could end before the imports after it have begun. */
async function chooseLoadersAhead(): Promise<void> {
  chosenAhead = await chooseLoaders([...modules.values()].flatMap(({ file, waitsFor }) => (waitsFor ? file : [])));
}

/** The files at the head of `imports` that the host will import. */
async function hostFilesOf(imports: readonly Import[], from: string): Promise<string[]> {
  await chooseLoadersAhead();
  const files: string[] = [];
  for (const { specifier } of imports) {
    if (specifier === PACKAGE || isBuiltin(specifier)) continue;
    const { file = '', isLibrary } = resolveSpecifier(specifier, from, 'import') ?? {};
    if (!isCode(file) || modules.has(file) || !goesByImport(file) || !(isLibrary || hostWasChosen(file))) break;
    files.push(file);
  }
  return files;
}

/** For an `import` statement, which `later` ones follow. */
function* beginPlace(place: Place, importer: Module, later: readonly Import[]): Steps<Begun> {
  if (place instanceof URL) return yield* wait(importPlace(place));
  if ('exports' in place) return place;
  const { file, isLibrary } = place;
  const isForHost =
    !modules.has(file) && (isLibrary || !isCode(file) || (hostWasChosen(file) ?? (yield* wait(hostImports(file)))));
  if (!isForHost) return yield* beginCompiled(file, importer);
  const begun = importedByHost(file) ?? (yield* wait(beginByHost(place, () => hostFilesOf(later, importer.file))))[0];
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
  if (isForHost && !modules.has(file)) return required(require(file), file);
  // A file that is required waits for nothing, so its first step is its last.
  return loadedOf(moduleAt(file) ?? (start(file, 'require').next().value as Module));
}

function viewOf({ exports, isEs }: Loaded, importer: string, names: readonly string[]): Namespace {
  if (isEs) return viewOfModule(exports() as Namespace, names);
  const isNodeModule = declaredFormatOf(importer) === 'module' && projectOf(importer).hasNodeInterop;
  return viewOfCommonJs(exports, names, !isNodeModule);
}

function loaderOf(module: Module): Loader {
  const { file } = module;
  const placeOf = (specifier: string, verb: Verb): Place => found(locate(specifier, file, verb), specifier, file, verb);
  return {
    exports: module.exports as object,
    module: {
      get exports() {
        return module.exports;
      },
      set exports(exports) {
        Object.assign(module, { exports, isEs: false });
      },
    },
    require: (specifier) => requirePlace(placeOf(specifier, 'require'), file).exports(),
    import: (specifier) =>
      counted(async () => viewOf(await importPlace(placeOf(specifier, 'import'), module), file, [])),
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

/** What stands in for an import: a helper that is watched, or nothing at all where declarations are passed on. */
function standInFor(place: Place | undefined, { specifier }: Import, file: string, compiled: Compiled) {
  const { uses, metadataRemedy } = compiled;
  if (specifier === METADATA_HELPER && metadataRemedy)
    return required(watchingMetadata(requireOwn(specifier, file), file, metadataRemedy));
  const own = place ? [] : uses.filter((use) => use.specifier === specifier);
  const isPassedOn = own.length > 0 && own.every(({ exportedAs }) => exportedAs !== undefined);
  return isPassedOn && isDeclarationOfEnums(file, specifier) ? { exports: () => ({}), isEs: true } : undefined;
}

/**
 * Begins a file's imports in their order, and runs it when all have ended. Gives a promise if that is not at once. If
 * the imports show that it reads ambient enums, it is compiled again with those `inlined`.
 */
function* evaluate(module: Module, verb: Verb, inlined?: readonly AmbientEnum[]): Steps<Promise<unknown> | undefined> {
  const { file } = module;
  const source = sourceOf(file);
  const compiled = compile(source, inlined);
  module.isEs = compiled.body.includes(EXPORTS) || compiled.body.includes(EXPORT_ALL);
  if (module.isEs) Object.defineProperty(module.exports, '__esModule', { value: true });
  const { imports, awaits, run } = instantiate(source, compiled.body, loaderOf(module));
  if (awaits && verb === 'require')
    throw new CompileError('a file with a top-level await cannot be required', { file }, 'import it');

  const bound = new Map<Import, Loaded>();
  const bind = (entry: Import, loaded: Loaded): void => {
    bound.set(entry, loaded);
    entry.bind(viewOf(loaded, file, entry.names));
    const rebind = (): void => entry.bind(viewOf(loaded, file, entry.names));
    loaded.ended?.then(rebind, () => {});
  };
  const pending: Promise<void>[] = [];
  for (const [index, entry] of imports.entries()) {
    const located = locate(entry.specifier, file, 'import');
    const enums = located ? [] : findImportedEnums(source, entry.specifier);
    if (enums.length > 0 && !inlined) return yield* evaluate(module, verb, enums);
    // tsc may keep an import that it has inlined all of.
    if (enums.length > 0 && !compiled.uses.some((use) => use.specifier === entry.specifier)) continue;
    const place = found(standInFor(located, entry, file, compiled) ?? located, entry.specifier, file, 'import');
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
function* start(file: string, verb: Verb, importer?: Module): Steps<Module> {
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
      if (module.hasRun) module.failure = { thrown };
      else modules.delete(file);
      reject(thrown);
    };
  });
  done.catch(() => {});
  const module: Module = { file, text: sourceOf(file).text, isEs: false, exports: {}, waitsFor: new Set(), done };
  modules.set(file, module);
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

/** A file's exports. As under Node, the `module.exports` of a CommonJS file is its default export. */
export function load(path: string): Promise<Namespace> {
  return counted(async () => {
    const file = realpathSync(path);
    self ??= (await import('bootwright')) as Namespace;
    const { exports, isEs } = await importPlace({ file, isLibrary: false });
    warnOfTsconfig(file);
    return isEs || Object(exports()).__esModule ? (exports() as Namespace) : viewOfCommonJs(exports, [], false);
  });
}
