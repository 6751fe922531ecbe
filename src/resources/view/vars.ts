import { didYouMean } from '../../text/spelling.js';
import { misuse } from './faults.js';
import { boundMember, type Store } from './members.js';

type Vars = Record<string, unknown>;

/** The variables of a view, or of one run of a script, whose `it` is `own`. */
export class Variables implements Store {
  readonly own: Vars;
  /** Those of what has started the script. */
  readonly #outer: Variables | undefined;
  readonly #isPartial: boolean;

  constructor(own: object, outer?: Variables, isPartial = false) {
    this.own = own as Vars;
    this.#outer = outer;
    this.#isPartial = isPartial;
  }

  /** Those that a change reaches too: a partial keeps its changes to itself. */
  get #shared(): Variables | undefined {
    return this.#isPartial ? undefined : this.#outer;
  }

  get #outermost(): Variables {
    return this.#outer ? this.#outer.#outermost : this;
  }

  has(name: string): boolean {
    return name in this.own && (Object.hasOwn(this.own, name) || !(name in Object.prototype));
  }

  get(name: string): unknown {
    return this.own[name];
  }

  keys(): string[] {
    return Object.keys(this.own);
  }

  set(name: string, value: unknown): void {
    // Not an assignment, for the sake of the name `__proto__`.
    Object.defineProperty(this.own, name, { value, writable: true, enumerable: true, configurable: true });
    this.#shared?.set(name, value);
  }

  delete(name: string): void {
    delete this.own[name];
    this.#shared?.delete(name);
  }

  /** Sets it for the whole render, even from within a partial. */
  assign(name: string, value: unknown): void {
    this.set(name, value);
    if (this.#outer) this.#outermost.set(name, value);
  }

  /** A copy. In a partial it includes those of the render, which helpers may ask for. */
  all(): Vars {
    return this.#isPartial ? { ...this.#outermost.own, ...this.own } : { ...this.own };
  }

  /** Passes on what a script has written to `it`, which began as `before`. */
  shareChanges(before: Vars): void {
    for (const name of this.keys())
      if (!Object.is(this.own[name], before[name])) this.#shared?.set(name, this.own[name]);
  }
}

export function isPlainObject(value: unknown): value is Vars {
  return typeof value === 'object' && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

/** What `toArray()` gives, which is how a row or a rowset in Zend's manner shows its data. */
export function dataOf(value: object): unknown {
  return 'toArray' in value && typeof value.toArray === 'function' ? value.toArray() : undefined;
}

/** A copy of the variables that a map, a `Map` or an instance holds. */
export function varsIn(given: object | null | undefined): Vars {
  if (typeof given !== 'object' || given === null || isPlainObject(given)) return { ...given };
  if (given instanceof Map || given instanceof URLSearchParams) return Object.fromEntries(given);
  const data = Symbol.iterator in given ? undefined : dataOf(given);
  return { ...given, ...(isPlainObject(data) && data) };
}

/** Calls `assign` for each variable of Zend's two forms, a name with a value and a map. */
export function eachAssigned(vars: unknown, value: unknown, assign: (name: string, value: unknown) => void): void {
  if (vars instanceof Promise) throw misuse('assign() was given a promise of variables', 'await it');
  if (typeof vars === 'string') assign(vars, value);
  else if (typeof (vars ?? {}) === 'object')
    for (const entry of Object.entries(varsIn(vars as object))) assign(...entry);
  else throw misuse(`assign() was given a ${typeof vars}`, 'give it a name and a value, or a map of them');
}

/** The `it` of a partial: the members of `model` over `extras`, which it may reuse. What the script sets on it leaves `model` as it is. */
export function modelVars(model: unknown, extras: Vars): object {
  if (typeof model !== 'object' || model === null) return extras;
  // A spread takes ten times as long for each row of a loop, but alone can copy the name `__proto__`.
  if (isPlainObject(model))
    return Object.hasOwn(model, '__proto__') ? { ...extras, ...model } : Object.assign(extras, model);
  if (Array.isArray(model)) return Object.assign([...model], extras, model);
  // A copy of an instance would lack its getters, and its methods their private fields.
  const unshadowed = Object.entries(extras).filter(([name]) => !(name in model));
  return new Proxy<Vars>(
    { ...Object.fromEntries(unshadowed), ...varsIn(model) },
    {
      has: (own, key) => key in own || key in model,
      get: (own, key) => (Object.hasOwn(own, key) ? Reflect.get(own, key) : boundMember(model, key)),
      getPrototypeOf: () => Object.getPrototypeOf(model),
    },
  );
}

/** For `strictVars`. `await` and `JSON.stringify` ask any object for a member of theirs. */
export function refuseUnset(name: string, known: Iterable<string>): void {
  if (name === 'then' || name === 'toJSON') return;
  throw misuse(`the variable ${name} is not set`, didYouMean(name, known) ?? `assign it, or ask with '${name}' in it`);
}

export function strict(vars: object): object {
  return new Proxy(vars, {
    get(target, key) {
      if (typeof key === 'string' && !(key in target)) refuseUnset(key, Object.keys(target));
      return Reflect.get(target, key);
    },
  });
}
