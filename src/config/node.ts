import type { Place } from './source.js';

/** A part of a value that is known only once the environment is, and only if the value wins. */
export type Placeholder =
  | { readonly kind: 'environment' }
  | { readonly kind: 'variable' | 'file'; readonly name: string; readonly fallback?: string };

export type Part = string | Placeholder;

interface Written {
  readonly place: Place;
  /** What stood under this key before, for `explain`. */
  readonly replaced?: ConfigNode;
}

export interface Leaf extends Written {
  readonly kind: 'leaf';
  readonly value: unknown;
  /** What schemas read: `00123`, `no`. */
  readonly text: string;
  /** Present until the placeholders have been expanded. */
  readonly parts?: readonly Part[];
  /** The first placeholder that nothing could fill. */
  readonly unset?: Placeholder & { readonly name: string };
  /** What `${file:…}` gave. */
  readonly secrets?: readonly string[];
  /** The variables that gave all or part of the text. */
  readonly variables?: readonly string[];
}

export interface Branch extends Written {
  readonly kind: 'branch';
  readonly children: Map<string, ConfigNode>;
  /** Written as a list, so it replaces what it is laid over. */
  list: boolean;
  /** Present where keys ignore letter case: each key that has capitals, by its lower-case form. */
  spellings?: Map<string, string>;
  /** A later `resources.x = …` that decides, once expanded, whether these options are in force. */
  readonly switchedBy?: ConfigNode;
}

export type ConfigNode = Leaf | Branch;

export function createLeaf(place: Place, text: string, value: unknown = text): Leaf {
  return { kind: 'leaf', place, text, value };
}

export function createBranch(place: Place, list = false): Branch {
  return { kind: 'branch', place, children: new Map(), list, spellings: undefined };
}

export function copyBranch(branch: Branch): Branch {
  return { ...branch, children: new Map(branch.children), spellings: branch.spellings && new Map(branch.spellings) };
}

/** `key` as the branch already spells it. */
export function spellingIn(branch: Branch, key: string): string {
  if (!branch.spellings || branch.children.has(key)) return key;
  const lower = key.toLowerCase();
  return branch.spellings.get(lower) ?? (branch.children.has(lower) ? lower : key);
}

export function childOf(node: ConfigNode | undefined, key: string): ConfigNode | undefined {
  return node?.kind === 'branch' ? node.children.get(spellingIn(node, key)) : undefined;
}

export function setChild(branch: Branch, key: string, child: ConfigNode): void {
  const spelt = spellingIn(branch, key);
  if (branch.spellings && spelt !== spelt.toLowerCase()) branch.spellings.set(spelt.toLowerCase(), spelt);
  branch.children.set(spelt, child);
}

export function childrenOf(node: ConfigNode | undefined): ReadonlyMap<string, ConfigNode> {
  return node?.kind === 'branch' ? node.children : new Map();
}

/** The node at `path`. A key may itself hold dots, as `a[b.c]` and YAML allow. */
export function nodeAt(root: ConfigNode | undefined, path: string | readonly PropertyKey[]): ConfigNode | undefined {
  const keys = typeof path === 'string' ? (path === '' ? [] : path.split('.')) : path.map(String);
  let node = root;
  let pending: string[] = [];
  for (const key of keys) {
    pending.push(key);
    const child = childOf(node, pending.join('.'));
    if (child) [node, pending] = [child, []];
  }
  return pending.length === 0 ? node : undefined;
}

/** Whether the keys are 0, 1, 2 … in any order: what PHP and people take for a list. */
export function isSequence({ children, list }: Branch): boolean {
  if (children.size === 0) return list;
  for (let index = 0; index < children.size; index++) if (!children.has(String(index))) return false;
  return true;
}

export function eachLeaf(
  node: ConfigNode,
  visit: (leaf: Leaf, path: readonly string[]) => void,
  path: string[] = [],
): void {
  if (node.kind === 'leaf') {
    visit(node, path);
    return;
  }
  for (const [key, child] of node.children) {
    path.push(key);
    eachLeaf(child, visit, path);
    path.pop();
  }
}

/** Every value under `node` that is not empty: for keys that take one path or a list of them. */
export function leavesOf(node: ConfigNode | undefined): Leaf[] {
  const leaves: Leaf[] = [];
  if (node) eachLeaf(node, (leaf) => leaf.text !== '' && leaves.push(leaf));
  return leaves;
}

/** Whether two nodes say the same, wherever they were written. */
export function sameContent(a: ConfigNode | undefined, b: ConfigNode | undefined): boolean {
  if (a === b) return true;
  if (a?.kind === 'leaf' && b?.kind === 'leaf') {
    return a.text === b.text && (Object(a.value) !== a.value || a.value === b.value);
  }
  if (a?.kind !== 'branch' || b?.kind !== 'branch' || a.children.size !== b.children.size) return false;
  return [...a.children].every(([key, child]) => sameContent(child, childOf(b, key)));
}
