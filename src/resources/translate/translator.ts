import { requireTag, tagOf } from '../locale/tags.js';
import type { Message } from './catalogue.js';
import { fill } from './fill.js';
import type { Library } from './library.js';

/** A map for `{name}` and `%name%`, or a list for `%s`, `%05d` and whatever else PHP's `sprintf` takes. */
export type Values = Readonly<Record<string, unknown>> | ReadonlyMap<string, unknown> | readonly unknown[];

/** An id, or Zend's list for a plural: the forms, the count, and the language of those forms if it is not English. */
export type MessageId = string | readonly (string | number)[];

type LocaleName = string | Intl.Locale;

const MOST_CHAINS = 1000;

/** A database may give a count as text. */
function countIn(value: unknown): number | undefined {
  const isNumeric = typeof value === 'bigint' || (typeof value === 'string' && /^-?\d+(?:\.\d+)?$/.test(value));
  return typeof value === 'number' || isNumeric ? Number(value) : undefined;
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
    const [values, wanted] = isLocale(given) ? [undefined, given] : [given ?? undefined, last];
    const locale = wanted ?? this.#locale;
    const found = this.#library.find(this.#chainOf(locale), id, count === undefined ? undefined : Number(count));
    if (found === undefined) this.#onMiss?.(id, String(locale));
    const text = found ?? otherwise;
    return values === undefined && count === undefined ? text : fill(text, values, count);
  }

  /** The text of `id`, or `id` itself if no locale has one. A `count` among the values picks the plural form. */
  translate(id: MessageId, locale?: LocaleName): string;
  translate(id: MessageId, values: Values | undefined, locale?: LocaleName): string;
  translate(id: MessageId, values?: Values | LocaleName, locale?: LocaleName): string {
    if (Array.isArray(id) && id.length > 2) {
      const [last, language] = countIn(id.at(-1)) === undefined ? [-2, String(id.at(-1))] : [-1, 'en'];
      const [forms, count] = [id.slice(0, last).map(String), Number(id.at(last))];
      if (forms.length < 2) return this.plural(`${id[0]}`, `${id[1]}`, id[2] as number, values as Values, locale);
      const otherwise = this.#library.formOf({ message: forms }, requireTag(language), count) ?? '';
      return this.#text(forms[0] as string, otherwise, count, values, locale);
    }
    // An id may be a number, such as that of an error.
    const text = String((Array.isArray(id) ? id[0] : id) ?? '');
    const count = values instanceof Map ? values.get('count') : (values as { count?: unknown } | undefined)?.count;
    return this.#text(text, text, countIn(count), values, locale);
  }

  /** Zend's short name for `translate`. */
  _(id: MessageId, locale?: LocaleName): string {
    return this.translate(id, locale);
  }

  /** As gettext's `ngettext`, with `count` put in for `%d` and `{count}`. */
  plural(singular: string, plural: string, count: number, locale?: LocaleName): string;
  plural(singular: string, plural: string, count: number, values: Values | undefined, locale?: LocaleName): string;
  plural(singular: string, plural: string, count: number, values?: Values | LocaleName, locale?: LocaleName): string {
    return this.#text(singular, countIn(count) === 1 ? singular : plural, count, values, locale);
  }

  /** With `original`, only a catalogue of that very locale counts. */
  isTranslated(id: string, locale?: LocaleName): boolean;
  isTranslated(id: string, original: boolean, locale?: LocaleName): boolean;
  isTranslated(id: string, second?: boolean | LocaleName, third?: LocaleName): boolean {
    const locale = (isLocale(second) ? second : third) ?? this.#locale;
    return this.#library.find(second === true ? [requireTag(locale)] : this.#chainOf(locale), String(id)) !== undefined;
  }

  /** Every text that there is for `locale`, by its id. */
  getMessages(locale: LocaleName = this.#locale): Record<string, Message> {
    return this.#library.messagesOf(this.#chainOf(locale));
  }

  getMessageIds(locale?: LocaleName): string[] {
    return Object.keys(this.getMessages(locale));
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
