import { createRequire, syncBuiltinESMExports } from 'node:module';

type Method = (...args: unknown[]) => unknown;
type Files = Record<'readFile' | 'writeFile' | 'appendFile', Method>;

/**
 * Returns a function that says whether a whole file is being read or written. Node 26 does that in one job of its thread
 * pool, which it does not list among its requests.
 */
export function watchWholeFiles(): () => boolean {
  const fs = createRequire(import.meta.url)('node:fs') as Files & { promises: Files };
  let underWay = 0;
  const withCallback = (method: Method, self: unknown, args: unknown[]): unknown => {
    const callback = args.at(-1);
    if (typeof callback !== 'function') return Reflect.apply(method, self, args);
    const done = (...results: unknown[]): void => {
      underWay--;
      callback(...results);
    };
    const result = Reflect.apply(method, self, args.with(-1, done));
    underWay++;
    return result;
  };
  // With `await`, the stack of an error still leads to the script's line.
  const withPromise = async (method: Method, self: unknown, args: unknown[]): Promise<unknown> => {
    underWay++;
    try {
      return await Reflect.apply(method, self, args);
    } finally {
      underWay--;
    }
  };
  for (const name of ['readFile', 'writeFile', 'appendFile'] as const) {
    fs[name] = new Proxy(fs[name], { apply: withCallback });
    fs.promises[name] = new Proxy(fs.promises[name], { apply: withPromise });
  }
  syncBuiltinESMExports();
  return () => underWay > 0;
}
