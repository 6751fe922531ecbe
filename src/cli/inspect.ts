import { type ConfigInspector, inspectConfig } from '../index.js';
import { layersOf, loadOptionsOf, type Settings } from './settings.js';

export function inspect(environment: string, settings: Settings): Promise<ConfigInspector> {
  return inspectConfig(environment, layersOf(settings), {
    ...loadOptionsOf(settings),
    module: settings.module,
    importPlugins: !settings.showSecrets,
  });
}
