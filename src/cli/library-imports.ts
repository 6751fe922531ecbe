// A library that is given a path, as a loader of migrations is, imports it through Node and not through Bootwright.
import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { importFile } from '../index.js';

interface Context {
  readonly parentURL?: string;
  readonly conditions: Iterable<string>;
}

const IMPORT_FILE = 'bootwright.importFile';
const OWN_FOLDER = new URL('.', import.meta.url).href;

const isInstalled = (place: string): boolean => /[\\/]node_modules[\\/]/.test(place);

function resolve(specifier: string, context: Context, next: (specifier: string, context: Context) => object): object {
  const { parentURL = '', conditions } = context;
  const isOwnTypeScript = /\.(?:[cm]?ts|tsx)$/.test(specifier) && !isInstalled(specifier);
  const isByLibrary = isOwnTypeScript && isInstalled(parentURL) && !parentURL.startsWith(OWN_FOLDER);
  const file = isByLibrary && (specifier.startsWith('file:') ? fileURLToPath(specifier) : specifier);
  if (!file || !isAbsolute(file) || [...conditions].includes('require')) return next(specifier, context);
  // `import()` follows a `then`, and so gives the file's own exports.
  const exports = `globalThis[Symbol.for('${IMPORT_FILE}')](${JSON.stringify(file)})`;
  const code = `export const then = (resolve, reject) => ${exports}.then(resolve, reject);`;
  return { url: `data:text/javascript,${encodeURIComponent(code)}`, shortCircuit: true };
}

/** Gives such a library the user's TypeScript as Bootwright has it. Before 22.15, a hook would cost every run a thread. */
export function serveLibraryImports(): void {
  const register: unknown = Reflect.get(process.getBuiltinModule?.('node:module') ?? {}, 'registerHooks');
  if (typeof register !== 'function' || process.versions.bun) return;
  Reflect.set(globalThis, Symbol.for(IMPORT_FILE), importFile);
  register({ resolve });
}
