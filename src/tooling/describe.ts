import type { ConfigPaths } from '../config/layers.js';
import type { Finder } from '../discovery/finder.js';
import type { Setup } from '../discovery/setup.js';
import type { Binding } from '../plan/binding.js';
import { pluginNames } from '../plan/catalog.js';
import { referencedBy } from '../plan/references.js';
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
  const add = async (finder: Finder, name: string): Promise<void> => {
    const found = await finder.findPlugin(undefined, name);
    if ('reason' in found || plugins.has(found.name.toLowerCase())) return;
    plugins.set(found.name.toLowerCase(), found);
    const referenced = [...referencedBy([found.definition])].map(({ type }) => type);
    for (const other of [found.uses ?? [], referenced].flat()) await add(finder, other);
  };
  for (const environment of survey.environments) {
    const finder = await survey.kernelFor(environment).load(undefined);
    const setup = finder.setupOf(undefined);
    setups.push(setup);
    for (const name of [...pluginNames(setup), ...setup.definitions.keys(), ...setup.paths.names(), ...more]) {
      await add(finder, name);
    }
  }
  return { setups, plugins: [...plugins.values()].sort((a, b) => (a.name < b.name ? -1 : 1)) };
}
