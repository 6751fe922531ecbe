import { CATEGORIES, type Catalogue, type Message } from './catalogue.js';

interface Shelved {
  readonly message: Message;
  readonly formOf?: Catalogue['formOf'];
}

/** `de-AT`, then `de`. */
function lineageOf(tag: string): string[] {
  return tag.split('-').map((_, dropped, parts) => parts.slice(0, parts.length - dropped).join('-'));
}

/** Every text of every locale, and the order in which locales stand in for each other. */
export class Library {
  readonly #shelves = new Map<string, Map<string, Shelved>>();
  readonly #rules = new Map<string, { rules: Intl.PluralRules; listed: string[] }>();
  readonly #fallbacks: readonly string[];
  readonly #routes: ReadonlyMap<string, string>;

  constructor(fallbacks: readonly string[], routes: ReadonlyMap<string, string>) {
    this.#fallbacks = fallbacks;
    this.#routes = routes;
  }

  add(locale: string, { messages, formOf }: Catalogue): void {
    const shelf = this.#shelves.get(locale) ?? new Map<string, Shelved>();
    this.#shelves.set(locale, shelf);
    // An empty text is one that has not been translated yet.
    for (const [id, message] of messages) if (Object.values(message).some(Boolean)) shelf.set(id, { message, formOf });
  }

  locales(): string[] {
    return [...this.#shelves.keys()];
  }

  /** The locale itself, its language, and then that language as other regions write it in the same script. */
  kinOf(tag: string): string[] {
    const writing = (locale: string): string => {
      const { language, script } = new Intl.Locale(locale).maximize();
      return `${language}-${script}`;
    };
    const kin = this.locales().filter((locale) => writing(locale) === writing(tag));
    return [...new Set([...lineageOf(tag).filter((locale) => kin.includes(locale)), ...kin])];
  }

  chainOf(tag: string): string[] {
    const wanted = new Set([tag]);
    for (const locale of wanted) for (const own of lineageOf(locale)) wanted.add(this.#routes.get(own) ?? tag);
    return [...new Set([...wanted, ...this.#fallbacks].flatMap((locale) => this.kinOf(locale)))];
  }

  /** The text of `id` for `count` things, by the plural rules of the locale that has it. */
  find(chain: readonly string[], id: string, count = 1): string | undefined {
    for (const locale of chain) {
      const found = this.#shelves.get(locale)?.get(id);
      const text = found && this.formOf(found, locale, count);
      if (text) return text;
    }
    return undefined;
  }

  messagesOf(chain: readonly string[]): Record<string, Message> {
    const shelved = chain.toReversed().flatMap((locale) => [...(this.#shelves.get(locale) ?? [])]);
    return Object.fromEntries(shelved.map(([id, { message }]) => [id, structuredClone(message)]));
  }

  formOf({ message, formOf }: Shelved, locale: string, count: number): string | undefined {
    if (typeof message === 'string') return message;
    const { rules, listed } = this.#rulesOf(locale);
    if (!Array.isArray(message)) {
      const forms = message as Partial<Record<string, string>>;
      return (count === 0 && forms.zero) || forms[rules.select(count)] || forms.other;
    }
    return (formOf ? message[formOf(Math.abs(count))] : message[listed.indexOf(rules.select(count))]) ?? message.at(-1);
  }

  /** A list has the forms that ordinary whole numbers take, as in gettext: three in Russian, two in French. */
  #rulesOf(locale: string): { rules: Intl.PluralRules; listed: string[] } {
    let known = this.#rules.get(locale);
    if (!known) {
      const rules = new Intl.PluralRules(locale);
      const taken = new Set(Array.from({ length: 200 }, (_, count) => rules.select(count)));
      known = { rules, listed: CATEGORIES.filter((category) => taken.has(category)) };
      this.#rules.set(locale, known);
    }
    return known;
  }
}
