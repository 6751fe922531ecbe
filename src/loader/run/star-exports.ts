import { forward, type Namespace, valueNow } from './interop.js';

/** What one module has got through its `export *` statements. */
interface Stars {
  /** These modules supply each name. */
  readonly suppliers: Map<string, Namespace[]>;
  /** The suppliers disagree on these names. */
  readonly ambiguous: Set<string>;
}

const starsByExports = new WeakMap<object, Stars>();

export function isAmbiguous(exports: unknown, name: string): boolean {
  return starsByExports.get(Object(exports))?.ambiguous.has(name) === true;
}

/** The host does not show its bindings, so two that have one value count as one. */
function disagree(suppliers: readonly Namespace[], name: string): boolean {
  if (suppliers.length < 2) return false;
  return new Set(suppliers.map((from) => valueNow(from, name)).filter((value) => value !== undefined)).size > 1;
}

/** Runs an `export * from`. An ES module leaves out a name that two supply, and CommonJS from tsc takes the first. */
export function exportAll(exports: object, from: Namespace, { isEs }: { isEs: boolean }): void {
  const stars: Stars = starsByExports.get(exports) ?? { suppliers: new Map(), ambiguous: new Set() };
  starsByExports.set(exports, stars);
  for (const name of [...Object.keys(from), ...(starsByExports.get(from)?.ambiguous ?? [])]) {
    const isOwn = Object.hasOwn(exports, name) && !stars.suppliers.has(name);
    if (name === 'default' || isOwn || stars.ambiguous.has(name)) continue;
    const suppliers = [...(stars.suppliers.get(name) ?? []), from];
    stars.suppliers.set(name, suppliers);
    if (isEs && (isAmbiguous(from, name) || disagree(suppliers, name))) {
      stars.ambiguous.add(name);
      Reflect.deleteProperty(exports, name);
    } else forward(exports, () => from, [name]);
  }
}
