import type { Scope } from '../contract/scope.js';
import { importError } from '../diagnostics/import-fault.js';

export type Exports = Readonly<Record<string, unknown>>;
export type Importer = (file: string) => Promise<Exports>;

/** Of what `import` or `require` gave. As under Node, the `module.exports` of a CommonJS file is its default export. */
function exportsOf(loaded: unknown): Exports {
  const exports = Object(loaded) as Exports;
  // By `in`, since a mock of vitest throws for a name that it lacks.
  const inner = 'default' in exports ? (exports.default as Exports | undefined) : undefined;
  // CommonJS compiled from ESM has its default export one level down.
  if (inner?.__esModule) return inner;
  const isModule = 'default' in exports || '__esModule' in exports || Symbol.toStringTag in exports;
  return isModule ? exports : { ...exports, default: loaded };
}

/**
 * Imports a TypeScript or JavaScript file with no build step: by the host if that can, and else by compiling it. Its
 * `bootwright` is the copy that is running.
 */
export async function importFile(file: string): Promise<Exports> {
  return (await import('../loader/load.js')).load(file, () => import('bootwright'));
}

/** What imports an application's files: its `import` option, or else `importFile`. */
export function importerOf(option: ((file: string) => unknown) | undefined): Importer {
  return option ? async (file) => exportsOf(await option(file)) : importFile;
}

/** The default export of a file. `what` says what it is, for the error if it cannot be imported. */
export async function importDefault(scope: Pick<Scope, 'importFile'>, file: string, what: string): Promise<unknown> {
  const exports = await scope.importFile(file).catch((cause: unknown) => {
    throw importError(what, file, cause);
  });
  return exports.default;
}
