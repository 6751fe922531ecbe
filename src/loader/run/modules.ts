// The compiled files of this process.
import NodeModule, { createRequire } from 'node:module';
import { readText } from '../inspect/source.js';
import type { Loaded } from './interop.js';

/** A compiled file, from the moment that it is imported. */
export interface Module {
  readonly file: string;
  readonly query: string;
  readonly text: string;
  /** The file that imported it first. */
  readonly parent?: string;
  readonly isCommonJsToTsc: boolean;
  isEs: boolean;
  exports: unknown;
  /** Until it has run: the modules that it waits for. */
  waitsFor?: Set<Module>;
  readonly done: Promise<void>;
  /** Whether its own code has begun, which comes after its imports. */
  hasRun?: boolean;
  /** Whether it has been put in `require.cache`. */
  isShared?: boolean;
  failure?: { readonly thrown: unknown };
}

/** By their paths, with the query if they were imported by one. */
export const modules = new Map<string, Module>();

/** A file that has thrown is not run again, unless it has been changed. */
export function moduleAt(file: string, query = ''): Module | undefined {
  const module = modules.get(file + query);
  if (module?.failure && module.text === readText(file)) throw module.failure.thrown;
  return module?.failure ? undefined : module;
}

export const loadedOf = (module: Module): Loaded => ({
  exports: () => module.exports,
  isEs: module.isEs,
  isCommonJsToTsc: module.isCommonJsToTsc,
  ended: module.waitsFor && module.done,
});

export function waitsFor(module: Module, other: Module): boolean {
  const reached = new Set([module]);
  for (const { waitsFor = [] } of reached) for (const next of waitsFor) reached.add(next);
  return reached.has(other);
}

/** Gives the file's `module`. The host's `require` finds that too, and so does not run the file again. */
export function share(module: Module): NodeModule {
  const { file, parent } = module;
  const { cache, resolve } = createRequire(file);
  const shared = Object.defineProperties(new NodeModule(file), {
    filename: { value: file },
    paths: { value: resolve.paths('package'), writable: true },
    parent: { value: parent && (cache[parent] ?? Object.assign(new NodeModule(parent), { filename: parent })) },
    exports: { get: () => module.exports, set: (exports) => Object.assign(module, { exports, isEs: false }) },
    loaded: { get: () => !module.waitsFor },
  });
  if (module.query) return shared;
  cache[file] = shared;
  module.isShared = file in cache;
  return shared;
}

export function unshare(module: Module): void {
  if (module.isShared) delete createRequire(module.file).cache[module.file];
  module.isShared = false;
}

/** To delete a file from `require.cache` asks for it to be run again. */
export function forgetIfUncached(file: string): void {
  if (modules.get(file)?.isShared && !(file in createRequire(file).cache)) modules.delete(file);
}
