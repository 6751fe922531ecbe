import { isDeepStrictEqual } from 'node:util';
import { warner } from '../warnings.js';
import type { Area } from './area.js';
import { loadPlugins } from './check.js';
import type { Front } from './front.js';
import { entriesAt, keysOf, optionsAt } from './keys.js';
import { type FrontOptions, paramsOf } from './options.js';
import type { Plugin } from './plugins.js';

/** What the keys of a name that is no module set. */
export interface Keyed {
  readonly options: FrontOptions;
  readonly plugins: readonly Plugin[];
  readonly configuredParams: ReadonlyMap<string, unknown>;
}

async function load({ context }: Front, all: readonly string[]): Promise<Keyed> {
  const scope = context.app.getApplication();
  const options: FrontOptions = Object.assign({}, ...all.map((keys) => optionsAt(scope, keys)));
  const entries = all.flatMap((keys) => entriesAt(scope, keys));
  return {
    options,
    configuredParams: paramsOf(options),
    plugins: await loadPlugins(context, entries, warner(context)),
  };
}

const loaded = new WeakMap<Area, { readonly written: unknown; readonly keyed: Promise<Keyed> }>();

/** What is set for the actions of `area`. They are read each time: a reload changes them and restarts nothing. */
export function keyedOf(front: Front, area: Area): Promise<Keyed> | undefined {
  const scope = front.scope.getApplication();
  const all = keysOf(scope, front.areas.plainNamesOf(area));
  if (all.length === 0) return undefined;
  const written = all.map((keys) => scope.getOption(keys));
  const known = loaded.get(area);
  if (known && isDeepStrictEqual(known.written, written)) return known.keyed;
  const keyed = load(front, all);
  loaded.set(area, { written, keyed });
  keyed.catch(() => loaded.delete(area));
  return keyed;
}
