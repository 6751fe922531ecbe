import { requireTag, tagOf } from '../locale/tags.js';
import type { Library } from './library.js';

/** A map for `{name}` and `%name%`, or a list for `%s`, `%d` and `%1$s`. */
export type Values = Readonly<Record<string, unknown>> | readonly unknown[];

type LocaleName = string | Intl.Locale;

const PLACEHOLDER = /\{(\w+)\}|%([A-Za-z_]\w+)%|%(?:(\d+)\$)?(?:\.(\d{1,2}))?([sdf%])/g;
const MOST_CHAINS = 1000;

/** In one pass, so that a value which looks like a placeholder stays as it is. */
function fill(text: string, named: object, listed: readonly unknown[]): string {
  let next = 0;
  return text.replace(PLACEHOLDER, (whole, braced, between, position, digits, kind) => {
    const name: string | undefined = braced ?? between;
    if (name) return Object.hasOwn(named, name) ? String(Reflect.get(named, name)) : whole;
    if (kind === '%') return listed.length > 0 ? '%' : whole;
    const index = position ? Number(position) - 1 : next++;
    if (index >= listed.length) return whole;
    return kind === 'f' ? Number(listed[index]).toFixed(Number(digits ?? 6)) : String(listed[index]);
  });
}

const isLocale = (value: unknown): value is LocaleName => typeof value === 'string' || value instanceof Intl.Locale;

export class Translator {
  readonly #library: Library;
  readonly #onMiss: ((id: string, locale: string) => void) | undefined;
  readonly #chains = new Map<string, readonly string[]>();
  #locale: string;

  /** @internal */
  constructor(library: Library, locale: string, onMiss?: (id: string, locale: string) => void) {
    this.#library = library;
    this.#locale = locale;
    this.#onMiss = onMiss;
  }

  #chainOf(locale: LocaleName): readonly string[] {
    const name = String(locale);
    // Locales may come from outside, in any number.
    if (this.#chains.size > MOST_CHAINS) this.#chains.clear();
    const chain = this.#chains.get(name) ?? this.#library.chainOf(requireTag(name));
    this.#chains.set(name, chain);
    return chain;
  }

  #text(id: string, otherwise: string, count?: number, given?: Values | LocaleName, last?: LocaleName): string {
    const [values, locale = this.#locale] = isLocale(given) ? [undefined, given] : [given, last];
    const found = this.#library.find(this.#chainOf(locale), id, count);
    if (found === undefined) this.#onMiss?.(id, String(locale));
    const text = found ?? otherwise;
    if (values === undefined && count === undefined) return text;
    const counted = count === undefined ? [] : [count];
    const named = { ...(count !== undefined && { count }), ...values };
    return fill(text, named, Array.isArray(values) ? values : counted);
  }

  /** The text of `id`, or `id` itself if no locale has one. A `count` among the values picks the plural form. */
  translate(id: string, locale?: LocaleName): string;
  translate(id: string, values: Values | undefined, locale?: LocaleName): string;
  translate(id: string, values?: Values | LocaleName, locale?: LocaleName): string {
    const count = (values as { count?: unknown } | undefined)?.count;
    return this.#text(id, id, typeof count === 'number' ? count : undefined, values, locale);
  }

  /** As gettext's `ngettext`, with `count` put in for `%d` and `{count}`. */
  plural(singular: string, plural: string, count: number, locale?: LocaleName): string;
  plural(singular: string, plural: string, count: number, values: Values | undefined, locale?: LocaleName): string;
  plural(singular: string, plural: string, count: number, values?: Values | LocaleName, locale?: LocaleName): string {
    return this.#text(singular, count === 1 ? singular : plural, count, values, locale);
  }

  isTranslated(id: string, locale: LocaleName = this.#locale): boolean {
    return this.#library.find(this.#chainOf(locale), id) !== undefined;
  }

  /** Whether there is a catalogue in the language of `locale`. */
  isAvailable(locale: LocaleName): boolean {
    const tag = tagOf(String(locale));
    return tag !== undefined && this.#library.kinOf(tag).length > 0;
  }

  /** The locales that have a catalogue. */
  getList(): string[] {
    return this.#library.locales();
  }

  getLocale(): string {
    return this.#locale;
  }

  /** For everyone who uses this translator. Work that overlaps should use `withLocale`. */
  setLocale(locale: LocaleName): this {
    this.#locale = requireTag(locale);
    return this;
  }

  withLocale(locale: LocaleName): Translator {
    return new Translator(this.#library, requireTag(locale), this.#onMiss);
  }
}
