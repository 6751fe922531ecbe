import { resolve } from 'node:path';
import { markerOf } from '../config/markers.js';
import { mergeResource } from '../config/merge.js';
import { type Branch, type ConfigNode, childOf, childrenOf, sameContent } from '../config/node.js';
import { secretsIn } from '../config/plain.js';
import { faultAt } from '../config/source.js';
import type { ResourceDefinition } from '../contract/definition.js';
import type { Scope } from '../contract/scope.js';
import type { Absence, Candidate, Catalog, Found, Step } from '../plan/catalog.js';
import { splitOptions } from '../plan/draft.js';
import type { Method } from './bootstrap-file.js';
import { type Plugin, type PluginCache, PluginLoader } from './plugin-loader.js';
import type { PluginPaths } from './plugin-paths.js';

/** A key under `resources`, or what `registerPluginResource` gave. */
export interface Entry {
  readonly key: string;
  readonly node?: ConfigNode;
}

/** What the code of one scope has added to its config, by lower-case name. It outlives a reload. */
export interface Registry {
  /** From the `resources` option and `registerPluginResource`. */
  readonly definitions: Map<string, ResourceDefinition>;
  /** Nothing, for a name that was unregistered. */
  readonly entries: Map<string, Entry | undefined>;
}

export interface CatalogParts {
  readonly root: Branch;
  readonly scope: Scope;
  readonly applicationPath: string;
  readonly paths: PluginPaths;
  readonly cache: PluginCache;
  readonly registry: Registry;
  readonly overrides: ReadonlyMap<string, Plugin>;
  readonly trustDisk: boolean;
  readonly parent?: ResourceCatalog;
}

const isOff = (entry: Entry | undefined): boolean => entry?.node !== undefined && markerOf(entry.node) === 'off';

/** Says which definition and which options a name stands for, in an application or in one of its modules. */
export class ResourceCatalog implements Catalog {
  readonly prefix: string;
  readonly parent?: ResourceCatalog;
  readonly scope: Scope;
  planned = new Map<string, Step>();
  /** The Bootstrap class's `_init` methods, in the order written. */
  methods: ReadonlyMap<string, Method> = new Map();
  readonly #parts: CatalogParts;
  readonly #loader: PluginLoader;
  /** By lower-case short name. */
  readonly #written = new Map<string, Entry>();
  /** Who has registered under each lower-case name. */
  readonly #types = new Map<string, Candidate>();
  readonly #clashes = new Map<string, Absence>();
  #secrets?: readonly string[];
  #scan?: Promise<unknown>;

  constructor(parts: CatalogParts) {
    this.#parts = parts;
    this.parent = parts.parent;
    this.scope = parts.scope;
    this.prefix = parts.parent ? `${parts.scope.getModuleName()}:` : '';
    this.#loader = new PluginLoader(parts.paths, parts.cache, () => this.secrets(), parts.trustDisk);
    for (const [key, node] of childrenOf(childOf(parts.root, 'resources'))) {
      const id = this.#idOf(key);
      // Modules do not nest, and `resources[] =` names nothing.
      if ((parts.parent && id === 'modules') || (node.kind === 'leaf' && node.text === '' && /^\d+$/.test(key)))
        continue;
      this.#written.set(this.#written.has(id) ? key.toLowerCase() : id, { key, node });
    }
  }

  resolvePath(path: string): string {
    return resolve(this.#parts.applicationPath, path);
  }

  secrets(): readonly string[] {
    this.#secrets ??= [...secretsIn(this.#parts.root), ...(this.parent?.secrets() ?? [])];
    return this.#secrets;
  }

  /** Forgets what was worked out from the registry, after that has changed. */
  reset(): void {
    this.planned.clear();
    this.#types.clear();
    this.#clashes.clear();
    this.#scan = undefined;
  }

  #idOf(name: string): string {
    return this.#parts.paths.split(name).short.toLowerCase();
  }

  #ownEntry(id: string): Entry | undefined {
    const { entries } = this.#parts.registry;
    return entries.has(id) ? entries.get(id) : this.#written.get(id);
  }

  /** A module's options lie over the application's. */
  entry(id: string): Entry | undefined {
    const own = this.#ownEntry(id);
    const outer = this.parent?.entry(id);
    return own?.node && outer ? { key: own.key, node: mergeResource(outer.node, own.node, id) } : (own ?? outer);
  }

  #definition(id: string): ResourceDefinition | undefined {
    return this.#parts.registry.definitions.get(id) ?? (this.parent ? this.parent.#definition(id) : undefined);
  }

  /** The plugins that this scope's own config or code switches on. */
  pluginNames(): string[] {
    const { entries, definitions } = this.#parts.registry;
    const names: string[] = [];
    const entered = new Set([...this.#written.keys(), ...entries.keys()]);
    for (const id of entered) {
      const entry = this.#ownEntry(id);
      if (entry && !isOff(entry)) names.push(entry.key);
    }
    definitions.forEach(({ type }, id) => {
      if (!entered.has(id)) names.push(type ?? id);
    });
    return names;
  }

  isConfigured(name: string): boolean {
    const id = this.#idOf(name);
    if (this.methods.has(id) || this.#parts.overrides.has(this.prefix.toLowerCase() + id)) return true;
    const own = this.#ownEntry(id);
    if (own || this.#parts.registry.entries.has(id)) return own !== undefined && !isOff(own);
    return (
      this.#parts.registry.definitions.has(id) ||
      this.#types.get(id)?.node !== undefined ||
      this.parent?.isConfigured(name) === true
    );
  }

  wants(name: string): boolean | Promise<boolean> {
    return (
      this.isConfigured(name) ||
      (!this.entry(this.#idOf(name)) && this.#learnTypes().then(() => this.isConfigured(name)))
    );
  }

  /** Whether a module's own config or code makes its resource another than the application's. */
  differs(name: string): boolean {
    const id = this.#idOf(name);
    const { registry, overrides, paths } = this.#parts;
    if (
      !this.parent ||
      this.methods.has(id) ||
      registry.definitions.has(id) ||
      overrides.has(this.prefix.toLowerCase() + id)
    )
      return true;
    if (paths.find(name, { ownOnly: true })) return true;
    const own = this.#ownEntry(id);
    if (!own) return this.#types.has(id);
    if (isOff(own) || !this.parent.isConfigured(name)) return true;
    const [ours, theirs] = [splitOptions(this.entry(id)?.node), splitOptions(this.parent.entry(id)?.node)];
    return !sameContent(ours.options, theirs.options) || !sameContent(ours.dependsOn, theirs.dependsOn);
  }

  find(name: string): Found | Promise<Found> {
    if (name.endsWith(' (plugin)')) return this.#findShadowed(name.slice(0, -' (plugin)'.length));
    if (!this.parent || this.differs(name)) return this.#ready(this.#idOf(name)) ?? this.#findPlugin(name, true);
    if (name.includes('.')) return this.#findPart(name);
    if (this.parent.isConfigured(name)) return this.parent.find(name);
    return this.#learnTypes().then(
      () => this.#byType(name.toLowerCase()) ?? (this.parent as ResourceCatalog).find(name),
    );
  }

  /** An override or a Bootstrap method: both beat any plugin. */
  #ready(id: string): Candidate | undefined {
    const plugin = this.#parts.overrides.get(this.prefix.toLowerCase() + id) ?? this.methods.get(id);
    return plugin && { ...plugin, path: ['resources', plugin.name], owner: this };
  }

  /** The plugin of that name, even if a Bootstrap method or an override beats it. */
  async findPlugin(name: string): Promise<Found> {
    return this.#findPlugin(name, false);
  }

  async #findShadowed(name: string): Promise<Found> {
    const found = await this.findPlugin(name);
    return 'reason' in found ? found : { ...found, name: `${found.name} (plugin)`, hidden: true };
  }

  #findPlugin(name: string, yieldToMethods: boolean): Found | Promise<Found> {
    const id = this.#idOf(name);
    const entry = (name === id ? undefined : this.entry(name.toLowerCase())) ?? this.entry(id);
    if (entry && isOff(entry)) {
      const path = `resources.${entry.key}`;
      const fault = {
        code: 'resource-off',
        path,
        message: `${path}: is switched off`,
        hint: `switch it on with ${path} = on, or do without it`,
      };
      return { reason: 'off', diagnostics: [faultAt(entry.node?.place, { severity: 'error', ...fault })] };
    }
    const definition = this.#definition(id);
    if (definition)
      return {
        name: definition.type ?? name,
        definition,
        source: 'code',
        node: entry?.node,
        path: ['resources', entry?.key ?? name],
        owner: this,
      };
    if (!entry && name.includes('.')) return this.#findPart(name);
    const loading = entry
      ? this.#load(entry)
      : this.#learnTypes().then(() => this.#byType(id) ?? this.#load({ key: name }));
    return loading.then((found) => ('reason' in found || !yieldToMethods ? found : this.#unlessReplaced(found)));
  }

  /** A plugin's explicit type may turn out to be the name of something that beats it. */
  #unlessReplaced(found: Candidate): Found | Promise<Found> {
    const id = found.name.toLowerCase();
    return this.#ready(id) ?? (this.#definition(id) ? this.#findPlugin(found.name, true) : found);
  }

  async #load({ key, node }: Entry): Promise<Found> {
    const plugin = await this.#loader.load(key, node?.place, () => this.#knownNames().filter((name) => name !== key));
    if ('reason' in plugin) return plugin;
    const candidate = { ...plugin, node, path: ['resources', key], owner: this };
    const earlier = this.#types.get(plugin.name.toLowerCase());
    if (earlier && (earlier.source !== plugin.source || (node && earlier.node && earlier.path[1] !== key))) {
      const absence = clash(earlier, candidate);
      if (node && earlier.node) this.#clashes.set(plugin.name.toLowerCase(), absence);
      return absence;
    }
    if (earlier?.node && !node) return earlier;
    this.#types.set(plugin.name.toLowerCase(), candidate);
    return candidate;
  }

  #byType(id: string): Found | undefined {
    return this.#clashes.get(id) ?? this.#types.get(id);
  }

  #knownNames(): string[] {
    const given = [...this.#parts.registry.definitions.values()].flatMap(({ type }) => type ?? []);
    const found = [...this.methods.values(), ...this.#types.values()].map(({ name }) => name);
    return [...given, ...found, ...(this.parent ? this.parent.#knownNames() : [])];
  }

  /** Imports the configured plugin files to learn their explicit types, passing over those that are broken. */
  #learnTypes(): Promise<unknown> {
    this.#scan ??= (async () => {
      if (this.parent) await this.parent.#learnTypes();
      for (const name of this.pluginNames()) {
        const id = this.#idOf(name);
        const entry = this.entry(id);
        if (entry && !this.#definition(id) && this.differs(name) && this.#parts.paths.find(name))
          await this.#load(entry);
      }
    })();
    return this.#scan;
  }

  /** `multidb.reports` is the map `reports` in the options of `multidb`, started by that definition's `part`. */
  async #findPart(name: string): Promise<Found> {
    const dot = name.indexOf('.');
    const whole = await this.find(name.slice(0, dot));
    if ('reason' in whole) return whole;
    const wanted = name.slice(dot + 1).toLowerCase();
    const maps = [...childrenOf(whole.node)].filter(([, node]) => node.kind === 'branch');
    const [key, node] = maps.find(([written]) => written.toLowerCase() === wanted) ?? [];
    if (!whole.definition.part || !key) {
      return this.#loader.load(name, undefined, () =>
        maps.map(([written]) => `${whole.name}.${written}`),
      ) as Promise<Absence>;
    }
    const part = {
      ...whole,
      name: `${whole.name}.${key}`,
      definition: whole.definition.part,
      node,
      path: [...whole.path, key],
    };
    const outer = whole.owner === this ? await this.parent?.find(name) : undefined;
    return outer && !('reason' in outer) && outer.definition === part.definition && sameContent(outer.node, node)
      ? outer
      : part;
  }
}

function clash(earlier: Candidate, later: Candidate): Absence {
  const describe = ({ source, path }: Candidate): string => `${source} (${path.join('.')})`;
  const message = `two plugins register as ${later.name}: ${describe(earlier)} and ${describe(later)}`;
  const fault = {
    code: 'duplicate-type',
    path: later.path.join('.'),
    message,
    hint: 'give one of them another type, or switch one off',
  };
  return {
    reason: 'broken',
    diagnostics: [faultAt((later.node ?? earlier.node)?.place, { severity: 'error', ...fault })],
  };
}
