import type { ConfigNode, Leaf } from './node.js';
import { truthOf } from './scalars.js';

/** The leaf of `resources.x = …` or of a lone `resources.x[] = …`, if that is all the node holds. */
export function loneValue(node: ConfigNode): Leaf | undefined {
  const only = node.kind === 'branch' && node.children.size === 1 ? node.children.get('0') : node;
  return only?.kind === 'leaf' ? only : undefined;
}

/** `on` or `off` for a node that only switches a resource; nothing for one that holds options. */
export function markerOf(node: ConfigNode): 'on' | 'off' | undefined {
  const leaf = loneValue(node);
  if (!leaf) return undefined;
  if (leaf.text.trim() === '') return 'on';
  const truth = truthOf(leaf);
  if (truth === undefined) return undefined;
  return truth || leaf.value === null ? 'on' : 'off';
}
