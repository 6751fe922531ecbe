import { createRequire } from 'node:module';

/**
 * A CommonJS package. `import` would first scan its source for named exports, at the cost of loading a parser for
 * that; it is the fallback for an application's bundle, in which only `imported` can be followed.
 */
export async function loadCommonJs<Exports>(
  name: string,
  imported: () => Promise<{ default: Exports }>,
): Promise<Exports> {
  try {
    return createRequire(import.meta.url)(name) as Exports;
  } catch {
    return (await imported()).default;
  }
}
