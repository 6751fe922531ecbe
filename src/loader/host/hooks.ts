// A library that is given a path, as a loader of migrations is, loads it through Node and not through Bootwright. The
// command owns its process, so there Node is made to pass that on.
import Module, { createRequire } from 'node:module';
import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { commandStage } from '../../under-command/stage.js';
import { isInstalled, isTypeScript } from '../files/kinds.js';
import { urlOfCode } from './modules.js';

/** The hooks pass a library's request on to these functions. */
export interface FileServer {
  import(file: string): Promise<unknown>;
  /** Returns `undefined` for a file that the host is to run. */
  require(file: string, parent: string | undefined): { readonly exports: () => unknown } | undefined;
}

interface ResolveContext {
  readonly parentURL?: string;
  readonly conditions: Iterable<string>;
}

type NextResolve = (specifier: string, context: ResolveContext) => object;

const SERVER_KEY = 'bootwright.loader';

let isServing = false;
let ownHandler: unknown;

/** Says whether a hook of the host reads TypeScript for `require`, as under tsx and ts-node. */
export function requiresTypeScript(file: string): boolean {
  const handler = createRequire(file).extensions?.['.ts'];
  // Some releases of Node 22 have a handler of their own, which only strips types.
  return handler !== undefined && handler !== ownHandler && handler.name !== 'loadTS';
}

/** Returns the path of the user's TypeScript file, if this is a library's import of one. */
function fileWantedByLibrary(specifier: string, { parentURL = '', conditions }: ResolveContext): string | undefined {
  if (!isTypeScript(specifier) || isInstalled(specifier) || !isInstalled(parentURL)) return undefined;
  const isByBootwright = parentURL.startsWith(new URL('.', import.meta.url).href);
  if (isByBootwright) return undefined;
  const file = specifier.startsWith('file:') ? fileURLToPath(specifier) : specifier;
  return isAbsolute(file) && ![...conditions].includes('require') ? file : undefined;
}

function resolve(specifier: string, context: ResolveContext, next: NextResolve): object {
  const file = fileWantedByLibrary(specifier, context);
  if (!file) return next(specifier, context);
  // `import()` follows a `then`, and so gives the file's own exports.
  const exports = `globalThis[Symbol.for('${SERVER_KEY}')].import(${JSON.stringify(file)})`;
  const code = `export const then = (resolve, reject) => ${exports}.then(resolve, reject);`;
  return { url: urlOfCode(code), shortCircuit: true };
}

function hookRequire(server: FileServer): void {
  const { extensions } = createRequire(process.execPath);
  if (!extensions) return;
  const byNode = { ...extensions };
  for (const extension of ['.ts', '.tsx', '.cts', '.mts']) {
    extensions[extension] = (module, file) => {
      const loaded = server.require(file, module.parent?.filename);
      if (loaded) module.exports = loaded.exports();
      else (byNode[extension] ?? extensions['.js'])(module, file);
    };
  }
  ownHandler = extensions['.ts'];
}

/** Before Node 22.15 `import` is not served, since a hook for it would cost every run a thread. */
function hookImport(server: FileServer): void {
  const register: unknown = Reflect.get(Module, 'registerHooks');
  if (typeof register !== 'function') return;
  Reflect.set(globalThis, Symbol.for(SERVER_KEY), server);
  register({ resolve });
}

/** Installs the hooks once, under the command, unless the host reads TypeScript by itself. */
export function serveLibraries(server: FileServer): void {
  if (!commandStage() || isServing || process.versions.bun || requiresTypeScript(process.execPath)) return;
  isServing = true;
  hookRequire(server);
  hookImport(server);
}
