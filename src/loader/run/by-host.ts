// Has the host load a file.
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { messageOf } from '../../diagnostics/errors.js';
import { CompileError } from '../../diagnostics/import-fault.js';
import { codeOf } from '../../values/kinds.js';
import { hostLinks, isRequiredByHook, mayAwait, verbOf } from '../choose/sides.js';
import { isCode } from '../files/manifest.js';
import { importsOf, moduleOf } from '../host/modules.js';
import { originAt } from '../inspect/pass.js';
import type { Target } from '../inspect/resolve.js';
import { readText } from '../inspect/source.js';
import { type Loaded, type Namespace, required } from './interop.js';

/** A package is not read for a top-level `await`. The host is asked about one that takes longer than this. */
const PATIENCE_MS = 100;
const LISTENERS = moduleOf('export const listeners = [];');

const imported = new Map<string, Loaded>();
/** The URLs of the files that `stopsAtAwait` has begun. */
const begun = new Set<string>();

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

export const goesByImport = (file: string): boolean =>
  !/\.(?:json|node)$/.test(file) && verbOf(file) === 'import' && !isRequiredByHook(file);

async function importFile(file: string): Promise<Loaded> {
  const require = createRequire(file);
  if (file.endsWith('.json')) return required(requireJson(file));
  if (!goesByImport(file)) return required(require(file), file);
  try {
    const url = pathToFileURL(file).href;
    // In Node 26, `import()` does not wait for a module that another has begun. A module that imports it does wait.
    if (begun.has(url)) await import(moduleOf(importsOf([url])));
    const namespace = (await import(url)) as Namespace;
    const isCommonJs =
      'default' in namespace && file in require.cache && require.cache[file]?.exports === namespace.default;
    const loaded = isCommonJs ? required(namespace.default) : { exports: () => namespace, isEs: true };
    imported.set(file, loaded);
    return loaded;
  } catch (error) {
    // Jest has no `import()`.
    if (codeOf(error).startsWith('ERR_VM_DYNAMIC_IMPORT')) return required(require(file), file);
    throw error;
  }
}

/** What an earlier import by the host gave. */
export const importedByHost = (file: string): Loaded | undefined => imported.get(file);

/** Whether importing the file may stop at a top-level `await` that the host has not run yet. */
export const mayStillAwait = (file: string): boolean => mayAwait(file, (other) => imported.has(other));

/** Gives nothing for a package that was made for bundlers alone. Nothing of that has run. */
export function importByHost({ file, isLibrary }: Omit<Target, 'isExact'>): Promise<Loaded | undefined> {
  return importFile(file).catch(async (error: unknown) => {
    if (!isLibrary || !isCode(file) || (await hostLinks([file]))) throw error;
    return undefined;
  });
}

/**
 * Runs a file and its siblings up to their first `await`, and says whether the file has stopped at one. `import()` does
 * not tell, but a module that imports the file runs only after its end, and a sibling of that module at once.
 */
async function stopsAtAwait(file: string, siblings: readonly string[]): Promise<boolean> {
  const { listeners } = (await import(LISTENERS)) as { listeners: ((hasEnded: boolean) => void)[] };
  return new Promise((resolve, reject) => {
    let waits = true;
    const index = listeners.length;
    listeners.push((hasEnded) => {
      if (hasEnded) waits = false;
      else resolve(waits);
    });
    const tell = (hasEnded: boolean): string =>
      `import { listeners } from ${JSON.stringify(LISTENERS)}; listeners[${index}](${hasEnded});`;
    const urls = siblings.map((sibling) => pathToFileURL(sibling).href);
    const url = pathToFileURL(file).href;
    for (const one of [url, ...urls]) begun.add(one);
    const ended = moduleOf(importsOf([url]) + tell(true));
    import(moduleOf(importsOf([ended, ...urls, moduleOf(tell(false))]))).catch(reject);
  });
}

/**
 * Resolves when the file has run or has stopped at a top-level `await`. In that case, it gives the promise of its end.
 * `siblings` gives the files of the host that are imported next, which must begin before such an `await` is over.
 */
export async function beginByHost(
  target: Target,
  siblings: () => Promise<readonly string[]>,
): Promise<[Loaded | Promise<Loaded> | undefined]> {
  const { file, isLibrary } = target;
  // Whatever fails here fails the import itself too.
  const stops = (others: readonly string[]): Promise<boolean> => stopsAtAwait(file, others).catch(() => false);
  const isOwnModule = !isLibrary && isCode(file) && goesByImport(file);
  if (isOwnModule && mayStillAwait(file) && (await stops(await siblings()))) return [importFile(file)];
  const loading = importByHost(target);
  let timer: NodeJS.Timeout | undefined;
  const isSlow = new Promise<boolean>((resolve) => {
    timer = setTimeout(() => resolve(stops([])), PATIENCE_MS);
  });
  const waits = await Promise.race([loading.then(() => false), isSlow]).finally(() => clearTimeout(timer));
  return [waits ? (loading as Promise<Loaded>) : await loading];
}
