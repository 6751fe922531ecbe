// Says which test files there are, and which of them need more than a turn in a worker on one release of Node.
import { readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** These calls replace a module, a method, a variable or the clock for all the code in a process. */
const CHANGES_THE_PROCESS = /\bvi\s*\.(?:mock|doMock|spyOn|stubEnv|stubGlobal|useFakeTimers|setSystemTime)\b/;

/**
 * CI repeats the files whose paths begin like this on other releases of Node. A file belongs here if the code that it
 * tests asks for Node's version or features, or rests on a part of Node that releases differ in.
 */
const NODE_DEPENDENT = {
  'the module loader': ['test/plugins/'],
  'signals, exits, streams and warnings': ['test/cli/', 'test/resources/log-streams'],
  "the package's entry points": ['test/package', 'test/examples'],
  "SQLite's bindings, sockets and TLS": ['test/resources/sqlite', 'test/resources/db', 'test/resources/lock'],
  AsyncLocalStorage: ['test/runtime/'],
  'TextDecoder, Intl and the errors of V8': [
    'test/config/formats',
    'test/resources/translate',
    'test/resources/log.',
    'test/resources/view.',
  ],
};

/** Returns the path of each test file, from the root of the repository and with forward slashes. */
export function testFiles(): string[] {
  return readdirSync(join(ROOT, 'test'), { recursive: true, encoding: 'utf8' })
    .map((name) => `test/${name.replaceAll(sep, '/')}`)
    .filter((file) => file.endsWith('.test.ts') && !file.includes('/node_modules/'));
}

/** A file that fakes a part of its process must neither see what another file has left running, nor leave it a fake. */
export function needsOwnProcess(file: string): boolean {
  return CHANGES_THE_PROCESS.test(readFileSync(join(ROOT, file), 'utf8'));
}

export function dependsOnNode(file: string): boolean {
  return Object.values(NODE_DEPENDENT)
    .flat()
    .some((start) => file.startsWith(start));
}
