import { AsyncLocalStorage } from 'node:async_hooks';
import { readFileSync, realpathSync } from 'node:fs';
import { messageOf } from '../diagnostics/errors.js';
import { loadCommonJs } from './common-js.js';
import { CompileError } from './import-fault.js';

type Exports = Readonly<Record<string, unknown>>;

/** Node resolves a package's own name to itself, which is how loaded files get the running copy. */
const PACKAGE = 'bootwright';

const importing = new AsyncLocalStorage<{ active: boolean }>();
let queue: Promise<unknown> = Promise.resolve();
let queued = 0;

async function evaluate(file: string): Promise<Exports> {
  // Inside an application's bundle the package has no name; there the file is left to find its own.
  const self: unknown = await import(PACKAGE).catch(() => undefined);
  const createJiti = await loadCommonJs('jiti', () => import('jiti'));
  const jiti = createJiti(file, { fsCache: false, virtualModules: self ? { [PACKAGE]: self } : {} });
  const cached = jiti.cache[file];
  if (cached?.loaded) return withDefault(cached.exports);
  try {
    await jiti.evalModule(readFileSync(file, 'utf8'), { filename: file, async: true, forceTranspile: true });
  } catch (error) {
    const [, message, at, line, column] = /^(ParseError.*)\n (.*):(\d+):(\d+)/.exec(messageOf(error)) ?? [];
    throw message ? new CompileError(message, { file: at, line: Number(line), column: Number(column) + 1 }) : error;
  }
  return withDefault(jiti.cache[file]?.exports);
}

/** As under Node, the `module.exports` of a CommonJS file is its default export. */
function withDefault(exports: unknown): Exports {
  return (exports as Exports | undefined)?.__esModule
    ? (exports as Exports)
    : { ...(exports as object), default: exports };
}

/**
 * Imports a file through jiti. Imports take turns, because jiti would run a file twice if two of them reached it at
 * once; one that a file being imported asks for goes ahead, or they would wait for each other.
 */
export function transpileAndImport(path: string): Promise<Exports> {
  const file = realpathSync(path);
  if (importing.getStore()?.active) return evaluate(file);
  const turn = { active: true };
  queued++;
  const result = queue
    .then(() => importing.run(turn, () => evaluate(file)))
    .finally(() => {
      turn.active = false;
      if (--queued === 0) importing.disable();
    });
  queue = result.catch(() => undefined);
  return result;
}
