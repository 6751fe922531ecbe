// In PHP `$view->layout` and `$view->layout()` are two things. In JavaScript it takes a proxy to keep them apart.
import { misuse } from './faults.js';

/** Values by name. A `Map` is one. */
export interface Store {
  has(name: string): boolean;
  get(name: string): unknown;
  set(name: string, value: unknown): unknown;
  delete(name: string): unknown;
  keys(): Iterable<string>;
}

const VALUE = Symbol('value');

/** A member of `owner`, which works when it is called on a stand-in. */
export function boundMember(owner: object, key: PropertyKey): unknown {
  const member: unknown = Reflect.get(owner, key);
  return typeof member === 'function' && key !== 'constructor' ? member.bind(owner) : member;
}

/** For a name that has both: called, it is the method; printed or looked into, it is the value. */
function methodAndValue(method: object, value: unknown): object {
  return new Proxy(method, {
    get(_, key) {
      if (key === VALUE) return { value };
      if (key === Symbol.toPrimitive) return () => (typeof value === 'number' ? value : String(value ?? ''));
      if (key === 'toJSON') return () => value;
      return key in Object(value) ? boundMember(Object(value), key) : Reflect.get(method, key);
    },
  });
}

/** The value that a method was read together with, or else `given` itself. */
export function storedValue(given: unknown): unknown {
  const stored = typeof given === 'function' && (Reflect.get(given, VALUE) as { value: unknown } | undefined);
  return stored ? stored.value : given;
}

const strictMethods = new WeakMap<object, object>();

/** `method`, but a member that it lacks is an error: in `view.layout.content` the parentheses were forgotten. */
function strictMethod(method: object, name: string): object {
  let strict = strictMethods.get(method);
  if (!strict) {
    strict = new Proxy(method, {
      get(_, key) {
        if (typeof key === 'symbol' || key in method || key === 'then' || key === 'toJSON')
          return Reflect.get(method, key);
        throw misuse(`${name} is a helper, and has no ${key}`, `write ${name}().${key}, or it.${name} for a variable`);
      },
    });
    strictMethods.set(method, strict);
  }
  return strict;
}

/** Given for the view of a script, where a mistake would otherwise print as nothing. */
export interface Strictness {
  readonly onMissing: ((name: string) => void) | undefined;
}

class Members implements ProxyHandler<object> {
  readonly #store: Store;
  readonly #strictness: Strictness | undefined;

  constructor(store: Store, strictness?: Strictness) {
    this.#store = store;
    this.#strictness = strictness;
  }

  #stores(key: string | symbol): key is string {
    return typeof key === 'string' && this.#store.has(key);
  }

  get(target: object, key: string | symbol): unknown {
    const member = (target as Record<PropertyKey, unknown>)[key];
    if (this.#stores(key) && !Object.hasOwn(target, key))
      return typeof member === 'function' ? methodAndValue(member, this.#store.get(key)) : this.#store.get(key);
    if (!this.#strictness || typeof key === 'symbol') return member;
    if (member === undefined) this.#strictness.onMissing?.(key);
    return typeof member === 'function' && key !== 'constructor' ? strictMethod(member, key) : member;
  }

  set(target: object, key: string | symbol, given: unknown): boolean {
    if (typeof key === 'symbol') return Reflect.set(target, key, given);
    const value = storedValue(given);
    this.#store.set(key, value);
    // A function in place of a method is meant to be called, as when a test replaces `render`.
    if (typeof value !== 'function' || !(key in target)) return Reflect.deleteProperty(target, key);
    return Reflect.defineProperty(target, key, { value, writable: true, configurable: true });
  }

  deleteProperty(target: object, key: string | symbol): boolean {
    if (this.#stores(key)) this.#store.delete(key);
    return Reflect.deleteProperty(target, key);
  }

  has(target: object, key: string | symbol): boolean {
    return key in target || this.#stores(key);
  }

  ownKeys(): string[] {
    return [...this.#store.keys()];
  }

  getOwnPropertyDescriptor(target: object, key: string | symbol): PropertyDescriptor | undefined {
    if (!this.#stores(key)) return Reflect.getOwnPropertyDescriptor(target, key);
    return { value: this.#store.get(key), writable: true, enumerable: true, configurable: true };
  }
}

/**
 * `target`, with the values of `store` as further members. Its methods get the proxy as `this`, which has no private
 * fields: they keep their state under a symbol.
 */
export function withMembers<Target extends object>(target: Target, store: Store, strictness?: Strictness): Target {
  return new Proxy(target, new Members(store, strictness)) as Target;
}
