import { BootwrightError } from '../../diagnostics/errors.js';
import { didYouMean } from '../../diagnostics/spelling.js';

/** For `strictVars`. */
export function strict(vars: object): object {
  return new Proxy(vars, {
    get(target, key) {
      if (typeof key === 'symbol' || key in target || key === 'toJSON' || key === 'then')
        return Reflect.get(target, key);
      const hint = didYouMean(key, Object.keys(target)) ?? `assign it, or ask with '${key}' in it`;
      throw new BootwrightError({ code: 'template-failed', message: `the variable ${key} is not set`, hint });
    },
  });
}

/** The variables of one turn of `partialLoop`. */
export function loopVars(item: unknown, partialCounter: number): object {
  const own = { item, partialCounter };
  if (typeof item !== 'object' || item === null) return own;
  if (Object.getPrototypeOf(item) === Object.prototype) return Object.assign(own, item);
  // A copy of an instance would lack its getters, and its methods their private fields.
  return new Proxy(Object.assign(own, item), {
    has: (target, key) => key in item || key in target,
    get(target, key) {
      const value: unknown = Reflect.get(key in item ? item : target, key);
      return typeof value === 'function' ? value.bind(item) : value;
    },
  });
}
