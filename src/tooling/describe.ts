import type { Setup } from '../application/setup.js';
import type { ConfigPaths } from '../config/layers.js';
import type { Candidate } from '../plan/catalog.js';
import { surveyEnvironments, type ValidateOptions } from './survey.js';

export interface Description {
  /** The application's setup in each environment. */
  readonly setups: readonly Setup[];
  /** Every plugin that it could start: given in code, configured anywhere, or only lying in `pluginPaths`. */
  readonly plugins: readonly Candidate[];
}

/** What is broken is passed over: `validate` reports that. */
export async function describeApplication(
  configPaths: ConfigPaths,
  options: ValidateOptions,
  more: readonly string[] = [],
): Promise<Description> {
  const survey = await surveyEnvironments(configPaths, options);
  const setups: Setup[] = [];
  const plugins = new Map<string, Candidate>();
  for (const environment of survey.environments) {
    const setup = await survey.kernelFor(environment).setupOf(undefined);
    setups.push(setup);
    for (const name of [...setup.catalog.pluginNames(), ...setup.paths.names(), ...more]) {
      const found = await setup.catalog.findPlugin(name);
      if (!('reason' in found) && !plugins.has(found.name.toLowerCase())) plugins.set(found.name.toLowerCase(), found);
    }
  }
  return { setups, plugins: [...plugins.values()].sort((a, b) => (a.name < b.name ? -1 : 1)) };
}
