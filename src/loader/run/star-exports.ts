import { forward, type Namespace, orUndefined } from './interop.js';

/** The modules that supply each name through an `export *`, and the names that they disagree on. */
const stars = new WeakMap<object, { readonly suppliers: Map<string, Namespace[]>; readonly ambiguous: Set<string> }>();

export const isAmbiguous = (exports: unknown, name: string): boolean =>
  stars.get(Object(exports))?.ambiguous.has(name) === true;

export const valueNow = (namespace: Namespace, name: string): unknown => orUndefined(() => namespace[name]);

/** The host does not show its bindings, so two that have one value count as one. */
function disagree(suppliers: readonly Namespace[], name: string): boolean {
  if (suppliers.length < 2) return false;
  return new Set(suppliers.map((from) => valueNow(from, name)).filter((value) => value !== undefined)).size > 1;
}

/** `export * from`. An ES module leaves out a name that two supply; what tsc makes CommonJS of takes the first. */
export function exportAll(exports: object, from: Namespace, isEsFormat: boolean): void {
  const { suppliers, ambiguous } = stars.get(exports) ?? { suppliers: new Map(), ambiguous: new Set<string>() };
  stars.set(exports, { suppliers, ambiguous });
  for (const name of [...Object.keys(from), ...(stars.get(from)?.ambiguous ?? [])]) {
    const isOwn = Object.hasOwn(exports, name) && !suppliers.has(name);
    if (name === 'default' || isOwn || ambiguous.has(name)) continue;
    suppliers.set(name, [...(suppliers.get(name) ?? []), from]);
    if (isEsFormat && (isAmbiguous(from, name) || disagree(suppliers.get(name), name))) {
      ambiguous.add(name);
      Reflect.deleteProperty(exports, name);
    } else forward(exports, () => from, [name]);
  }
}
