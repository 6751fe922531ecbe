// This is the only door of the loader. Each of its folders imports only from those above it in this list:
//
//   files    reads a file's text, its package.json and its tsconfig.json
//   host     asks Node, Bun or a hook such as tsx what it can run, and what it has loaded
//   inspect  finds out, without running a file, what it imports and which format it has
//   choose   gives each file to the host or to the compiler, for good
//   compile  turns a file into the body of a function, as tsc means it
//   run      runs each file once, in the order of the imports
import { realpathSync } from 'node:fs';
import { isInstalled, isTypeScript } from './files/kinds.js';
import { whileRemembering } from './files/memory.js';
import { projectOf } from './files/tsconfig.js';
import { serveLibraries } from './host/hooks.js';
import { warnOnce } from './host/warnings.js';
import { importPlace, requireForHost } from './run/importers.js';
import { type Namespace, viewAsNode } from './run/interop.js';
import { provideBootwright } from './run/locate.js';

/** A tsconfig that cannot be read is only a warning, since a server may have no development packages. */
function warnOfTsconfig(file: string): void {
  if (!isTypeScript(file) || isInstalled(file)) return;
  const { fault } = projectOf(file);
  if (!fault) return;
  const message = `${fault}, so TypeScript is compiled with the default options. Install what it extends.`;
  warnOnce('BOOTWRIGHT_TSCONFIG', message);
}

/**
 * Runs a file and returns its exports. As under Node, the `module.exports` of a CommonJS file is its default export.
 * `importBootwright` supplies what a compiled file gets when it imports `bootwright`.
 */
export function load(path: string, importBootwright: () => Promise<unknown>): Promise<Namespace> {
  return whileRemembering(async () => {
    const file = realpathSync(path);
    await provideBootwright(importBootwright);
    serveLibraries({ import: (other) => load(other, importBootwright), require: requireForHost });
    const { exports, isEs } = await importPlace({ file, isLibrary: false });
    warnOfTsconfig(file);
    return isEs || Object(exports()).__esModule ? (exports() as Namespace) : viewAsNode(exports, []);
  });
}
