// What a scope switches on: the keys under `resources`, the definitions in code, and what its Bootstrap has registered.
import { mergeResource } from '../config/merge.js';
import type { ConfigNode } from '../config/node.js';
import type { ResourceDefinition } from '../contract/definition.js';
import { type Catalog, idOf, type ResourceEntry } from './catalog.js';
import { referencedBy } from './references.js';

/** One call of `registerPluginResource` or, without `options`, of `unregisterPluginResource`. */
export interface Registration {
  readonly key: string;
  readonly options?: ConfigNode;
  readonly definition?: ResourceDefinition;
}

export interface Written extends Pick<Catalog, 'parent' | 'prefixes' | 'definitions'> {
  /** The keys under `resources`. */
  readonly resources: readonly ResourceEntry[];
  readonly registrations: readonly Registration[];
  /** The plugins that a `use` names. */
  readonly used: readonly string[];
}

export function entriesOf(written: Written): Pick<Catalog, 'entries' | 'definitions' | 'passive'> {
  const entries = new Map<string, ResourceEntry | undefined>();
  for (const entry of written.resources) {
    const id = idOf(written, entry.key);
    entries.set(entries.has(id) ? entry.key.toLowerCase() : id, entry);
  }

  const definitions = new Map(written.definitions);
  for (const { key, options, definition } of written.registrations) {
    const id = idOf(written, key);
    if (definition) definitions.set(id, definition);
    entries.set(id, options && { key, node: mergeResource(entries.get(id)?.node, options, id) });
  }

  const passive = new Set(written.used.map((name) => idOf(written, name)));
  for (const definition of referencedBy(definitions.values())) {
    const id = definition.type.toLowerCase();
    if (definitions.has(id) || written.parent?.definitions.has(id)) continue;
    definitions.set(id, definition);
    passive.add(id);
  }
  return { entries, definitions, passive };
}
