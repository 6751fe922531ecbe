// The application's `<name>.resources.frontController` keys, for a name that has controllers and is no module of the
// application: `default`, a key of `controllerDirectory`, or any folder while `resources.modules` is off.
import type { Scope } from '../../contract/scope.js';
import { prefixesOf } from '../../text/names.js';
import { type FrontOptions, type PluginEntry, pluginsOf } from './options.js';

/** The paths under which such keys are written. */
export function keysOf(app: Scope, names: readonly string[]): string[] {
  const spellings = new Set(names.flatMap(prefixesOf));
  return [...spellings].map((name) => `${name}.resources.frontController`).filter((keys) => app.hasOption(keys));
}

/** No schema has read them, so a value may be of any type. */
export function entriesAt(app: Scope, keys: string): PluginEntry[] {
  const given: unknown = app.getOption(`${keys}.plugins`) ?? {};
  const plugins = Object.values(typeof given === 'object' ? { ...given } : [given]).map((entry: unknown) => {
    if (typeof entry !== 'object' || entry === null) return String(entry);
    const { class: name, stackindex, options } = Object.fromEntries(inLowerCase(entry));
    const index = Number.parseFloat(String(stackindex));
    return { class: String(name), stackIndex: Number.isNaN(index) ? undefined : index, options };
  });
  return pluginsOf({ plugins }).map((entry) => ({ ...entry, path: [], keys }));
}

const inLowerCase = (map: object): [string, unknown][] =>
  Object.entries(map).map(([key, value]) => [key.toLowerCase(), value]);

const OPTIONS = [
  'defaultControllerName',
  'defaultAction',
  'throwExceptions',
  'noErrorHandler',
  'noViewRenderer',
  'params',
];

export function optionsAt(app: Scope, keys: string): FrontOptions {
  const given: unknown = app.getOption(keys);
  const spell = (key: string): string => OPTIONS.find((name) => name.toLowerCase() === key.toLowerCase()) ?? key;
  return Object.fromEntries(
    Object.entries(typeof given === 'object' ? { ...given } : {}).map(([key, value]) => [spell(key), value]),
  );
}
