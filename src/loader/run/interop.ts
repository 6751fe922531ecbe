// This file makes what an importer sees of a module, whichever format each of the two has.
import { isTypeScript } from '../files/kinds.js';
import { projectOf } from '../files/tsconfig.js';
import { isInCommonJsProject } from '../inspect/format.js';

export type Namespace = Readonly<Record<string, unknown>>;

/** A module that an import has found. */
export interface Loaded {
  /** This is a function, since CommonJS may replace its exports. */
  readonly exports: () => unknown;
  readonly isEs: boolean;
  /** tsc would have made CommonJS of the module. */
  readonly isCommonJsToTsc?: boolean;
  /** A module in a cycle may gain names until this settles. */
  readonly ended?: Promise<unknown>;
}

/** A promise stands for a module that has stopped at a top-level `await`, or waits for one that has. */
export type Begun = Loaded | Promise<Loaded>;

export const fromNamespace = (namespace: unknown): Loaded => ({ exports: () => namespace, isEs: true });

/** Wraps what the host's `require` gave. */
export function fromRequire(exports: unknown, file = ''): Loaded {
  const { __esModule, [Symbol.toStringTag]: tag } = Object(exports);
  return { exports: () => exports, isEs: tag === 'Module' || (isTypeScript(file) && __esModule === true) };
}

/** In a cycle, a name may have no value yet, and then throws when it is read. */
export function orUndefined(read: () => unknown): unknown {
  try {
    return read();
  } catch {
    return undefined;
  }
}

export const valueNow = (namespace: Namespace, name: string): unknown => orUndefined(() => namespace[name]);

/** Makes `names` of `source` live members of `target`, where that lacks them. */
export function forward(target: object, source: () => Namespace, names: Iterable<string>): void {
  for (const name of names) {
    if (!Object.hasOwn(target, name))
      Object.defineProperty(target, name, { enumerable: true, configurable: true, get: () => source()[name] });
  }
}

/** The whole of a module that is an instance, as of `config` or `process`, has that instance's methods. */
function inheritFrom(exports: () => unknown): object {
  const get = (base: object, name: string | symbol): unknown => {
    const value: unknown = Reflect.get(name in base || name === 'then' ? base : Object(exports()), name);
    return typeof value === 'function' && !(name in base) ? value.bind(exports()) : value;
  };
  return new Proxy({}, { get });
}

/** The view has all members of the module, and those that are `wanted`, which may be inherited. */
function viewOfCommonJs(exports: () => unknown, wanted: readonly string[], defaultOf: () => unknown): Namespace {
  const members = (): Namespace => Object(exports());
  const view = {
    get default() {
      return defaultOf();
    },
  };
  const own = members() === exports() ? Object.keys(members()) : [];
  forward(view, members, [...own, ...wanted]);
  if (wanted.length > 0 || [Object.prototype, null].includes(Object.getPrototypeOf(members()))) return view;
  return Object.setPrototypeOf(view, inheritFrom(exports));
}

/** To Node, the default export of CommonJS is its `module.exports`. */
export function viewAsNode(exports: () => unknown, wanted: readonly string[]): Namespace {
  return viewOfCommonJs(exports, wanted, exports);
}

/** To tsc, CommonJS that was compiled from an ES module has the default export that it was written with. */
function viewAsTsc(exports: () => unknown, wanted: readonly string[]): Namespace {
  return viewOfCommonJs(exports, wanted, () => {
    const members: Namespace = Object(exports());
    return members.__esModule && 'default' in members ? members.default : exports();
  });
}

/** An ES module that lacks a default export stands for that itself, and its default export supplies missing names. */
function viewOfModule(namespace: Namespace, wanted: readonly string[]): Namespace {
  if (wanted.every((name) => name in namespace)) return namespace;
  const view = {};
  for (const name of wanted) {
    // In a cycle, an `export *` may yet add the name.
    const get = (): unknown => {
      if (name in namespace) return namespace[name];
      return name === 'default' ? namespace : Object(namespace.default)[name];
    };
    Object.defineProperty(view, name, { enumerable: true, get });
  }
  return view;
}

/**
 * Returns what the file `importer` sees of a module from which it takes `names`. `isNative` says that tsc, under
 * `node16` or later, leaves this import to Node and makes no `require` of it.
 */
export function viewOf(
  loaded: Loaded,
  importer: string,
  names: readonly string[],
  { isNative = false } = {},
): Namespace {
  const { exports, isEs, isCommonJsToTsc } = loaded;
  const { hasInterop, hasNodeInterop } = projectOf(importer);
  const isByNode = isNative && hasNodeInterop;
  if (isEs && !(isCommonJsToTsc && isByNode)) return viewOfModule(exports() as Namespace, names);
  // Without `esModuleInterop`, `import * as` is a plain `require`.
  if (!hasInterop && names.length === 0 && isInCommonJsProject(importer)) return exports() as Namespace;
  return isByNode ? viewAsNode(exports, names) : viewAsTsc(exports, names);
}
