import { type ConfigInspector, inspectConfig } from '../index.js';
import { layersOf, loadOptionsOf, type Settings } from './settings.js';

/** Resolvers are called only where their values will be shown, or for the path that is `explained`. */
export function inspect(environment: string, settings: Settings, explained?: string): Promise<ConfigInspector> {
  return inspectConfig(environment, layersOf(settings), {
    ...loadOptionsOf(settings),
    module: settings.module,
    fetchSecrets: explained ?? settings.showSecrets === true,
    importPlugins: !settings.showSecrets,
  });
}
