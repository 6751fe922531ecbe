import { markerOf } from '../config/markers.js';
import { type ConfigNode, childrenOf, copyBranch, type Leaf } from '../config/node.js';

/** Takes the marker and `dependsOn` out of `resources.<name>`. */
export function splitOptions(node: ConfigNode | undefined): { options?: ConfigNode; dependsOn?: ConfigNode } {
  if (!node || markerOf(node)) return {};
  if (node.kind === 'leaf') return { options: node };
  const options = copyBranch(node);
  let dependsOn: ConfigNode | undefined;
  for (const [key, child] of node.children) {
    const isDependsOn = key.toLowerCase() === 'dependson';
    const isMarker =
      child.kind === 'leaf' &&
      /^\d+$/.test(key) &&
      (child.text === '' || (key === '0' && !node.list && !node.children.has('1') && markerOf(child) === 'on'));
    if (isDependsOn) dependsOn = child;
    if (isDependsOn || isMarker) options.children.delete(key);
  }
  return { options: options.children.size > 0 ? options : undefined, dependsOn };
}

const isUse = (key: string): boolean => key.toLowerCase() === 'use';

/** The key that makes a resource an instance of another plugin, if it has none of its own. */
export function useIn(node: ConfigNode | undefined): Leaf | undefined {
  for (const [key, child] of childrenOf(node)) if (isUse(key) && child.kind === 'leaf' && child.text) return child;
  return undefined;
}

/** The instance's options. */
export function withoutUse(node: ConfigNode): ConfigNode {
  if (node.kind === 'leaf') return node;
  const options = copyBranch(node);
  for (const key of node.children.keys()) if (isUse(key)) options.children.delete(key);
  return options;
}
