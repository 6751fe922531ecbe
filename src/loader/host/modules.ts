// This file asks the host which files it has, and which it could find and link.
import type * as Inspector from 'node:inspector';
import { createRequire } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { codeOf } from '../../values/kinds.js';
import { remembered } from '../files/memory.js';
import { requireOwn } from '../files/own-packages.js';

const LINKED = 'linked';

/** Says whether the host's `require` has run the file to its end. */
export const isRequired = (file: string): boolean => createRequire(file).cache[file]?.loaded === true;

/** Returns the file that the host's `require` would find, or `undefined` if there is none. */
export function resolveByRequire(specifier: string, from: string): string | undefined {
  try {
    return createRequire(from).resolve(specifier);
  } catch {
    return undefined;
  }
}

/** Node keeps no list of its ES modules that a program may read, but V8 names them to a debugger. No port is opened. */
const listEsModules = remembered((): ReadonlySet<string> => {
  const files = new Set<string>();
  try {
    const { Session } = requireOwn<typeof Inspector>('node:inspector', process.execPath);
    const session = new Session();
    session.connect();
    session.on('Debugger.scriptParsed', ({ params }) => {
      const url: string = Reflect.get(params, 'embedderName') || params.url;
      if (params.isModule && /^file:[^?#]*$/.test(url)) files.add(fileURLToPath(url));
    });
    session.post('Debugger.enable');
    session.disconnect();
  } catch {
    // Node may be built or started without its inspector.
  }
  return files;
});

/** Says whether the host has read the file as an ES module, by whatever way it came to it. */
export const hostHasRead = (file: string): boolean => listEsModules('').has(file);

export const urlOf = (file: string): string => pathToFileURL(file).href;

/** Returns the URL of a module that has this code. */
export const urlOfCode = (code: string): string => `data:text/javascript,${encodeURIComponent(code)}`;

/** Returns code that imports each of the URLs. */
export function importsOf(urls: readonly string[]): string {
  return urls.map((url) => `import ${JSON.stringify(url)};`).join('');
}

/** Says whether the host can find, parse and link the files and all that they import. It runs none of them. */
export async function hostLinks(files: readonly string[]): Promise<boolean> {
  // Modules run in the order of their imports, once all are linked. The first ends it there. It throws an object, since
  // Node 26 prints the place of any other thrown value to stderr, even if that is caught.
  const stopper = urlOfCode(`throw { code: '${LINKED}' }`);
  return import(urlOfCode(importsOf([stopper, ...files.map(urlOf)]))).then(
    () => false,
    (thrown: unknown) => codeOf(thrown) === LINKED,
  );
}
