// The host gets a file if it can run that file, and all of the user's code that it imports, as the author meant. The
// compiler gets any other. The choice is made before anything of the file has run.
import { isTypeScript } from '../files/kinds.js';
import { canRequireEs, hasCompiler, isBun, stripsTypes, verbOf } from '../host/abilities.js';
import { hostHasRead, hostLinks, isRequired } from '../host/modules.js';
import { oxcFor, tscFor } from '../inspect/compilers.js';
import { sourceOf } from '../inspect/source.js';
import { type Edge, edgesOf, graphOf, isEsToHost, isInMainGraph, isUserCode, staticEdgesOf } from './graph.js';
import { isPlainModule, runsAsMeant } from './runs-as-meant.js';

export type Side = 'host' | 'compiler';

/** A file never changes sides, so that it never runs twice. */
const sides = new Map<string, Side>();

/** Returns `undefined` if the file has no side yet. */
export function sideOf(file: string): Side | undefined {
  return sides.get(file) ?? (isRequired(file) ? 'host' : undefined);
}

const isWithHost = (file: string): boolean => sideOf(file) === 'host';
const isWithCompiler = (file: string): boolean => sides.get(file) === 'compiler';

/** Another import may have given the file to the host while this one waited, and that stands. */
function giveToCompiler(entry: string): Side {
  if (isWithHost(entry)) return 'host';
  sides.set(entry, 'compiler');
  return 'compiler';
}

/** Another import may have given part of the graph to the compiler while this one waited, and that stands. */
function giveToHost(entry: string, graph: readonly string[]): Side {
  if (graph.some(isWithCompiler)) return giveToCompiler(entry);
  for (const file of graph) sides.set(file, 'host');
  return sides.get(entry) ?? 'host';
}

/** Returns the edges that bear on a file's side. A file that main has stays with the host, whatever it imports later. */
function decidingEdgesOf(file: string): Edge[] {
  return edgesOf(file).filter(
    ({ isDynamic, target }) => !isDynamic || !target || target.isLibrary || !isInMainGraph(file),
  );
}

/** A launcher, or an import by a computed path, hides from main's graph what the host has. */
function hostHasAnyway(file: string): boolean {
  return isInMainGraph(file) || (isEsToHost(sourceOf(file)) && hostHasRead(file));
}

/** Returns the files that the host would load for this one, or `undefined` if it must not load one of them. */
function hostGraphOf(entry: string): string[] | undefined {
  const files: string[] = [];
  for (const file of graphOf(entry, decidingEdgesOf, isWithHost)) {
    if (isWithCompiler(file)) return undefined;
    if (!runsAsMeant(file) && !hostHasAnyway(file)) return undefined;
    files.push(file);
  }
  return files;
}

function canInspect(file: string): boolean {
  try {
    return Boolean(oxcFor(file) ?? tscFor(file));
  } catch {
    return false;
  }
}

/** Returns the entry and what its graph may `import()` later, but for JavaScript, which the host is sure to read. */
function filesToLink(entry: string, graph: readonly string[]): string[] {
  const later = graph.flatMap(decidingEdgesOf).flatMap(({ verb, isDynamic, target }) => {
    if (verb !== 'import' || !isDynamic || !target) return [];
    return target.isLibrary || /\.[cm]?js$/.test(target.file) ? [] : target.file;
  });
  return [entry, ...later].filter((file) => verbOf(file) === 'import');
}

/** Chooses the side of a file that is imported. */
export async function chooseForImport(entry: string): Promise<Side> {
  const chosen = sideOf(entry);
  if (chosen) return chosen;
  // Loading tsc takes longer than all the rest of a start.
  if (!oxcFor(entry) && isPlainModule(entry) && (await hostLinks([entry]))) return giveToHost(entry, [entry]);
  if (!canInspect(entry)) {
    const hostTakesIt = isBun() || verbOf(entry) === 'require' || (await hostLinks([entry]));
    return hostTakesIt ? 'host' : 'compiler';
  }
  const isKnownToRead = !isTypeScript(entry) || stripsTypes() || isBun() || hasCompiler(entry);
  // A hook that nothing tells of may read it all the same.
  if (!isKnownToRead && !(await hostLinks([entry]))) return giveToCompiler(entry);
  const graph = hostGraphOf(entry);
  if (!graph) return giveToCompiler(entry);
  const files = filesToLink(entry, graph);
  return files.length === 0 || (await hostLinks(files)) ? giveToHost(entry, graph) : giveToCompiler(entry);
}

function isReadableByRequire(file: string): boolean {
  if (!isEsToHost(sourceOf(file)) || isBun() || hasCompiler(file)) return true;
  return canRequireEs() && (!isTypeScript(file) || isInMainGraph(file));
}

/** Chooses the side of a file that is required, which leaves no time to have the host link it. */
export function chooseForRequire(entry: string): Side {
  const chosen = sideOf(entry);
  if (chosen) return chosen;
  const graph = hostGraphOf(entry);
  return graph?.every(isReadableByRequire) ? giveToHost(entry, graph) : giveToCompiler(entry);
}

/** Chooses the sides of all that these compiled files will import. Returns them with all others that are compiled. */
export async function chooseForImportsOf(compiled: readonly string[]): Promise<Set<string>> {
  const files = new Set(compiled);
  try {
    for (const file of files) {
      for (const { target } of staticEdgesOf(file))
        if (isUserCode(target) && (await chooseForImport(target.file)) === 'compiler') files.add(target.file);
    }
  } catch {
    // The import of that file will report it.
  }
  return files;
}
