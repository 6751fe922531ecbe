import { isDeepStrictEqual } from 'node:util';
import type { Scope } from '../../contract/scope.js';
import type { Area } from './area.js';
import { extendArea } from './areas.js';
import { type Front, ownFrontOf } from './front.js';
import { type Keyed, keyedOf } from './keyed.js';
import type { FrontOptions } from './options.js';
import type { Plugin } from './plugins.js';
import { registeredIn } from './registrations.js';

/** What a module sets comes first. What it only inherits does not hide what has been set on the application's since. */
export function paramOf(outer: Front, own: Front | undefined, name: string): unknown {
  if (own?.setParams.has(name)) return own.setParams.get(name);
  const inherited = outer.configuredParams.get(name);
  if (own?.configuredParams.has(name) && !isDeepStrictEqual(own.configuredParams.get(name), inherited))
    return own.configuredParams.get(name);
  return outer.setParams.has(name) ? outer.setParams.get(name) : inherited;
}

export const isOn = (value: unknown): boolean => !/^(?:|0|false|off|no)$/i.test(String(value ?? ''));

const extended = new WeakMap<Front, { readonly from: Area; readonly area: Area }>();

function areaUnder(own: Front, from: Area): Area {
  const known = extended.get(own);
  const area = known?.from === from ? known.area : extendArea(from, own.context);
  extended.set(own, { from, area });
  return area;
}

/** What applies to the actions of one module: the application's settings, and over them the module's. */
export class Settings {
  /** Nothing, for a request that names no module. The application's settings apply to that. */
  readonly area: Area | undefined;
  readonly scope: Scope;
  readonly options: FrontOptions;
  readonly #outer: Front;
  readonly #own: Front | undefined;
  readonly #keyed: Keyed | undefined;
  readonly #ownPlugins: readonly Plugin[];

  constructor(outer: Front, area?: Area, own?: Front, keyed?: Keyed) {
    this.#outer = outer;
    this.#own = own;
    this.#keyed = own ? undefined : keyed;
    this.area = area && own ? areaUnder(own, area) : area;
    this.scope = area?.settings.scope ?? outer.scope;
    const { options } = (own ?? outer).context;
    this.options = this.#keyed ? { ...options, ...this.#keyed.options } : options;
    const isInherited = ({ source, options }: Plugin): boolean =>
      outer.plugins.some((other) => other.source === source && isDeepStrictEqual(other.options, options));
    this.#ownPlugins = [...(keyed?.plugins ?? []), ...(own?.plugins ?? [])].filter((plugin) => !isInherited(plugin));
  }

  /** Starts the area's module, unless that is up: only then are its plugins known. */
  static async start(outer: Front, area: Area, lifetime: AbortSignal): Promise<Settings> {
    const { scope } = area.settings;
    const keyed = await keyedOf(outer, area);
    if (scope.getModuleName() === undefined) return new Settings(outer, area, undefined, keyed);
    lifetime.throwIfAborted();
    await scope.bootstrap(undefined, { restart: false });
    lifetime.throwIfAborted();
    return new Settings(outer, area, await ownFrontOf(scope), keyed);
  }

  getParam(name: string): unknown {
    const params = this.#keyed?.configuredParams;
    return params?.has(name) ? params.get(name) : paramOf(this.#outer, this.#own, name);
  }

  /** Zend reads these from its params, so either place will do. */
  isOn(name: 'throwExceptions' | 'noErrorHandler' | 'noViewRenderer'): boolean {
    return isOn(this.getParam(name) ?? this.options[name]);
  }

  /** In the order in which they were added. A module can add plugins, and take none away. */
  plugins(lifetimes: readonly AbortSignal[]): Plugin[] {
    const seen = new Set<object>();
    const registered = (scope: Scope): Plugin[] =>
      lifetimes
        .flatMap((lifetime) => registeredIn(scope, lifetime))
        .filter(({ source }) => !seen.has(source) && seen.add(source));
    return [...this.#outer.plugins, ...registered(this.#outer.scope), ...this.#ownPlugins, ...registered(this.scope)];
  }
}
