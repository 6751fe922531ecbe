import type { ConfigNode } from '../config/node.js';
import type { Catalog, Plugin, ResourceEntry } from './catalog.js';

/** A plugin with the config that it would start from. */
export interface Binding extends Plugin {
  /** The scope whose config and code these are. For what a module leaves as it is, that is the application. */
  readonly owner: Catalog;
  /** `resources.<key>`, and what stands there. */
  readonly path: readonly string[];
  readonly node?: ConfigNode;
  /** The plugin of a named instance. */
  readonly uses?: string;
}

export function bind(plugin: Plugin, owner: Catalog, entry?: ResourceEntry, key = plugin.name): Binding {
  const { name, definition, kind, source } = plugin;
  return { name, definition, kind, source, owner, path: ['resources', entry?.key ?? key], node: entry?.node };
}
