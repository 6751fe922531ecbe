// A library that is given a path, as a loader of migrations is, loads it through Node and not through Bootwright. The
// command owns its process, so there Node is made to pass that on.
import Module, { createRequire } from 'node:module';
import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { commandStage } from '../../under-command/stage.js';
import { isInstalled, isTypeScript } from '../files/manifest.js';

export interface Server {
  import(file: string): Promise<unknown>;
  /** Gives nothing for a file that is the host's. */
  require(file: string, parent: string | undefined): { readonly exports: () => unknown } | undefined;
}

interface Context {
  readonly parentURL?: string;
  readonly conditions: Iterable<string>;
}

const SERVER = 'bootwright.loader';

let ownHandler: unknown;

/** Whether a hook of the host reads TypeScript for `require`, as under tsx and ts-node. Node 22 had its own for a while. */
export function requiresTypeScript(file: string): boolean {
  const handler = createRequire(file).extensions['.ts'];
  return handler !== undefined && handler !== ownHandler && handler.name !== 'loadTS';
}

function resolve(specifier: string, context: Context, next: (specifier: string, context: Context) => object): object {
  const { parentURL = '', conditions } = context;
  const isOwnTypeScript = isTypeScript(specifier) && !isInstalled(specifier);
  const isByLibrary =
    isOwnTypeScript && isInstalled(parentURL) && !parentURL.startsWith(new URL('.', import.meta.url).href);
  const file = isByLibrary && (specifier.startsWith('file:') ? fileURLToPath(specifier) : specifier);
  if (!file || !isAbsolute(file) || [...conditions].includes('require')) return next(specifier, context);
  // `import()` follows a `then`, and so gives the file's own exports.
  const exports = `globalThis[Symbol.for('${SERVER}')].import(${JSON.stringify(file)})`;
  const code = `export const then = (resolve, reject) => ${exports}.then(resolve, reject);`;
  return { url: `data:text/javascript,${encodeURIComponent(code)}`, shortCircuit: true };
}

/** Before Node 22.15 only `require` is served, since a hook for `import` would cost every run a thread. */
export function serveLibraries(server: Server): void {
  if (!commandStage() || ownHandler || process.versions.bun || requiresTypeScript(process.execPath)) return;
  const { extensions } = createRequire(process.execPath);
  const byNode = { ...extensions };
  const handlerFor =
    (extension: string): NodeJS.RequireExtensions[string] =>
    (module, file) => {
      const loaded = server.require(file, module.parent?.filename);
      if (loaded) module.exports = loaded.exports();
      else (byNode[extension] ?? extensions['.js'])(module, file);
    };
  for (const extension of ['.ts', '.tsx', '.cts', '.mts']) extensions[extension] = handlerFor(extension);
  ownHandler = extensions['.ts'];

  const register: unknown = Reflect.get(Module, 'registerHooks');
  if (typeof register !== 'function') return;
  Reflect.set(globalThis, Symbol.for(SERVER), server);
  register({ resolve });
}
