import { CAPTURED, Container, indentOf, OWN } from './container.js';
import { type Entries, isPlacement, type Placement, type Where } from './entries.js';
import { badName } from './faults.js';
import { Html, Markup } from './markup.js';
import { withMembers } from './members.js';
import type { Page } from './page.js';
import { translatorOf } from './translating.js';
import { varsIn } from './vars.js';

interface Value {
  /** As it was given, to be read back. */
  readonly value: unknown;
  readonly html: string;
}

/** A value under a key may be there only to be read back, and need not be printable. */
class Data implements Value {
  readonly #page: Page;
  readonly value: unknown;

  constructor(page: Page, value: unknown) {
    this.#page = page;
    this.value = value;
  }

  get html(): string {
    return this.#page.escaped(this.value);
  }
}

function put<Kind extends Placeholder>(placeholder: Kind, value: unknown, where: Where): Kind {
  const { page, entries } = placeholder[OWN];
  const isData = typeof where === 'object' && where !== null && !(value instanceof Markup || value instanceof Promise);
  entries.place(isData ? new Data(page, value) : { value, html: page.escaped(value) }, where);
  return placeholder;
}

function frame<Kind extends Placeholder>(
  placeholder: Kind,
  part: 'prefix' | 'separator' | 'postfix',
  given: unknown,
): Kind {
  const { page, entries } = placeholder[OWN];
  entries.settings[part] = placeholder instanceof HeadTitle ? page.toHtml(given) : page.raw(given);
  return placeholder;
}

function joined({ settings }: Entries<Value>, parts: readonly string[]): string {
  const { prefix = '', separator = '', postfix = '' } = settings;
  return parts.length > 0 ? prefix + parts.join(separator) + postfix : '';
}

/**
 * Values are text. The prefix, separator and postfix around them are markup, and stand only if there is a value.
 * Any other member is a value under that key.
 */
export class Placeholder extends Container<Value, [key?: string | number]> {
  [key: string]: unknown;

  /** @internal */
  constructor(page: Page, entries: Entries<Value>) {
    super(page, entries);
    // biome-ignore lint/correctness/noConstructorReturn: a key may have the name of a method
    return withMembers(this, {
      has: (key) => entries.get(key) !== undefined,
      get: (key) => entries.get(key)?.value,
      set: (key, value) => put(this, value, { key }),
      delete: (key) => entries.delete(key),
      keys: () => this.getKeys().map(String),
    });
  }

  /** @internal */
  override [CAPTURED](text: string, placement?: Placement, key?: string | number): void {
    const { entries } = this[OWN];
    const earlier = key == null || isPlacement(placement, 'SET') ? '' : (entries.get(key)?.html ?? '');
    const isFirst = isPlacement(placement, 'PREPEND');
    const html = isFirst ? text : earlier + text;
    const item = { value: new Html(html), html };
    if (isFirst) entries.prepend(item, key ?? undefined);
    else entries.place(item, key == null ? placement : { key });
  }

  set(value: unknown): this {
    return put(this, value, 'SET');
  }

  append(value: unknown): this {
    return put(this, value, 'APPEND');
  }

  prepend(value: unknown): this {
    return put(this, value, 'PREPEND');
  }

  offsetSet(key: string | number, value: unknown): this {
    return put(this, value, { key });
  }

  offsetGet(key: string | number): unknown {
    return this[OWN].entries.get(key)?.value;
  }

  /** Replaces all values with those of a list or a map. */
  exchangeArray(values: object): this {
    this[OWN].entries.clear();
    for (const [key, value] of Object.entries(varsIn(values))) put(this, value, { key });
    return this;
  }

  /** A list, or a map if a value has a name. */
  getArrayCopy(): unknown[] | Record<string, unknown> {
    const pairs = [...this[OWN].entries.items].map(([key, { value }]) => [key, value] as const);
    return pairs.some(([key]) => typeof key === 'string') ? Object.fromEntries(pairs) : [...this];
  }

  /** The only value, or else all of them. */
  getValue(): unknown {
    return this[OWN].entries.items.size === 1 ? [...this][0] : this.getArrayCopy();
  }

  *[Symbol.iterator](): Iterator<unknown> {
    for (const { value } of this[OWN].entries.items.values()) yield value;
  }

  setPrefix(prefix: string): this {
    return frame(this, 'prefix', prefix);
  }

  override setSeparator(separator: string): this {
    return frame(this, 'separator', separator);
  }

  setPostfix(postfix: string): this {
    return frame(this, 'postfix', postfix);
  }

  override toString(indent?: number | string): string {
    const { page, entries } = this[OWN];
    const html = joined(
      entries,
      [...entries.items.values()].map((item) => item.html),
    );
    const margin = indentOf(this, indent);
    return margin && html
      ? page.late.map(html, (text) => margin + text.replace(/\r\n?|\n/g, (end) => end + margin))
      : html;
  }
}

/** In a title the prefix, separator and postfix are text too. */
export class HeadTitle extends Placeholder {
  /** @internal */
  static add(container: HeadTitle, title: unknown, placement?: Placement): HeadTitle {
    return put(container, title, placement ?? container[OWN].entries.settings.placement);
  }

  /** Where `headTitle(title)` puts a title. */
  setDefaultAttachOrder(placement: Placement): this {
    if (!/^(?:APPEND|PREPEND|SET)$/i.test(placement))
      throw badName(placement, 'a placement', 'write APPEND, PREPEND or SET');
    this[OWN].entries.settings.placement = placement;
    return this;
  }

  /** Each part of the title is then the id of a text. */
  enableTranslation(): this {
    this[OWN].entries.settings.translates = true;
    return this;
  }

  disableTranslation(): this {
    this[OWN].entries.settings.translates = false;
    return this;
  }

  /** The title without its element, as for a heading. */
  renderTitle(): Markup {
    return new Html(titleOf(this));
  }

  override toString(indent?: number | string): string {
    return `${indentOf(this, indent)}<title>${titleOf(this)}</title>`;
  }
}

function titleOf(title: HeadTitle): string {
  const { page, entries } = title[OWN];
  const view = entries.settings.translates ? page.current : undefined;
  const textOf = ({ value, html }: Value): string =>
    view && typeof value === 'string'
      ? page.escaped(translatorOf(view).translate(value, undefined, page.locale))
      : html;
  return joined(entries, [...entries.items.values()].map(textOf));
}
