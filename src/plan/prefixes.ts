// The class prefixes of `pluginPaths`, which make `My_Resource_Search` a name of `search`.
import { type Branch, childOf, childrenOf, type Leaf, leavesOf } from '../config/node.js';

const BUILT_IN_PREFIX = 'zend_application_resource_';

const normalize = (name: string): string => name.replaceAll('\\', '_').replace(/^_+/, '').toLowerCase();

/** Each path as written. Its `prefix` is its key in lower case, with `_` for `\` and one at its end. */
export function pathsIn(root: Branch): { key: string; prefix: string; leaf: Leaf }[] {
  const node = childOf(root, 'pluginPaths');
  const written = node?.kind === 'leaf' ? [['', node] as const] : [...childrenOf(node)];
  return written.flatMap(([key, child]) =>
    leavesOf(child).map((leaf) => ({ key, prefix: normalize(key).replace(/_*$/, '_'), leaf })),
  );
}

export function prefixesIn(root: Branch): string[] {
  return pathsIn(root).map(({ prefix }) => prefix);
}

export function mayHavePrefix(name: string): boolean {
  return name.includes('_') || name.includes('\\');
}

/** Splits a name at the longest prefix that is known. */
export function splitName(name: string, prefixes: readonly string[]): { short: string; prefix?: string } {
  if (!mayHavePrefix(name)) return { short: name };
  const normal = normalize(name);
  const [prefix] = [...prefixes, BUILT_IN_PREFIX]
    .filter((known) => normal.startsWith(known) && normal !== known)
    .sort((a, b) => b.length - a.length);
  return prefix ? { short: name.slice(prefix.length - normal.length), prefix } : { short: name };
}
