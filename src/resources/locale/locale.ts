import { requireTag } from './tags.js';

const SHOWS_DATE_OR_TIME = /^(?:dateStyle|timeStyle|weekday|era|year|month|day|hour|minute|second)$/;

/** An `Intl.Locale`, which any `Intl` function takes, with the application's time zone and the usual formats. */
export class Locale extends Intl.Locale {
  readonly timeZone: string;
  readonly #formats = new Map<string, unknown>();

  /** @internal */
  constructor(tag: string, timeZone: string | undefined) {
    super(tag);
    this.timeZone = new Intl.DateTimeFormat(tag, { timeZone }).resolvedOptions().timeZone;
  }

  /** Making a format costs many times as much as using it. */
  #format<Format, Options>(Kind: new (tag: string, options: Options) => Format, options: Options): Format {
    const key = Kind.name + JSON.stringify(options);
    if (!this.#formats.has(key)) this.#formats.set(key, new Kind(String(this), options));
    return this.#formats.get(key) as Format;
  }

  formatNumber(number: number | bigint, options: Intl.NumberFormatOptions = {}): string {
    return this.#format(Intl.NumberFormat, options).format(number);
  }

  formatCurrency(amount: number | bigint, currency: string): string {
    return this.formatNumber(amount, { style: 'currency', currency });
  }

  formatDate(date: Date | number | string, options: Intl.DateTimeFormatOptions = {}): string {
    const style = Object.keys(options).some((key) => SHOWS_DATE_OR_TIME.test(key))
      ? {}
      : { dateStyle: 'medium' as const };
    return this.#format(Intl.DateTimeFormat, { timeZone: this.timeZone, ...style, ...options }).format(new Date(date));
  }

  /** For `sort`. */
  readonly compare = (a: string, b: string): number => this.#format(Intl.Collator, {}).compare(a, b);

  /** Another locale in the same time zone, such as that of one customer. */
  withLocale(locale: string | Intl.Locale): Locale {
    return new Locale(requireTag(locale), this.timeZone);
  }
}
