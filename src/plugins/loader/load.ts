// Runs the files that the host cannot, each once, and gets all that they import from whichever loader has it.
import { realpathSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compileFunction } from 'node:vm';
import { messageOf } from '../../diagnostics/errors.js';
import { codeOf } from '../../standalone/values.js';
import { CompileError } from '../import-fault.js';
import { compile, originAt } from './compile.js';
import { type Run, waitFor } from './cycles.js';
import { SET_MEMBER, setMember } from './enums.js';
import { hostImports, hostLinks, hostRequires, isRequiredByHook, PACKAGE, verbOf } from './host.js';
import { forward, type Namespace, viewOfCommonJs, viewOfModule } from './interop.js';
import { declaredFormatOf, isCode, isInstalled, isTypeScript } from './manifest.js';
import { forgetDisk } from './memory.js';
import { settleMissingNames } from './missing-names.js';
import { requireOwn } from './own-packages.js';
import { isOffDisk, resolveSpecifier, type Target, type Verb } from './resolve.js';
import {
  DEFINE,
  DYNAMIC_IMPORT,
  EXPORT_ALL,
  EXPORTS,
  IMPORT,
  IMPORT_META,
  readText,
  sourceOf,
  withoutWaiting,
} from './source.js';
import { projectOf } from './tsconfig.js';
import { warnOfHiddenSource, warnOnce } from './warnings.js';

/** A compiled file, from the moment that it begins to run. */
interface Module extends Run {
  readonly file: string;
  readonly text: string;
  readonly isEs: boolean;
  exports: unknown;
  failure?: { readonly thrown: unknown };
}

/** What an import has found. `exports` is a function, since CommonJS may replace them. */
interface Loaded {
  readonly exports: () => unknown;
  readonly isEs: boolean;
  /** For a module in a cycle, which may yet gain names. */
  readonly ended?: Promise<unknown>;
}

const HELPERS = '@oxc-project/runtime/';

const modules = new Map<string, Module>();
let self: Namespace | undefined;
let started = 0;
let underWay = 0;

function notFound(specifier: string, file: string, verb: Verb): Error {
  const { text } = sourceOf(file);
  const { fault } = projectOf(file);
  const offset = Math.max(...["'", '"'].map((quote) => text.indexOf(quote + specifier + quote)));
  const error = new CompileError(
    `Cannot find module '${specifier}'${fault ? `, and ${fault}` : ''}`,
    offset < 0 ? { file } : originAt({ file, text }, offset),
    'install it, or correct the import',
  );
  // Programs ask for this code to pass over an optional package.
  const isByImport = verb === 'import' && declaredFormatOf(file) === 'module';
  return Object.assign(error, { code: isByImport ? 'ERR_MODULE_NOT_FOUND' : 'MODULE_NOT_FOUND' });
}

function targetOf(specifier: string, from: string, verb: Verb): Target {
  const target = resolveSpecifier(specifier, from, verb);
  if (!target) throw notFound(specifier, from, verb);
  warnOfHiddenSource(from, target.file);
  return target;
}

function required(exports: unknown, file = ''): Loaded {
  const { __esModule, [Symbol.toStringTag]: tag } = Object(exports);
  return { exports: () => exports, isEs: tag === 'Module' || (isTypeScript(file) && __esModule === true) };
}

/** Node 20 gives only the offset of a fault in JSON. */
function requireJson(file: string): unknown {
  try {
    return createRequire(file)(file);
  } catch (error) {
    const offset = /at position (\d+)/.exec(messageOf(error))?.[1];
    if (!offset) throw error;
    throw new CompileError(messageOf(error), originAt({ file, text: readText(file) }, Number(offset)));
  }
}

async function importByHost(file: string): Promise<Loaded> {
  const require = createRequire(file);
  if (file.endsWith('.json')) return required(requireJson(file));
  if (file.endsWith('.node') || verbOf(file) === 'require' || isRequiredByHook(file))
    return required(require(file), file);
  try {
    const namespace = (await import(pathToFileURL(file).href)) as Namespace;
    const isCommonJs =
      'default' in namespace && file in require.cache && require.cache[file]?.exports === namespace.default;
    return isCommonJs ? required(namespace.default) : { exports: () => namespace, isEs: true };
  } catch (error) {
    // Jest has no `import()`.
    if (codeOf(error).startsWith('ERR_VM_DYNAMIC_IMPORT')) return required(require(file), file);
    throw error;
  }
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
  ended: module.waitsFor && Promise.resolve(module.done),
});

async function importCompiled(file: string, importer?: Module): Promise<Loaded> {
  const module = moduleAt(file) ?? start(file, 'import');
  await waitFor(module, importer);
  return loadedOf(module);
}

async function importTarget({ file, isLibrary }: Omit<Target, 'isExact'>, importer?: Module): Promise<Loaded> {
  if (modules.has(file)) return importCompiled(file, importer);
  if (!isCode(file)) return importByHost(file);
  if (!isLibrary) return (await hostImports(file)) ? importByHost(file) : importCompiled(file, importer);
  return importByHost(file).catch(async (error: unknown) => {
    // A package that was made for bundlers alone. Nothing of it has run.
    if (await hostLinks([file])) throw error;
    return importCompiled(file, importer);
  });
}

async function importFrom(importer: Module, specifier: string): Promise<Loaded> {
  if (specifier === PACKAGE) return { exports: () => self, isEs: true };
  if (specifier.startsWith(HELPERS)) return required(requireOwn(specifier, importer.file));
  if (!isOffDisk(specifier)) return importTarget(targetOf(specifier, importer.file, 'import'), importer);
  if (/^(?:node:|[^:]*$)/.test(specifier)) return required(createRequire(importer.file)(specifier));
  const namespace: unknown = await import(specifier);
  return { exports: () => namespace, isEs: true };
}

function requireFrom({ file: from }: Module, specifier: string, verb: Verb): Loaded {
  const require = createRequire(from);
  if (specifier === PACKAGE) return { exports: () => self, isEs: true };
  if (specifier.startsWith(HELPERS)) return required(requireOwn(specifier, from));
  if (isOffDisk(specifier)) return required(require(specifier));
  const { file, isLibrary } = targetOf(specifier, from, verb);
  const isForHost = isLibrary
    ? declaredFormatOf(file) !== 'module' || process.features.require_module
    : !isCode(file) || hostRequires(file);
  if (isForHost && !modules.has(file)) return required(require(file), file);
  return loadedOf(moduleAt(file) ?? start(file, 'require'));
}

function functionOf(file: string, body: string, verb: Verb, names: readonly string[]): (...args: unknown[]) => unknown {
  const strict = isTypeScript(file) || sourceOf(file).hasModuleSyntax ? "'use strict';" : '';
  const wrap = (kind: string, code: string) =>
    // The inner function lets the file declare a `require` or a `__dirname` of its own.
    compileFunction(`return ${kind} () {${strict}\n${code}\n}`, [...names], { filename: file, lineOffset: -1 });
  const attempt = (kind: string, code: string): ReturnType<typeof wrap> | Error => {
    try {
      return wrap(kind, code);
    } catch (error) {
      return error as Error;
    }
  };
  const made = verb === 'import' ? attempt('async function', body) : attempt('function', withoutWaiting(body));
  if (!(made instanceof Error)) return made as (...args: unknown[]) => unknown;
  const line = Number(/^.*:(\d+)\n/.exec(made.stack ?? '')?.[1]) || undefined;
  const awaits = verb === 'require' && !(attempt('async function', body) instanceof Error);
  throw awaits
    ? new CompileError('a file with a top-level await cannot be required', { file, line }, 'import it')
    : new CompileError(messageOf(made), { file, line });
}

function tellWatcher(file: string): void {
  if (process.env.WATCH_REPORT_DEPENDENCIES) process.send?.({ 'watch:import': [pathToFileURL(file).href] });
}

/** Compiles a file and begins to run it. One that is required has run when this returns. */
function start(file: string, verb: Verb): Module {
  tellWatcher(file);
  const source = sourceOf(file);
  const { body, uses } = compile(source);
  const isEs = body.includes(EXPORTS) || body.includes(EXPORT_ALL);
  const exports = isEs ? Object.defineProperty({}, '__esModule', { value: true }) : {};
  const module: Module = { file, text: source.text, isEs, exports, rank: started++, waitsFor: new Map() };
  const isNodeModule = declaredFormatOf(file) === 'module' && projectOf(file).hasNodeInterop;
  const view = ({ exports, isEs }: Loaded, { importedNames = [] }: { importedNames?: string[] } = {}): Namespace =>
    isEs ? viewOfModule(exports() as Namespace, importedNames) : viewOfCommonJs(exports, importedNames, !isNodeModule);
  let hasFailedImport = false;
  const failImport = (error: unknown): never => {
    hasFailedImport = true;
    throw error;
  };
  const bind = (specifier: string, loaded: Loaded, names?: object): [Namespace] => {
    // To TypeScript that becomes CommonJS, a member that other CommonJS lacks is just undefined.
    const isStrict = loaded.isEs || isBuiltin(specifier) || declaredFormatOf(file) === 'module';
    const own = isStrict ? uses.filter((use) => use.specifier === specifier) : [];
    const settle = (): void => settleMissingNames(module, exports, own, loaded.exports(), loaded.isEs);
    if (loaded.ended) loaded.ended.then(settle, () => {});
    else settle();
    return [view(loaded, names)];
  };
  const importNow = (specifier: string, names?: object): [Namespace] => {
    try {
      return bind(specifier, requireFrom(module, specifier, 'import'), names);
    } catch (error) {
      return failImport(error);
    }
  };
  const importSoon = (specifier: string, names?: object): Promise<[Namespace]> =>
    importFrom(module, specifier).then((loaded) => bind(specifier, loaded, names), failImport);
  const resolve = (specifier: string, by: Verb): string =>
    isOffDisk(specifier) ? specifier : targetOf(specifier, file, by).file;
  const native = createRequire(file);
  const require = Object.assign((specifier: string) => requireFrom(module, specifier, 'require').exports(), native, {
    resolve: Object.assign(
      (specifier: string, options?: { paths?: string[] }) =>
        options ? native.resolve(specifier, options) : resolve(specifier, 'require'),
      native.resolve,
    ),
  });
  const url = pathToFileURL(file).href;
  const common = { id: file, filename: file, path: dirname(file), require };
  const scope = {
    [IMPORT]: verb === 'import' ? importSoon : importNow,
    [DYNAMIC_IMPORT]: (specifier: unknown) => counted(async () => view(await importFrom(module, String(specifier)))),
    [EXPORTS]: exports,
    [DEFINE]: Object.defineProperty,
    [SET_MEMBER]: setMember,
    [EXPORT_ALL]: (from: Namespace) =>
      forward(
        exports,
        () => from,
        Object.keys(from).filter((name) => name !== 'default'),
      ),
    [IMPORT_META]: {
      url,
      filename: file,
      dirname: dirname(file),
      env: process.env,
      resolve(specifier: string): string {
        const isUrl =
          isOffDisk(specifier) || (specifier.startsWith('.') && !resolveSpecifier(specifier, file, 'import'));
        if (!isUrl) return pathToFileURL(resolve(specifier, 'import')).href;
        return /^\w[\w/]*$/.test(specifier) ? `node:${specifier}` : new URL(specifier, url).href;
      },
    },
    exports,
    require,
    module: isEs
      ? { ...common, exports }
      : Object.defineProperty(common, 'exports', {
          enumerable: true,
          get: () => module.exports,
          set: (value: unknown) => Object.assign(module, { exports: value }),
        }),
    __filename: file,
    __dirname: dirname(file),
  };
  const run = functionOf(file, body, verb, Object.keys(scope))(...Object.values(scope)) as (this: unknown) => unknown;
  const receiver = source.hasModuleSyntax ? undefined : exports;
  const fail = (thrown: unknown): never => {
    // Its imports come first, so nothing of it has run.
    if (hasFailedImport) modules.delete(file);
    else module.failure = { thrown };
    throw thrown;
  };
  const finish = (): void => {
    module.waitsFor = undefined;
  };
  modules.set(file, module);
  if (verb === 'import') {
    // Not before its importer has said that it waits for it.
    module.done = Promise.resolve()
      .then(() => run.call(receiver))
      .then(() => {}, fail)
      .finally(finish);
    return module;
  }
  try {
    run.call(receiver);
  } catch (error) {
    fail(error);
  } finally {
    finish();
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
    const { exports, isEs } = await importTarget({ file, isLibrary: false });
    warnOfTsconfig(file);
    return isEs || Object(exports()).__esModule ? (exports() as Namespace) : viewOfCommonJs(exports, [], false);
  });
}
