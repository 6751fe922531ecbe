// A controller plugin may be a guard, so a module keeps each one that has been written for it, also where the rules for
// its config would replace or pass over the rest.
import { markerOf } from '../config/markers.js';
import { merge } from '../config/merge.js';
import {
  type Branch,
  type ConfigNode,
  childOf,
  copyBranch,
  createBranch,
  sameContent,
  setChild,
} from '../config/node.js';

const PATH = ['resources', 'frontController', 'plugins'];

/** `keys`, with the letter case of a config's root. */
export const asRoot = (keys: ConfigNode | undefined): Branch | undefined =>
  keys?.kind === 'branch' ? merge(undefined, keys, 'root') : undefined;

export const pluginsIn = (root: Branch | undefined): ConfigNode | undefined =>
  PATH.reduce<ConfigNode | undefined>(childOf, root);

/** A key that is no number names its plugin. */
function entriesOf(plugins: ConfigNode | undefined): [key: string, entry: ConfigNode][] {
  return plugins?.kind === 'branch' ? [...plugins.children] : plugins?.text ? [['0', plugins]] : [];
}

const classOf = (entry: ConfigNode): ConfigNode => childOf(entry, 'class') ?? entry;

/** The plugins of `other` that `root` lacks. With `mayOverride`, `root` decides on one that it calls by the same name. */
export function missingPlugins(root: Branch, other: Branch | undefined, mayOverride: boolean): ConfigNode[] {
  const kept = entriesOf(pluginsIn(root));
  const isKept = ([key, entry]: [string, ConfigNode]): boolean =>
    kept.some(
      ([name, own]) => sameContent(classOf(own), classOf(entry)) || (mayOverride && name === key && !/^\d+$/.test(key)),
    );
  return entriesOf(pluginsIn(other)).flatMap((entry) => (isKept(entry) ? [] : entry[1]));
}

function withNode(node: ConfigNode | undefined, [key, ...rest]: readonly string[], value: ConfigNode): ConfigNode {
  if (key === undefined) return value;
  const branch = node?.kind === 'branch' && !markerOf(node) ? copyBranch(node) : createBranch(value.place);
  setChild(branch, key, withNode(childOf(branch, key), rest, value));
  return branch;
}

/** `root`, with `added` before its own plugins. */
export function withPlugins(root: Branch, added: readonly ConfigNode[]): Branch {
  const [first] = added;
  if (!first) return root;
  const list = createBranch(first.place, true);
  const all = [...added, ...entriesOf(pluginsIn(root)).map(([, entry]) => entry)];
  for (const [index, entry] of all.entries()) setChild(list, String(index), entry);
  return asRoot(withNode(root, PATH, list)) as Branch;
}
