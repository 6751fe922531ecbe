import { isTypeScript } from '../files/manifest.js';

export type Namespace = Readonly<Record<string, unknown>>;

/** What an import has found. `exports` is a function, since CommonJS may replace them. */
export interface Loaded {
  readonly exports: () => unknown;
  readonly isEs: boolean;
  /** Whether tsc would have made CommonJS of it. */
  readonly isCommonJsToTsc?: boolean;
  /** For a module in a cycle, which may yet gain names. */
  readonly ended?: Promise<unknown>;
}

/** Of what `require` gave. */
export function required(exports: unknown, file = ''): Loaded {
  const { __esModule, [Symbol.toStringTag]: tag } = Object(exports);
  return { exports: () => exports, isEs: tag === 'Module' || (isTypeScript(file) && __esModule === true) };
}

const isObject = (value: unknown): value is Namespace => Object(value) === value;

/** In a cycle, a name may have no value yet. */
export function orUndefined(read: () => unknown): unknown {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** Makes `names` of `source` live members of `target`, where that lacks them. */
export function forward(target: object, source: () => Namespace, names: Iterable<string>): void {
  for (const name of names) {
    if (!Object.hasOwn(target, name))
      Object.defineProperty(target, name, { enumerable: true, configurable: true, get: () => source()[name] });
  }
}

/**
 * A CommonJS module as an importer sees it, with all its members and those that are `wanted`, which may be inherited.
 * With `unwraps`, one that was compiled from an ES module has the default export that it was written with.
 */
export function viewOfCommonJs(exports: () => unknown, wanted: readonly string[], unwraps: boolean): Namespace {
  const members = (): Namespace => Object(exports());
  const view = {
    get default() {
      return unwraps && members().__esModule && 'default' in members() ? members().default : exports();
    },
  };
  forward(view, members, [...(isObject(exports()) ? Object.keys(members()) : []), ...wanted]);
  if (wanted.length > 0 || [Object.prototype, null].includes(Object.getPrototypeOf(members()))) return view;
  // The whole of a module that is an instance, as of `config` or `process`, has that one's methods.
  const inherited = (base: object, name: string | symbol): unknown => {
    const value: unknown = Reflect.get(name in base || name === 'then' ? base : members(), name);
    return typeof value === 'function' && !(name in base) ? value.bind(exports()) : value;
  };
  return Object.setPrototypeOf(view, new Proxy({}, { get: inherited }));
}

/** An ES module. One that lacks a default export stands for that itself, and its default export for missing names. */
export function viewOfModule(namespace: Namespace, wanted: readonly string[]): Namespace {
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

/** An ES module lists its exports in the order of their names. */
export function sortExports(exports: object): void {
  for (const name of Object.keys(exports).sort()) {
    const descriptor = Object.getOwnPropertyDescriptor(exports, name) as PropertyDescriptor;
    if (Reflect.deleteProperty(exports, name)) Reflect.defineProperty(exports, name, descriptor);
  }
}
