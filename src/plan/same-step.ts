// Whether two plans give a resource the same code, dependencies and options.
import { isDeepStrictEqual } from 'node:util';
import { sameContent } from '../config/node.js';
import { isPlainData } from '../config/plain.js';
import type { Step } from './step.js';

export function hasSameWiring(before: Step, after: Step): boolean {
  return before.definition === after.definition && isDeepStrictEqual(before.needs, after.needs);
}

/** A schema may make values that never compare as equal, such as functions, so the same config counts as the same too. */
export function hasSameOptions(before: Step, after: Step): boolean {
  if (!hasSameOrder(before.options, after.options, new Set())) return false;
  return sameContent(before.origin.node, after.origin.node) || isDeepStrictEqual(before.options, after.options);
}

/** The order of a map may be that of plugins or writers. A schema puts the keys that it knows in its own order. */
function hasSameOrder(a: unknown, b: unknown, seen: Set<unknown>): boolean {
  if (!isPlainData(a) || !isPlainData(b) || seen.has(a)) return true;
  seen.add(a);
  const keys = Object.keys(a);
  if (!isDeepStrictEqual(keys, Object.keys(b))) return false;
  return keys.every((key) => hasSameOrder(storedValue(a, key), storedValue(b, key), seen));
}

/** It calls no getter, since that of a key whose variable is unset throws. */
function storedValue(map: object, key: string): unknown {
  return Object.getOwnPropertyDescriptor(map, key)?.value;
}
