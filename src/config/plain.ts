import { ConfigError } from '../diagnostics/errors.js';
import {
  inspectAs,
  isEverydayKey,
  isSecretPath,
  isSecretUnder,
  MASK,
  maskUrls,
  redact,
  secretsInUrls,
} from '../diagnostics/secrets.js';
import { unsetValues } from './expand.js';
import { type Branch, type ConfigNode, isSequence, type Leaf } from './node.js';

export type ConfigTree = { readonly [key: string]: unknown };

type Plain = Record<string, unknown>;

function shellOf(branch: Branch): Plain {
  return (isSequence(branch) ? [] : {}) as Plain;
}

/** Makes `target[key]` throw the error of the unset value behind it, and only when it is read. */
export function guardUnset(target: object, key: string, leaf: Leaf, path: readonly string[]): void {
  Object.defineProperty(target, key, {
    enumerable: true,
    get() {
      throw new ConfigError(unsetValues(leaf, path, 'error'));
    },
  });
}

/** The tree as frozen plain data, with the true values. `util.inspect` shows it masked. */
function toPlain(node: ConfigNode, path: readonly string[] = []): unknown {
  if (node.kind === 'leaf') return node.value;
  const plain = shellOf(node);
  node.children.forEach((child, key) => {
    if (child.kind === 'branch') plain[key] = toPlain(child, [...path, key]);
    else if (child.unset) guardUnset(plain, key, child, [...path, key]);
    else plain[key] = child.value;
  });
  inspectAs(plain, () => toShown(node, path));
  return Object.freeze(plain);
}

export function toPlainTree(root: Branch): ConfigTree {
  return toPlain(root) as ConfigTree;
}

/** The tree for people to see: secrets are masked unless `reveal`, and an unset value stands as it was written. */
export function toShown(node: ConfigNode, path: readonly string[] = [], reveal = false): unknown {
  const show = (current: ConfigNode, secret: boolean, parent: string): unknown => {
    if (current.kind === 'leaf') {
      const onlyPlaceholder = (current.unset ?? current.parts) && /^\$\{[\w.:/]+\}$/.test(current.text);
      if (reveal || current.text === '' || onlyPlaceholder) return current.value;
      if (secret || current.secrets) return MASK;
      return typeof current.value === 'string' ? maskUrls(current.value) : current.value;
    }
    const shown = shellOf(current);
    for (const [key, child] of current.children) shown[key] = show(child, secret || isSecretUnder(parent, key), key);
    return shown;
  };
  return show(node, isSecretPath(path), path.at(-1) ?? '');
}

/** Every secret text in the tree, longest first, for taking them out of messages that others wrote. */
export function secretsIn(root: ConfigNode): string[] {
  const found = new Set<string>();
  const collect = (node: ConfigNode, secret: boolean, parent: string): void => {
    if (node.kind === 'branch') {
      for (const [key, child] of node.children)
        collect(child, (secret && !(child.kind === 'leaf' && isEverydayKey(key))) || isSecretUnder(parent, key), key);
    } else if (!node.unset && typeof node.value !== 'boolean') {
      for (const text of secret ? [node.text] : secretsInUrls(node.text)) found.add(text);
      for (const text of node.secrets ?? []) found.add(text);
    }
  };
  collect(root, false, '');
  return [...found].sort((a, b) => b.length - a.length);
}

export function isPlainData(value: unknown): value is Plain {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return Array.isArray(value) || prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** A masked copy of data that a schema made from the tree, where no leaf says any more what was secret. */
function maskData(value: unknown, secrets: readonly string[], secret = false, parent = ''): unknown {
  if (!isPlainData(value)) {
    if (value === undefined || value === '') return value;
    if (secret || (typeof value === 'number' && secrets.includes(String(value)))) return MASK;
    return typeof value === 'string' || value instanceof URL ? redact(String(value), secrets) : value;
  }
  const copy = (Array.isArray(value) ? [] : {}) as Plain;
  for (const [key, property] of Object.entries(Object.getOwnPropertyDescriptors(value))) {
    if (!property.enumerable) continue;
    copy[key] = property.get ? '(unset)' : maskData(property.value, secrets, secret || isSecretUnder(parent, key), key);
  }
  return copy;
}

/** Makes `util.inspect` mask `value` and each map in it. */
export function maskOnInspect(value: unknown, secrets: () => readonly string[], secret = false, parent = ''): void {
  if (!isPlainData(value) || !Object.isExtensible(value)) return;
  inspectAs(value, () => maskData(value, secrets(), secret, parent));
  for (const key of Object.keys(value)) {
    const child: unknown = Object.getOwnPropertyDescriptor(value, key)?.value;
    if (typeof child === 'object') maskOnInspect(child, secrets, secret || isSecretUnder(parent, key), key);
  }
}
