// This file has the host load a file.
import { createRequire } from 'node:module';
import { messageOf } from '../../diagnostics/errors.js';
import { CompileError } from '../../diagnostics/import-fault.js';
import { codeOf } from '../../values/kinds.js';
import { isUserCode, mayAwait } from '../choose/graph.js';
import { isCode } from '../files/kinds.js';
import { originAt, readText } from '../files/text.js';
import { goesByImport } from '../host/abilities.js';
import { hostLinks, importsOf, urlOf, urlOfCode } from '../host/modules.js';
import type { Target } from '../inspect/resolve.js';
import { type Begun, fromNamespace, fromRequire, type Loaded, type Namespace } from './interop.js';

/** A package is not read for a top-level `await`. The host is asked about one that takes longer than this. */
const PATIENCE_MS = 100;
/** The modules that `stopsAtAwait` makes call back through this one. */
const LISTENERS = urlOfCode('export const listeners = [];');

const imported = new Map<string, Loaded>();
/** `stopsAtAwait` has begun the files at these URLs. */
const begunUrls = new Set<string>();

/** Returns what an earlier import by the host gave. */
export const importedByHost = (file: string): Loaded | undefined => imported.get(file);

/** Says whether importing the file may stop at a top-level `await` that the host has not run yet. */
export const mayStillAwait = (file: string): boolean => mayAwait(file, (other) => imported.has(other));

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

/** `import()` also takes CommonJS, which shows in that `require.cache` has its default export. */
function fromImport(namespace: Namespace, file: string): Loaded {
  const { cache } = createRequire(file);
  const isCommonJs = 'default' in namespace && file in cache && cache[file]?.exports === namespace.default;
  return isCommonJs ? fromRequire(namespace.default) : fromNamespace(namespace);
}

async function importOrRequire(file: string): Promise<Loaded> {
  const require = createRequire(file);
  if (file.endsWith('.json')) return fromRequire(requireJson(file));
  if (!goesByImport(file)) return fromRequire(require(file), file);
  try {
    const url = urlOf(file);
    // In Node 26, `import()` does not wait for a module that another has begun. A module that imports it does wait.
    if (begunUrls.has(url)) await import(urlOfCode(importsOf([url])));
    const loaded = fromImport(await import(url), file);
    imported.set(file, loaded);
    return loaded;
  } catch (error) {
    // Jest has no `import()`.
    if (codeOf(error).startsWith('ERR_VM_DYNAMIC_IMPORT')) return fromRequire(require(file), file);
    throw error;
  }
}

/** Returns `undefined` for a package that was made for bundlers alone. Nothing of such a package has run. */
export function importByHost({ file, isLibrary }: Target): Promise<Loaded | undefined> {
  return importOrRequire(file).catch(async (error: unknown) => {
    if (!isLibrary || !isCode(file) || (await hostLinks([file]))) throw error;
    return undefined;
  });
}

/**
 * Runs a file and its siblings up to their first `await`, and says whether the file has stopped at one. `import()` does
 * not tell, but a module that imports the file runs only after its end, and a sibling of that module at once.
 */
async function stopsAtAwait(file: string, siblings: readonly string[]): Promise<boolean> {
  const { listeners } = (await import(LISTENERS)) as { listeners: (() => void)[] };
  const codeThatCalls = (listener: () => void): string => {
    const index = listeners.push(listener) - 1;
    return `import { listeners } from ${JSON.stringify(LISTENERS)}; listeners[${index}]();`;
  };
  return new Promise((resolve, reject) => {
    const siblingUrls = siblings.map(urlOf);
    for (const url of [urlOf(file), ...siblingUrls]) begunUrls.add(url);
    let hasEnded = false;
    const onEnd = (): void => {
      hasEnded = true;
    };
    const afterFile = urlOfCode(importsOf([urlOf(file)]) + codeThatCalls(onEnd));
    const lastSibling = urlOfCode(codeThatCalls(() => resolve(!hasEnded)));
    import(urlOfCode(importsOf([afterFile, ...siblingUrls, lastSibling]))).catch(reject);
  });
}

/**
 * Resolves when the file has run or has stopped at a top-level `await`. The module comes wrapped, since in the second
 * case it is a promise. `siblings` gives the host's files that are imported next, which must begin before that ends.
 */
export async function beginByHost(
  target: Target,
  siblings: () => Promise<readonly string[]>,
): Promise<{ begun: Begun | undefined }> {
  const { file } = target;
  // Whatever fails here fails the import itself too.
  const stops = (others: readonly string[]): Promise<boolean> => stopsAtAwait(file, others).catch(() => false);
  const mayStop = isUserCode(target) && goesByImport(file) && mayStillAwait(file);
  if (mayStop && (await stops(await siblings()))) return { begun: importOrRequire(file) };
  const loading = importByHost(target);
  let timer: NodeJS.Timeout | undefined;
  const stopsLate = new Promise<boolean>((resolve) => {
    timer = setTimeout(() => resolve(stops([])), PATIENCE_MS);
  });
  const hasStopped = await Promise.race([loading.then(() => false), stopsLate]).finally(() => clearTimeout(timer));
  return { begun: hasStopped ? (loading as Promise<Loaded>) : await loading };
}
