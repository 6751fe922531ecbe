import { markerOf } from '../config/markers.js';
import { mergeResource } from '../config/merge.js';
import { type Branch, type ConfigNode, childOf, childrenOf } from '../config/node.js';
import type { ResourceDefinition } from '../contract/definition.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { useIn } from '../options/split-options.js';
import { mayHavePrefix, prefixesIn, splitName } from './prefixes.js';
import { referencedBy } from './references.js';

/** A definition, and where it came from. */
export interface Plugin {
  readonly name: string;
  readonly definition: ResourceDefinition;
  readonly kind: 'override' | 'method' | 'code' | 'file' | 'built-in';
  /** For people: its file, or else its kind. */
  readonly source: string;
}

/** Why a name has no plugin. */
export interface Absence {
  readonly reason: 'undefined' | 'off' | 'skipped' | 'broken';
  readonly diagnostics: readonly Diagnostic[];
}

/** A key under `resources`, with what `registerPluginResource` has added to it. */
export interface Entry {
  readonly key: string;
  readonly node: ConfigNode;
}

/** One call of `registerPluginResource` or, without `options`, of `unregisterPluginResource`. */
export interface Registration {
  readonly key: string;
  readonly options?: ConfigNode;
  readonly definition?: ResourceDefinition;
}

/** What has been found on disk so far, by the key that was looked up. */
export interface Findings {
  /** Whether a module's own `pluginPaths` have a file for it. */
  readonly ownFiles: Map<string, boolean>;
  /** Its plugin, in the order of finding. Nothing, where only `pluginPaths` were searched and had no sound one. */
  readonly plugins: Map<string, Plugin | Absence | undefined>;
}

/** All that the planner knows of the application or of one module, as data. Maps are by lower-case name. */
export interface Catalog {
  readonly module?: string;
  /** Of a module: the application's. */
  readonly parent?: Catalog;
  readonly overrides: ReadonlyMap<string, Plugin>;
  /** The `_init` methods of its Bootstrap, in the order written. */
  readonly methods: ReadonlyMap<string, Plugin>;
  readonly definitions: ReadonlyMap<string, ResourceDefinition>;
  /** Those of `definitions` that start only if a key or a need asks: others refer to them, or `use` them. */
  readonly passive: ReadonlySet<string>;
  /** Nothing, for a name that was unregistered. */
  readonly entries: ReadonlyMap<string, Entry | undefined>;
  /** Those of its own `pluginPaths`. */
  readonly prefixes: readonly string[];
  readonly findings: Findings;
}

interface Parts extends Omit<Catalog, 'entries' | 'prefixes' | 'passive'> {
  /** The plugins that a `use` names, in this scope or in its modules. */
  readonly used?: readonly string[];
}

/** What the `use` keys of a config name, but for those of a resource that `hasPlugin`: there it is an option. */
export function usedIn(root: Branch, hasPlugin: (key: string) => boolean): string[] {
  return [...childrenOf(childOf(root, 'resources'))].flatMap(([key, node]) => {
    const use = useIn(node);
    return use && !hasPlugin(key) ? use.text.trim() : [];
  });
}

export function createCatalog(
  root: Branch,
  registrations: readonly Registration[],
  { used = [], ...parts }: Parts,
): Catalog {
  const entries = new Map<string, Entry | undefined>();
  const definitions = new Map(parts.definitions);
  const passive = new Set<string>();
  const catalog = { ...parts, entries, definitions, passive, prefixes: prefixesIn(root) };
  for (const [key, node] of childrenOf(childOf(root, 'resources'))) {
    const id = idOf(catalog, key);
    // Modules do not nest, and `resources[] =` names nothing.
    if ((parts.parent && id === 'modules') || (node.kind === 'leaf' && node.text === '' && /^\d+$/.test(key))) continue;
    entries.set(entries.has(id) ? key.toLowerCase() : id, { key, node });
  }
  for (const { key, options, definition } of registrations) {
    const id = idOf(catalog, key);
    if (definition) definitions.set(id, definition);
    entries.set(id, options && { key, node: mergeResource(entries.get(id)?.node, options, id) });
  }
  for (const name of used) passive.add(idOf(catalog, name));
  for (const definition of referencedBy(definitions.values())) {
    const id = definition.type.toLowerCase();
    if (definitions.has(id) || parts.parent?.definitions.has(id)) continue;
    definitions.set(id, definition);
    passive.add(id);
  }
  return Object.freeze(catalog);
}

/** The short name in lower case: `search` for `My_Resource_Search`. */
export function idOf({ prefixes, parent }: Catalog, name: string): string {
  if (!mayHavePrefix(name)) return name.toLowerCase();
  return splitName(name, parent ? [...prefixes, ...parent.prefixes] : prefixes).short.toLowerCase();
}

/** `db` in the application, `blog:db` in a module. */
export function fullName(module: string | undefined, name: string): string {
  return module === undefined ? name : `${module}:${name}`;
}

export function isOff(entry: Entry | undefined): boolean {
  return entry !== undefined && markerOf(entry.node) === 'off';
}

/** A module's options override the application's. */
export function entryOf(catalog: Catalog, id: string): Entry | undefined {
  const [own, outer] = [catalog.entries.get(id), catalog.parent?.entries.get(id)];
  return own && outer ? { key: own.key, node: mergeResource(outer.node, own.node, id) } : (own ?? outer);
}

/** The entry that a key stands for. Two full names may have one short name, and then the second is kept in full. */
export function entryNamed(catalog: Catalog, name: string): Entry | undefined {
  return entryOf(catalog, name.toLowerCase()) ?? entryOf(catalog, idOf(catalog, name));
}

/** The plugins that this scope's own config or code switches on. */
export function pluginNames({ entries, definitions, passive }: Catalog): string[] {
  const names = [...entries.values()].flatMap((entry) => (entry && !isOff(entry) ? entry.key : []));
  definitions.forEach(({ type }, id) => {
    if (!entries.has(id) && !passive.has(id)) names.push(type ?? id);
  });
  return names;
}

/** The plugins found so far that register under `id`, whatever their keys, the first found first. */
export function registeredAs(catalog: Catalog, id: string): { key: string; plugin: Plugin; entry?: Entry }[] {
  return [...catalog.findings.plugins].flatMap(([key, plugin]) => {
    if (!plugin || 'reason' in plugin || plugin.name.toLowerCase() !== id) return [];
    const entry = entryNamed(catalog, key);
    return isOff(entry) ? [] : { key, plugin, entry };
  });
}

/** Whether `name` is one of `pluginNames`: as it is written there, by its short name, or by its type. */
export function hasPlugin(catalog: Catalog, name: string): boolean {
  const id = idOf(catalog, name);
  const keys = registeredAs(catalog, id).map(({ key }) => key);
  return pluginNames(catalog).some((key) => idOf(catalog, key) === id || keys.includes(key));
}

export function isConfigured(catalog: Catalog, name: string): boolean {
  const id = idOf(catalog, name);
  if (catalog.methods.has(id) || catalog.overrides.has(id)) return true;
  if (catalog.entries.has(id)) return catalog.entries.get(id) !== undefined && !isOff(catalog.entries.get(id));
  return (
    (catalog.definitions.has(id) && !catalog.passive.has(id)) ||
    registeredAs(catalog, id).some(({ entry }) => entry) ||
    (catalog.parent !== undefined && isConfigured(catalog.parent, name))
  );
}
