export type Namespace = Readonly<Record<string, unknown>>;

const isObject = (value: unknown): value is Namespace => Object(value) === value;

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
  return view;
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
