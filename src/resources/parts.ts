import { BootwrightError } from '../diagnostics/errors.js';
import { didYouMean } from '../text/spelling.js';
import { namedIn } from './fields.js';

/** The names of the parts of `multidb` or `cachemanager`, as its dependencies. */
export function partsOf(type: string, options: object): string[] {
  return namedIn(options).map(([key]) => `${type}.${key}`);
}

/** The values of those parts, by their own names in any letter case. */
export class Parts<Value> {
  readonly #type: string;
  readonly #values: readonly (readonly [string, Value])[];
  readonly #defaultName: string | undefined;

  constructor(type: string, deps: object, defaultName?: string) {
    const prefix = `${type}.`;
    this.#type = type;
    this.#values = Object.entries(deps).flatMap(([name, value]) =>
      name.startsWith(prefix) ? [[name.slice(prefix.length), value] as const] : [],
    );
    this.#defaultName = defaultName;
  }

  names(): string[] {
    return this.#values.map(([name]) => name);
  }

  find(name: string): Value | undefined {
    return this.#values.find(([known]) => known.toLowerCase() === name.toLowerCase())?.[1];
  }

  get(name = this.#defaultName ?? 'default'): Value {
    const value = this.find(name);
    if (value !== undefined) return value;
    throw new BootwrightError({
      code: 'unknown-resource',
      message: `${this.#type} has no ${JSON.stringify(name)}; it has: ${this.names().join(', ') || 'nothing'}`,
      hint: didYouMean(name, this.names()) ?? `configure it under resources.${this.#type}`,
    });
  }
}
