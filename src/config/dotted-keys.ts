import { type Branch, type ConfigNode, childOf, copyBranch, setChild, spellingIn } from './node.js';

function descend(node: ConfigNode | undefined, keys: readonly string[]): ConfigNode | undefined {
  return keys.reduce(childOf, node);
}

/** Whether a key with dots, such as `db.host`, has a twin in the same map that is written as nested keys. */
export function hasNestedTwin(branch: Branch, key: string): boolean {
  return key.includes('.') && descend(branch, key.split('.')) !== undefined;
}

/** `branch` without the node at `keys`, and without the maps that held nothing else. */
function without(branch: Branch, [key = '', ...rest]: readonly string[]): Branch {
  const copy = copyBranch(branch);
  const child = rest.length > 0 ? without(childOf(branch, key) as Branch, rest) : undefined;
  if (child?.children.size) setChild(copy, key, child);
  else copy.children.delete(spellingIn(copy, key));
  return copy;
}

/** Where every dot of a layer nests, `sites.shop.test.ttl` still means the key `shop.test` of the layers below. */
export function joinDottedKeys(layer: Branch, below: Branch): Branch {
  let joined = layer;
  const dotted = [...below.children.keys()].filter((key) => key.includes('.') && !hasNestedTwin(below, key));
  for (const key of dotted.sort((a, b) => b.length - a.length)) {
    const node = descend(joined, key.split('.'));
    if (!node || childOf(joined, key)) continue;
    joined = without(joined, key.split('.'));
    setChild(joined, key, node);
  }
  for (const [key, child] of joined.children) {
    const under = childOf(below, key);
    const next = child.kind === 'branch' && under?.kind === 'branch' ? joinDottedKeys(child, under) : child;
    if (next === child) continue;
    if (joined === layer) joined = copyBranch(layer);
    joined.children.set(key, next);
  }
  return joined;
}
