import type { Kernel } from '../application/kernel.js';
import type { Setup } from '../discovery/setup.js';
import type { ConfigPaths } from '../config/layers.js';
import { pluginNames } from '../plan/catalog.js';
import { referencedBy } from '../plan/references.js';
import type { Binding } from '../plan/resolve.js';
import { surveyEnvironments, type ValidateOptions } from './survey.js';

export interface Description {
  /** The application's setup in each environment. */
  readonly setups: readonly Setup[];
  /** Every plugin that it could start: given in code, configured anywhere, or only lying in `pluginPaths`. */
  readonly plugins: readonly Binding[];
}

/** What is broken is passed over: `validate` reports that. */
export async function describeApplication(
  configPaths: ConfigPaths,
  options: ValidateOptions,
  more: readonly string[] = [],
): Promise<Description> {
  const survey = await surveyEnvironments(configPaths, options);
  const setups: Setup[] = [];
  const plugins = new Map<string, Binding>();
  const add = async (kernel: Kernel, setup: Setup, name: string): Promise<void> => {
    const found = await kernel.planner.findPlugin(setup, name);
    if ('reason' in found || plugins.has(found.name.toLowerCase())) return;
    plugins.set(found.name.toLowerCase(), found);
    const referenced = [...referencedBy([found.definition])].map(({ type }) => type);
    for (const other of [found.uses ?? [], referenced].flat()) await add(kernel, setup, other);
  };
  for (const environment of survey.environments) {
    const kernel = survey.kernelFor(environment);
    const setup = await kernel.load();
    setups.push(setup);
    for (const name of [
      ...pluginNames(setup.catalog),
      ...setup.catalog.definitions.keys(),
      ...setup.paths.names(),
      ...more,
    ]) {
      await add(kernel, setup, name);
    }
  }
  return { setups, plugins: [...plugins.values()].sort((a, b) => (a.name < b.name ? -1 : 1)) };
}
