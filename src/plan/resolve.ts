// The one rule for which definition and which options a name stands for.
import { type ConfigNode, childrenOf, sameContent } from '../config/node.js';
import { faultAt, type Place } from '../config/source.js';
import type { ResourceDefinition } from '../contract/definition.js';
import { withFacts } from '../diagnostics/facts.js';
import { splitOptions, useIn, withoutUse } from '../options/split-options.js';
import { closest } from '../text/spelling.js';
import {
  type Absence,
  type Catalog,
  type Entry,
  entryNamed,
  entryOf,
  idOf,
  isConfigured,
  isOff,
  type Plugin,
  registeredAs,
} from './catalog.js';
import { unusable } from './named-instance.js';
import { referencedBy } from './references.js';

/** A plugin with the config that it would start from. */
export interface Binding extends Plugin {
  /** Whose config and code these are: for what a module leaves as it is, the application's. */
  readonly owner: Catalog;
  /** `resources.<key>`, and what stands there. */
  readonly path: readonly string[];
  readonly node?: ConfigNode;
  /** Of a named instance: its plugin. */
  readonly uses?: string;
}

/** What must be looked up on disk. Until it is among the findings, the rule notes it and answers with a guess. */
export interface Lookup {
  /** `own-file` asks whether a module has one; `type` imports it from `pluginPaths`; `plugin` searches everywhere. */
  readonly kind: 'own-file' | 'type' | 'plugin';
  readonly catalog: Catalog;
  readonly key: string;
  readonly place?: Place;
}

export type Resolved = Binding | Absence;

/** In this order: what a module shares with the application, an override, a Bootstrap method, a plugin. */
export function resolve(catalog: Catalog, name: string, lookups: Lookup[]): Resolved {
  const { parent } = catalog;
  if (parent && !differs(catalog, parent, name, lookups)) {
    if (isConfigured(parent, name)) return resolve(parent, name, lookups);
    if (name.includes('.')) return resolvePart(catalog, name, lookups);
    return byType(catalog, name.toLowerCase(), lookups) ?? resolve(parent, name, lookups);
  }
  const id = idOf(catalog, name);
  const found = replacementOf(catalog, id) ?? resolvePlugin(catalog, name, lookups);
  if ('reason' in found || found.name.toLowerCase() === id) return found;
  // The type that a file gives its plugin may be the name of something that beats a file.
  const type = found.name.toLowerCase();
  return replacementOf(catalog, type) ?? inCode(catalog, type, entryOf(catalog, type)) ?? found;
}

/**
 * In this order: switched off, a definition in code, a configured key's own plugin, the one that it would `use`, a part,
 * a plugin's type, any other plugin.
 */
export function resolvePlugin(catalog: Catalog, name: string, lookups: Lookup[]): Resolved {
  const id = idOf(catalog, name);
  const entry = entryNamed(catalog, name);
  if (entry && isOff(entry)) return switchedOff(entry);
  const given = inCode(catalog, id, entry);
  if (given) return given;
  if (entry) {
    const own = onDisk(catalog, entry.key, entry, lookups);
    return (isMissing(own) && instanceIn(catalog, entry, lookups)) || own;
  }
  if (name.includes('.')) return resolvePart(catalog, name, lookups);
  return byType(catalog, id, lookups) ?? onDisk(catalog, name, undefined, lookups);
}

/** Whether the disk has been searched in vain. */
function isMissing(found: Plugin | Absence): boolean {
  return 'reason' in found && found.reason !== 'broken' && found.diagnostics.length > 0;
}

/** A named instance has its own options alone, whatever is configured, switched off or overridden for its plugin. */
function instanceIn(catalog: Catalog, entry: Entry, lookups: Lookup[]): Resolved | undefined {
  const use = useIn(entry.node);
  if (!use) return undefined;
  const name = entry.key;
  // The plan reports its unset variable.
  if (use.unset) return bind({ name, definition: UNKNOWN, kind: 'code', source: 'code' }, catalog, entry);
  const plugin = pluginNamed(catalog, use.text.trim(), use.place, lookups);
  if ('reason' in plugin) return unusable(entry, use, plugin, useIn(entryNamed(catalog, use.text.trim())?.node));
  return { ...bind({ ...plugin, name }, catalog, entry), node: withoutUse(entry.node), uses: plugin.name };
}

const UNKNOWN = { init() {} };

function pluginNamed(catalog: Catalog, name: string, place: Place, lookups: Lookup[]): Plugin | Absence {
  const id = idOf(catalog, name);
  const given = inCode(catalog, id, undefined);
  if (given) return given;
  if (catalog.parent && !hasOwnFile(catalog, name, lookups)) return pluginNamed(catalog.parent, name, place, lookups);
  const found = findIn(catalog, name, place, lookups);
  return (isMissing(found) && registeredAs(catalog, id)[0]?.plugin) || found;
}

function hasOwnFile(catalog: Catalog, name: string, lookups: Lookup[]): boolean {
  const hasFile = catalog.prefixes.length > 0 && catalog.findings.ownFiles.get(name);
  if (hasFile === undefined) lookups.push({ kind: 'own-file', catalog, key: name });
  return hasFile === true;
}

/** Whether an optional dependency is to be used. */
export function isWanted(catalog: Catalog, name: string, lookups: Lookup[]): boolean {
  if (isConfigured(catalog, name)) return true;
  if (!entryNamed(catalog, name)) lookUpTypes(catalog, lookups);
  return false;
}

/** Whether a module's own config or code makes its resource another than the application's. */
function differs(catalog: Catalog, parent: Catalog, name: string, lookups: Lookup[]): boolean {
  const id = idOf(catalog, name);
  if (catalog.overrides.has(id) || catalog.methods.has(id) || catalog.definitions.has(id)) return true;
  if (hasOwnFile(catalog, name, lookups)) return true;
  const own = catalog.entries.get(id);
  if (!own) return registeredAs(catalog, id).length > 0;
  if (isOff(own) || !isConfigured(parent, name)) return true;
  const [ours, theirs] = [splitOptions(entryOf(catalog, id)?.node), splitOptions(entryOf(parent, id)?.node)];
  return !sameContent(ours.options, theirs.options) || !sameContent(ours.dependsOn, theirs.dependsOn);
}

function bind(plugin: Plugin, owner: Catalog, entry?: Entry, key = plugin.name): Binding {
  const { name, definition, kind, source } = plugin;
  return { name, definition, kind, source, owner, path: ['resources', entry?.key ?? key], node: entry?.node };
}

function replacementOf(catalog: Catalog, id: string): Binding | undefined {
  const plugin = catalog.overrides.get(id) ?? catalog.methods.get(id);
  return plugin && bind(plugin, catalog);
}

function inCode(catalog: Catalog, id: string, entry: Entry | undefined): Binding | undefined {
  const definition = catalog.definitions.get(id) ?? catalog.parent?.definitions.get(id);
  return definition && bind({ name: definition.type ?? id, definition, kind: 'code', source: 'code' }, catalog, entry);
}

/** A plugin file, a definition that a plugin file refers to, or a built-in. */
function findIn(catalog: Catalog, key: string, place: Place | undefined, lookups: Lookup[]): Plugin | Absence {
  const found = catalog.findings.plugins.get(key);
  if (!found) {
    lookups.push({ kind: 'plugin', catalog, key, place });
    return { reason: 'undefined', diagnostics: [] };
  }
  if ('reason' in found ? found.reason === 'broken' : found.kind === 'file') return found;
  if ('reason' in found && !useIn(entryNamed(catalog, key)?.node)) lookUpTypes(catalog, lookups);
  const loaded: ResourceDefinition[] = [];
  for (const { findings } of catalog.parent ? [catalog, catalog.parent] : [catalog])
    for (const file of findings.plugins.values()) if (file && 'definition' in file) loaded.push(file.definition);
  const referenced = referencedBy(loaded);
  const [definition, other] = [...referenced].filter(({ type }) => type.toLowerCase() === key.toLowerCase());
  if (other) {
    const [message, hint] = [`plugins depend on two definitions of ${key}`, 'give one of them another type'];
    return {
      reason: 'broken',
      diagnostics: [faultAt(place, { severity: 'error', code: 'duplicate-type', message, hint })],
    };
  }
  return definition ? { name: definition.type, definition, kind: 'code', source: 'code' } : found;
}

/** What `findIn` gives. The first to have been found under a type keeps it. */
function onDisk(catalog: Catalog, key: string, entry: Entry | undefined, lookups: Lookup[]): Resolved {
  const plugin = findIn(catalog, key, entry?.node.place, lookups);
  if ('reason' in plugin) return plugin;
  const own = bind(plugin, catalog, entry, key);
  if (plugin.kind === 'code') return own;
  const [first] = registeredAs(catalog, plugin.name.toLowerCase());
  if (!first || first.key === key) return own;
  const earlier = bind(first.plugin, catalog, first.entry, first.key);
  const areTwo = earlier.source !== own.source || (entry && first.entry && entry.key !== first.entry.key);
  return areTwo ? clash(earlier, own) : entry ? own : earlier;
}

/** By the list of one planning: the catalog that has no type left to look up. Each unknown name would search it again. */
const searched = new WeakMap<Lookup[], Catalog>();

/** A type is known only once its file has been imported, so this asks for every configured file. */
function lookUpTypes(catalog: Catalog, lookups: Lookup[]): void {
  const { parent, entries, findings, prefixes } = catalog;
  if (searched.get(lookups) === catalog) return;
  const before = lookups.length;
  if (parent) lookUpTypes(parent, lookups);
  const hasPaths = prefixes.length + (parent?.prefixes.length ?? 0) > 0;
  for (const [id, entry] of entries) {
    if (!entry || isOff(entry) || findings.plugins.has(entry.key) || inCode(catalog, id, entry)) continue;
    const mayHaveFile = hasPaths || /[_\\]/.test(entry.key);
    if (mayHaveFile && (!parent || differs(catalog, parent, entry.key, lookups)))
      lookups.push({ kind: 'type', catalog, key: entry.key });
  }
  if (lookups.length === before) searched.set(lookups, catalog);
}

function byType(catalog: Catalog, id: string, lookups: Lookup[]): Resolved | undefined {
  lookUpTypes(catalog, lookups);
  const all = registeredAs(catalog, id);
  // The second that is configured, if there is one, so that their clash is reported.
  const found = all.filter(({ entry }) => entry).at(-1) ?? all[0];
  return found && onDisk(catalog, found.key, found.entry, lookups);
}

/** `multidb.reports` is the map `reports` in the options of `multidb`, started by that definition's `part`. */
function resolvePart(catalog: Catalog, name: string, lookups: Lookup[]): Resolved {
  const dot = name.indexOf('.');
  const whole = resolve(catalog, name.slice(0, dot), lookups);
  if ('reason' in whole) return whole;
  const definition = whole.definition.part;
  const maps = [...childrenOf(whole.node)].filter(([, node]) => node.kind === 'branch');
  const [key, node] = maps.find(([written]) => written.toLowerCase() === name.slice(dot + 1).toLowerCase()) ?? [];
  if (!definition || !key) {
    const names = maps.map(([written]) => `${whole.name}.${written}`);
    const guess = closest(name, names);
    const hint = guess ? `did you mean ${guess}?` : `configure it under resources.${whole.name}`;
    const fault = { code: 'unknown-resource', path: `resources.${name}`, message: `no resource is called ${name}` };
    return { reason: 'undefined', diagnostics: [withFacts({ severity: 'error', ...fault, hint }, { guess })] };
  }
  const outer = whole.owner.parent && resolve(whole.owner.parent, name, lookups);
  if (outer && !('reason' in outer) && outer.definition === definition && sameContent(outer.node, node)) return outer;
  return { ...whole, name: `${whole.name}.${key}`, definition, node, path: [...whole.path, key] };
}

function switchedOff({ key, node }: Entry): Absence {
  const path = `resources.${key}`;
  const [message, hint] = [`${path}: is switched off`, `switch it on with ${path} = on, or do without it`];
  const fault = faultAt(node.place, { severity: 'error', code: 'resource-off', path, message, hint });
  return { reason: 'off', diagnostics: [fault] };
}

function clash(earlier: Binding, later: Binding): Absence {
  const describe = ({ source, path }: Binding): string => `${source} (${path.join('.')})`;
  const fault = faultAt((later.node ?? earlier.node)?.place, {
    severity: 'error',
    code: 'duplicate-type',
    path: later.path.join('.'),
    message: `two plugins register as ${later.name}: ${describe(earlier)} and ${describe(later)}`,
    hint: 'give one of them another type, or switch one off',
  });
  return { reason: 'broken', diagnostics: [fault] };
}
