export type ConfigFormat = 'ini' | 'plain-ini' | 'yaml' | 'json' | 'xml';

export interface ConfigFileOptions {
  /** A missing file is no error. */
  readonly optional?: boolean;
  /** By default the format follows the extension. */
  readonly format?: ConfigFormat;
  /** The file has no environments: its sections or top-level maps are keys. */
  readonly flat?: boolean;
}

const KIND = Symbol.for('bootwright.layer');

export interface ConfigFile extends ConfigFileOptions {
  readonly [KIND]: 'file';
  readonly path: string | URL;
}

export interface ConfigSettings {
  readonly [KIND]: 'settings';
  readonly settings: readonly string[];
}

/** A path, a file URL, `configFile(…)`, `configSettings(…)`, or a plain object: a tree with no environments. */
export type ConfigLayer = string | URL | ConfigFile | ConfigSettings | object;

export type ConfigPaths = ConfigLayer | readonly ConfigLayer[];

export function configFile(path: string | URL, options: ConfigFileOptions = {}): ConfigFile {
  return { ...options, [KIND]: 'file', path };
}

/** A layer of `path=value` settings, as `--set` takes them. */
export function configSettings(settings: readonly string[]): ConfigSettings {
  return { [KIND]: 'settings', settings };
}

export function asFile(layer: ConfigLayer): ConfigFile | undefined {
  if (typeof layer === 'string' || layer instanceof URL) return configFile(layer);
  return (layer as Partial<ConfigFile> | undefined)?.[KIND] === 'file' ? (layer as ConfigFile) : undefined;
}

export function isSettings(layer: ConfigLayer): layer is ConfigSettings {
  return (layer as Partial<ConfigSettings> | undefined)?.[KIND] === 'settings';
}
