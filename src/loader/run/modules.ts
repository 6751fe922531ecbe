// This file keeps the compiled modules of the process, so that each runs once.
import NodeModule, { createRequire } from 'node:module';
import { readText } from '../files/text.js';
import type { Verb } from '../host/abilities.js';
import { becomesCommonJs } from '../inspect/format.js';
import { sourceOf } from '../inspect/source.js';
import type { Loaded } from './interop.js';

/** The import or `require` that makes a module of a file. */
export interface ModuleRequest {
  readonly file: string;
  readonly query: string;
  readonly verb: Verb;
  /** This file asked for the module first. */
  readonly parent?: string;
}

/** A compiled file, from the moment that it is imported. */
export interface CompiledModule extends ModuleRequest {
  readonly text: string;
  readonly isCommonJsToTsc: boolean;
  readonly done: Promise<void>;
  isEs: boolean;
  exports: unknown;
  /** The module waits for these others. Once it has ended, this is `undefined`. */
  waitsFor?: Set<CompiledModule>;
  /** The module's own code has begun, which comes after its imports. */
  hasRun?: boolean;
  /** The module has been put in `require.cache`. */
  isShared?: boolean;
  failure?: { readonly thrown: unknown };
}

/** A new module, with the functions that end it. */
interface AddedModule {
  readonly module: CompiledModule;
  finish(): void;
  fail(thrown: unknown): void;
}

/** The key is the module's path, with the query if it was imported by one. */
export const modules = new Map<string, CompiledModule>();

function noteFailure(module: CompiledModule, thrown: unknown): void {
  const { file, query, verb } = module;
  // As under Node, only `require` tries again.
  if (module.hasRun && verb === 'import') module.failure = { thrown };
  else modules.delete(file + query);
  if (module.isShared) delete createRequire(file).cache[file];
  module.isShared = false;
}

export function addModule(request: ModuleRequest): AddedModule {
  const source = sourceOf(request.file);
  let finish!: AddedModule['finish'];
  let fail!: AddedModule['fail'];
  const done = new Promise<void>((resolve, reject) => {
    finish = () => {
      module.waitsFor = undefined;
      resolve();
    };
    fail = (thrown) => {
      module.waitsFor = undefined;
      noteFailure(module, thrown);
      reject(thrown);
    };
  });
  done.catch(() => {});
  const module: CompiledModule = {
    ...request,
    text: source.text,
    isCommonJsToTsc: becomesCommonJs(source),
    done,
    isEs: false,
    exports: {},
    waitsFor: new Set(),
  };
  modules.set(request.file + request.query, module);
  return { module, finish, fail };
}

/** Returns `undefined` if the file is still to be run. One that has thrown throws again, unless it has been changed. */
export function moduleAt(file: string, query = ''): CompiledModule | undefined {
  const module = modules.get(file + query);
  if (!module?.failure) return module;
  if (module.text === readText(file)) throw module.failure.thrown;
  return undefined;
}

export const fromModule = (module: CompiledModule): Loaded => ({
  exports: () => module.exports,
  isEs: module.isEs,
  isCommonJsToTsc: module.isCommonJsToTsc,
  ended: module.waitsFor && module.done,
});

/** Says whether one module waits for another, directly or not. */
export function waitsFor(module: CompiledModule, other: CompiledModule): boolean {
  const reached = new Set([module]);
  for (const waiting of reached) for (const next of waiting.waitsFor ?? []) reached.add(next);
  return reached.has(other);
}

/** Makes the file's `module` object. The host's `require` finds that too, and so does not run the file again. */
export function shareWithHost(module: CompiledModule): NodeModule {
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
  // A test runner's cache may ignore what is put in it.
  module.isShared = file in cache;
  return shared;
}

/** To delete a file from `require.cache` asks for it to be run again. */
export function forgetIfUncached(file: string): void {
  if (modules.get(file)?.isShared && !(file in createRequire(file).cache)) modules.delete(file);
}
