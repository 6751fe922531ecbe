// The exports of CommonJS are undefined until they have their values, as in a cycle, and are open to a test's stubs.
import { orUndefined } from './interop.js';

export interface CommonJsExports {
  /** A compiled file calls this in place of `Object.defineProperty`. */
  define(target: object, name: string, descriptor: PropertyDescriptor & { isConstant?: boolean }): void;
  /** Makes plain values of the constants once the file has run, since stubs tend to replace only those. */
  settle(): void;
}

export function commonJsExports(exports: object): CommonJsExports {
  const constants: string[] = [];
  const setValue = (name: string, value: unknown): unknown =>
    Reflect.defineProperty(exports, name, { value, writable: true });
  return {
    define(target, name, descriptor) {
      const { get, set: assign, isConstant } = descriptor;
      const set = (value: unknown): void => {
        try {
          if (assign) return void assign(value);
        } catch {
          // It is a constant after all, such as one of several in a declaration.
        }
        setValue(name, value);
      };
      Object.defineProperty(target, name, get ? { ...descriptor, get: () => orUndefined(get), set } : descriptor);
      if (isConstant) constants.push(name);
    },
    settle() {
      for (const name of constants) setValue(name, Reflect.get(exports, name));
    },
  };
}
