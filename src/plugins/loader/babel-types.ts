// What is used of Babel. jiti bundles it without its types.

// biome-ignore lint/suspicious/noExplicitAny: each of some hundred kinds of node has members of its own.
export type Node = Record<string, any>;

export interface Path {
  readonly node: Node;
  readonly parent: Node;
  readonly key: string | number;
  readonly scope: { getBinding(name: string): { readonly referencePaths: readonly Path[] } | undefined };
  traverse(visitor: object): void;
  replaceWith(node: Node): void;
  remove(): void;
}

export interface Babel {
  /** The builders of nodes. */
  readonly types: Node;
}
