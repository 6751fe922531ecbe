import type * as Inspector from 'node:inspector';
import { fileURLToPath } from 'node:url';
import { remembered } from '../files/memory.js';
import { requireOwn } from '../files/own-packages.js';

/** Node keeps no list of its ES modules that a program may read, but V8 names them to a debugger. No port is opened. */
const listModules = remembered((): ReadonlySet<string> => {
  const files = new Set<string>();
  try {
    const session = new (requireOwn<typeof Inspector>('node:inspector', process.execPath).Session)();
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

/** Whether the host has read the file as an ES module, by whatever way it came to it. */
export const hostHasRead = (file: string): boolean => listModules('').has(file);

/** The URL of a module that has this code. */
export const moduleOf = (code: string): string => `data:text/javascript,${encodeURIComponent(code)}`;

export const importsOf = (urls: readonly string[]): string =>
  urls.map((url) => `import ${JSON.stringify(url)};`).join('');
