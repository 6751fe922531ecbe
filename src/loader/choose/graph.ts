// This file follows the imports of the user's code, as the host would if it ran that code.
import { dirname } from 'node:path';
import { isCode, isInstalled } from '../files/kinds.js';
import { declaredFormatOf, manifestOf } from '../files/manifest.js';
import { remembered } from '../files/memory.js';
import { PACKAGE } from '../files/own-packages.js';
import { capturesIn } from '../files/text.js';
import { hasCompiler, isBun, type Verb, verbOf } from '../host/abilities.js';
import { isRequired, resolveByRequire } from '../host/modules.js';
import { warnOfHiddenSource } from '../inspect/hidden-source.js';
import { OXC_HELPERS } from '../inspect/needs-tsc.js';
import { isOffDisk, resolveSpecifier, type Target } from '../inspect/resolve.js';
import { type Source, sourceOf } from '../inspect/source.js';
import { hasTopLevelAwait } from '../inspect/top-level-await.js';

/** One import or `require` of a file. */
export interface Edge {
  readonly specifier: string;
  readonly verb: Verb;
  /** It is a call, which may come at any time or never. */
  readonly isDynamic: boolean;
  /** Bootwright itself has no target, and neither has what cannot be found. */
  readonly target?: Target;
}

/** Says whether the host would run the file as an ES module. */
export function isEsToHost(source: Source): boolean {
  if (verbOf(source.file) === 'require') return false;
  const format = declaredFormatOf(source.file);
  return format ? format === 'module' : source.hasModuleSyntax || hasTopLevelAwait(source);
}

export function isUserCode(target: Target | undefined): target is Target {
  return target !== undefined && !target.isLibrary && isCode(target.file);
}

function edgesFrom(file: string, specifiers: readonly string[], way: Pick<Edge, 'verb' | 'isDynamic'>): Edge[] {
  return specifiers
    .filter((specifier) => !isOffDisk(specifier) && !specifier.startsWith(OXC_HELPERS))
    .map((specifier) => {
      const target = specifier === PACKAGE ? undefined : resolveSpecifier(specifier, file, way.verb);
      if (target && !hasCompiler(file)) warnOfHiddenSource(file, target.file);
      return { ...way, specifier, target };
    });
}

export const edgesOf = remembered((file): Edge[] => {
  const source = sourceOf(file);
  const { deps, dynamicDeps, code } = source.body;
  const isEs = isEsToHost(source);
  const required = isEs && !isBun() ? [] : capturesIn(code, /(?<![\w.$])require\("([^"\\]+)"\)/g);
  return [
    ...edgesFrom(file, deps, { verb: isEs ? 'import' : 'require', isDynamic: false }),
    ...edgesFrom(file, dynamicDeps, { verb: 'import', isDynamic: true }),
    ...edgesFrom(file, required, { verb: 'require', isDynamic: true }),
  ];
});

export const staticEdgesOf = (file: string): Edge[] => edgesOf(file).filter(({ isDynamic }) => !isDynamic);

/** Yields a file and the user's code that `edges` lead to. It passes over a file that `isSkipped`, and its edges. */
export function* graphOf(entry: string, edges = edgesOf, isSkipped?: (file: string) => boolean): Generator<string> {
  const files = new Set([entry]);
  for (const file of files) {
    if (isSkipped?.(file)) continue;
    yield file;
    for (const { target } of edges(file)) if (isUserCode(target)) files.add(target.file);
  }
}

/** Says whether the file, or the user's code that it imports, has a top-level `await` and is not known to have run. */
export function mayAwait(entry: string, hasRun: (file: string) => boolean): boolean {
  const files = graphOf(entry, staticEdgesOf, (file) => hasRun(file) || isRequired(file));
  return [...files].some((file) => hasTopLevelAwait(sourceOf(file)));
}

/** Returns the program's own main file. A command such as Bootwright's or a test runner is none. */
export function mainFile(): string | undefined {
  const [, path] = process.argv;
  const file = path && resolveByRequire(path, process.execPath);
  if (!file || !isCode(file) || isInstalled(file)) return undefined;
  return manifestOf(dirname(file))?.name === PACKAGE ? undefined : file;
}

let graphOfMain: ReadonlySet<string> | undefined;

/** Says whether the host has the file anyway. Compiling it, however much better, would make a second copy. */
export function isInMainGraph(file: string): boolean {
  if (!graphOfMain) {
    const main = mainFile();
    graphOfMain = new Set(main ? graphOf(main) : []);
  }
  return graphOfMain.has(file);
}
