import { unsetValues } from '../config/expand.js';
import type { ConfigNode } from '../config/node.js';
import { maskOnInspect } from '../config/plain.js';
import type { OptionsContext } from '../contract/scope.js';
import { isError, type Severity } from '../diagnostics/diagnostic.js';
import { type PluginCache, PluginLoader } from '../discovery/plugin-loader.js';
import { type Catalog, entryNamed, type Plugin } from '../plan/catalog.js';
import { type Checked, checkResource } from '../plan/check-resource.js';
import { type Plan, plan, type Request, type Unchecked } from '../plan/plan.js';
import { type Lookup, type Resolved, resolvePlugin } from '../plan/resolve.js';
import type { StepOrigin } from '../plan/step.js';
import type { Setup } from './setup.js';

export interface PlannerOptions {
  readonly plugins: PluginCache;
  /** Under `--no-files`, what is not on this disk may be on the server's. */
  readonly trustDisk: boolean;
  /** What an unset variable counts as. */
  readonly unset: Severity;
  contextOf(setup: Setup, name: string, options: unknown, origin: Pick<StepOrigin, 'node'>): OptionsContext;
  /** Runs a plugin's `check` while the scopes answer from `setup`, which in a reload is not yet in force. */
  reading(setup: Setup, work: () => void): void;
}

/** Gets what `plan` says that it lacks, from the disk, the resolvers and the schemas, and keeps that for the next plan. */
export class Planner {
  readonly #options: PlannerOptions;
  readonly #checks = new WeakMap<Catalog, Map<string, Checked>>();

  constructor(options: PlannerOptions) {
    this.#options = options;
  }

  /** One that shares no checked options with this one. */
  fork(unset: Severity): Planner {
    return new Planner({ ...this.#options, unset });
  }

  async plan(root: Setup, requests: readonly Request[]): Promise<Plan> {
    for (;;) {
      const result = plan(requests, this.#checks, this.#options.unset);
      const areSure = await this.#find(root, result.lookups);
      if (areSure) await this.#checkAll(root, result.unchecked);
      if (result.lookups.length + result.unchecked.length > 0) continue;
      if (result.diagnostics.some(isError)) this.#forgetFaults(root);
      return result;
    }
  }

  /** The plan as far as it is known without an import. */
  guess(root: Setup, request: Request): Plan {
    for (;;) {
      const result = plan([request], this.#checks);
      if (!findOwnFiles(root, result.lookups)) return result;
    }
  }

  /** The plugin of a name, even if an override or a Bootstrap method beats it. Its options are not checked. */
  async findPlugin(setup: Setup, name: string): Promise<Resolved> {
    for (;;) {
      const lookups: Lookup[] = [];
      const found = resolvePlugin(setup.catalog, name, lookups);
      if (lookups.length === 0) return found;
      await this.#find(setup, lookups);
    }
  }

  /**
   * Each kind of lookup may rest on a guess about the kind before it, so only the first kind is done: nothing is
   * imported that is not needed. Gives whether the plan made no such guess.
   */
  async #find(root: Setup, lookups: readonly Lookup[]): Promise<boolean> {
    if (findOwnFiles(root, lookups)) return false;
    const types = lookups.filter(({ kind }) => kind === 'type');
    for (const { kind, catalog, key, place } of types.length > 0 ? types : lookups) {
      const setup = root.of(catalog.module) as Setup;
      const { plugins } = setup.findings;
      if (plugins.get(key) || (kind === 'type' && plugins.has(key))) continue;
      const loader = new PluginLoader(setup.paths, this.#options.plugins, setup.secrets.mask, this.#options.trustDisk);
      const isSearched = kind === 'plugin' || setup.paths.find(key);
      const found = isSearched
        ? await loader.load(key, place, () => namesIn(catalog).filter((name) => name !== key))
        : undefined;
      if (plugins.get(key)) continue;
      // The findings are in the order of finding.
      plugins.delete(key);
      plugins.set(key, found);
    }
    return types.length === 0;
  }

  /** The secrets are fetched side by side, so that a store that hangs costs its time limit once. */
  async #checkAll(root: Setup, all: readonly Unchecked[]): Promise<void> {
    const fetching = this.#options.unset === 'error' ? all.map(({ binding }) => root.withSecrets(binding.node)) : [];
    const nodes = await Promise.all(fetching);
    for (const [index, unchecked] of all.entries()) await this.#check(root, unchecked, nodes[index]);
  }

  async #check(root: Setup, { catalog, id, name, binding: written }: Unchecked, node?: ConfigNode): Promise<void> {
    const binding = node ? { ...written, node } : written;
    const checks = this.#checks.get(catalog) ?? new Map<string, Checked>();
    this.#checks.set(catalog, checks);
    if (checks.has(id)) return;
    const setup = root.of(catalog.module) as Setup;
    const { reading, contextOf } = this.#options;
    const checked = await checkResource(binding, setup.secrets, (options, run) =>
      reading(setup, () => run(contextOf(setup, name, options, binding))),
    );
    maskOnInspect(checked.options, setup.secrets, binding.node, binding.path);
    checks.set(id, node ? { ...checked, node } : checked);
  }

  /** So that the same call can be made again once a file or a store has been put right. */
  #forgetFaults(root: Setup): void {
    for (const { findings, catalog } of root.all()) {
      for (const [key, found] of findings.plugins) {
        if (!found || !('reason' in found)) continue;
        // A configured file that is broken is imported again only by those who need it, not for its type.
        if (entryNamed(catalog, key)) findings.plugins.set(key, undefined);
        else findings.plugins.delete(key);
      }
      const checks = this.#checks.get(catalog);
      for (const [id, { diagnostics, node }] of checks ?? [])
        if (diagnostics.some(isError) || unsetValues(node, [], 'error').length > 0) checks?.delete(id);
    }
  }
}

/** Gives whether there were any to look up. */
function findOwnFiles(root: Setup, lookups: readonly Lookup[]): boolean {
  const wanted = lookups.filter(({ kind }) => kind === 'own-file');
  for (const { catalog, key } of wanted) {
    const { findings, paths } = root.of(catalog.module) as Setup;
    findings.ownFiles.set(key, paths.find(key, { ownOnly: true }) !== undefined);
  }
  return wanted.length > 0;
}

/** For a spelling hint: the names of code, methods and the plugins found so far. */
export function namesIn({ definitions, methods, findings, parent }: Catalog): string[] {
  const found = [...findings.plugins.values()].filter(
    (plugin): plugin is Plugin => plugin !== undefined && 'name' in plugin,
  );
  return [
    ...[...definitions].map(([id, { type = id }]) => type),
    ...[...methods.values(), ...found].map(({ name }) => name),
    ...(parent ? namesIn(parent) : []),
  ];
}
