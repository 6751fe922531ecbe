import type { ResourceNames } from '../contract/scope.js';
import { type Diagnostic, distinctFaults } from '../diagnostics/diagnostic.js';
import { ConfigError } from '../diagnostics/errors.js';
import type { Step } from '../plan/catalog.js';
import { Planner } from '../plan/planner.js';
import type { Setup } from './setup.js';

/** Resources that start together. One phase begins when the one before it is up; that order is no edge. */
export interface Phase {
  readonly setup: Setup;
  readonly steps: readonly Step[];
  /** The phase is "all plugins of the scope", which a Bootstrap method may add to before it begins. */
  readonly isRest?: boolean;
}

/** Turns a `ConfigError` into diagnostics, so that one broken module does not hide the faults of the others. */
async function collecting<Result>(planner: Planner, work: () => Promise<Result[]>): Promise<Result[]> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    // Each module of a circle finds it, at another line.
    const isNew = ({ code, message }: Diagnostic): boolean =>
      code !== 'dependency-cycle' || !planner.diagnostics.some((known) => known.message === message);
    planner.report(error.diagnostics.filter(isNew));
    return [];
  }
}

export function planRest(planner: Planner, { catalog }: Setup): Promise<Step[]> {
  return planner.add(catalog, catalog.pluginNames());
}

/** A Bootstrap's methods one by one, then the remaining plugins; for a module, after the modules that it needs. */
async function planEverything(planner: Planner, start: Setup, seen: Set<Setup>): Promise<Phase[]> {
  const phases: Phase[] = [];
  const needed = await collecting(planner, () => start.withDependencies());
  for (const setup of needed.length > 0 ? needed : [start]) {
    if (seen.has(setup)) continue;
    seen.add(setup);
    planner.report(setup.diagnostics);
    for (const { name } of setup.catalog.methods.values())
      phases.push({ setup, steps: await planner.add(setup.catalog, [name]) });
    phases.push({ setup, steps: await planRest(planner, setup), isRest: true });
  }
  return phases;
}

/**
 * Plans one `bootstrap(names)`. The `modules` resource starts the modules from its `init`, so they are planned here
 * too, and nothing starts unless they are sound; with `lazyModules`, also where they would start on demand.
 */
export async function planCall(
  planner: Planner,
  setup: Setup,
  names: ResourceNames | undefined,
  lazyModules = false,
): Promise<Phase[]> {
  const seen = new Set<Setup>();
  const phases =
    names === undefined
      ? await planEverything(planner, setup, seen)
      : [{ setup, steps: await planner.add(setup.catalog, [names].flat().map(String)) }];
  const modules = planner.steps.get('modules');
  if (
    modules &&
    modules.candidate.source !== 'override' &&
    (lazyModules || !(modules.options as { lazy?: unknown } | undefined)?.lazy)
  ) {
    for (const { name } of setup.modules.all())
      await collecting(planner, async () => planEverything(planner, await setup.module(name), seen));
  }
  return phases;
}

/** Plans the plugin called `name`, even where a Bootstrap method has replaced it. It is started as `wanted`. */
export async function planPlugin({ catalog, config }: Setup, name: string): Promise<{ wanted: string; step?: Step }> {
  const wanted = catalog.methods.has(name.toLowerCase()) ? `${name} (plugin)` : name;
  const planner = new Planner('error', true);
  const [step] = await planner.add(catalog, [wanted]);
  refuseFaults(planner, config.environment);
  return { wanted, step };
}

export function refuseFaults(planner: Planner, environment: string): void {
  if (planner.failed)
    throw new ConfigError(distinctFaults(planner.diagnostics).map((found) => ({ ...found, environment })));
}
