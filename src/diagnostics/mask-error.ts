import { inspect } from 'node:util';
import { isDistinctive } from './secret-forms.js';
import { MASK, type Mask, meaningOf } from './secrets.js';

/** An error may hold a socket, and through it a whole server. The nearest objects are the ones that get printed. */
const MOST_OBJECTS = 20_000;

type Member = readonly [key: unknown, value: unknown];

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;
/** Also one from another realm, such as a test runner's. */
const isError = (value: object): boolean =>
  value instanceof Error || Object.prototype.toString.call(value) === '[object Error]';

/** The text of an object that keeps its content to itself, such as a URL, `Headers` or a buffer. */
function textOf(value: object): string | undefined {
  if (value instanceof URL || value instanceof URLSearchParams) return String(value);
  if (ArrayBuffer.isView(value))
    return Buffer.from(value.buffer, value.byteOffset, Math.min(value.byteLength, 2 ** 16)).toString();
  const isOpaque = inspect.custom in value && !Object.hasOwn(value, inspect.custom) && Object.keys(value).length === 0;
  return isOpaque && !isError(value) ? inspect(value, { depth: 4, maxStringLength: null }) : undefined;
}

function entriesOf(value: object): Member[] {
  if (value instanceof Map || value instanceof Set) return [...value.entries()];
  if (isError(value))
    return [...new Set(['message', ...Reflect.ownKeys(value)])].map((key) => [key, Reflect.get(value, key)]);
  // Getters are not called: they may have effects, and `util.inspect` does not call them either.
  return Reflect.ownKeys(value).map((key) => [key, Object.getOwnPropertyDescriptor(value, key)?.value]);
}

/** A getter or a proxy may throw, and that must not take the place of the error. */
function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

function maskValue(key: unknown, value: unknown, mask: Mask): unknown {
  const isScalar = typeof value === 'string' || typeof value === 'number';
  const text = isScalar ? String(value) : isObject(value) ? attempt(() => textOf(value)) : undefined;
  if (!text) return value;
  // A parser's error has a `token` too.
  const isNamed =
    typeof key === 'string' && meaningOf(key) === 'secret' && (!/tokens?$/i.test(key) || isDistinctive(text));
  const masked = isNamed ? MASK : mask(text);
  return masked === text ? value : masked;
}

function emptyLike(value: object): object {
  if (Array.isArray(value)) return [];
  if (value instanceof Map) return new Map();
  if (value instanceof Set) return new Set();
  // A class that shows itself may need private fields for that, which a copy lacks.
  const showsItself = inspect.custom in value || Symbol.toStringTag in value;
  const prototype = showsItself ? (isError(value) ? Error : Object).prototype : Object.getPrototypeOf(value);
  return Object.setPrototypeOf(isError(value) ? new Error() : {}, prototype);
}

function put(target: object, original: object, [key, value]: Member): void {
  if (target instanceof Map) target.set(key, value);
  else if (target instanceof Set) target.add(value);
  else if (Array.isArray(target) && key === 'length') target.length = value as number;
  else {
    const enumerable = Object.getOwnPropertyDescriptor(original, key as PropertyKey)?.enumerable;
    if (!Reflect.defineProperty(target, key as PropertyKey, { value, enumerable, writable: true, configurable: true }))
      Reflect.set(target, key as PropertyKey, value);
  }
}

/**
 * Gives what was thrown, without secrets at any depth. Errors are changed in place, since Node prints an uncaught one
 * whole and asks no custom inspector. Any other object may be in use, such as a client's settings: it is left as it
 * is, and the error gets a masked copy.
 */
export function maskError(thrown: unknown, mask: Mask): unknown {
  const root = { thrown };
  const found = new Map<object, { entries: Member[]; readonly holders: object[] }>([
    [root, { entries: [], holders: [] }],
  ]);
  const changed = new Set<object>();
  for (const [object, record] of found) {
    record.entries = (attempt(() => entriesOf(object)) ?? []).map(([key, value]) => {
      const masked = key === 'code' && isError(object) ? value : maskValue(key, value, mask);
      if (!Object.is(masked, value)) changed.add(object);
      else if (isObject(value) && !ArrayBuffer.isView(value)) {
        if (!found.has(value) && found.size < MOST_OBJECTS) found.set(value, { entries: [], holders: [] });
        found.get(value)?.holders.push(object);
      }
      return [key, masked];
    });
  }

  const copies = new Map<unknown, object>();
  for (const object of changed) {
    if (isError(object) && Object.isExtensible(object)) continue;
    copies.set(object, emptyLike(object));
    for (const holder of found.get(object)?.holders ?? []) changed.add(holder);
  }
  for (const object of changed) {
    const copy = copies.get(object);
    for (const [key, value] of found.get(object)?.entries ?? []) {
      const next = copies.get(value) ?? value;
      if (copy ? key !== inspect.custom : next !== Reflect.get(object, key as PropertyKey))
        put(copy ?? object, object, [key, next]);
    }
  }
  return ((copies.get(root) ?? root) as typeof root).thrown;
}
