import type { Container, Output, Surroundings } from './containers.js';
import { DOCTYPES, type Doctype } from './doctypes.js';
import { escapeText, Markup } from './markup.js';
import { PageLayout } from './page-layout.js';

type ContainerClass<Kind> = new (page: Surroundings, original?: never) => Kind;

/** All that the scripts of one render share. It begins as what the bootstrap set, and copies only what it uses. */
export class Page implements Surroundings {
  doctype: Doctype;
  locale: string | undefined;
  output: Output | undefined;
  /** The instances of helpers that are classes. */
  helpers: Map<unknown, object> | undefined;
  readonly #base: Page | undefined;
  readonly #escapes: boolean;
  readonly #containers = new Map<string, Container<unknown>>();
  #layout?: PageLayout;
  #late?: { readonly mark: string; readonly texts: Promise<string>[] };

  constructor(base?: Page, escapes = true) {
    this.#base = base;
    this.#escapes = escapes;
    this.doctype = base?.doctype ?? { html: DOCTYPES.HTML5, isXhtml: false };
    this.locale = base?.locale;
  }

  get isXhtml(): boolean {
    return this.doctype.isXhtml;
  }

  get layout(): PageLayout {
    this.#layout ??= new PageLayout(this.#base?.layout);
    return this.#layout;
  }

  container<Kind extends Container<unknown>>(name: string, Class: ContainerClass<Kind>): Kind {
    let container = this.#containers.get(name);
    if (!container) {
      container = new Class(this, this.#inherited(name) as never);
      this.#containers.set(name, container);
    }
    return container as Kind;
  }

  #inherited(name: string): Container<unknown> | undefined {
    const base = this.#base;
    return base && (base.#containers.get(name) ?? base.#inherited(name));
  }

  /** What stands for the line break after a `<%= %>`. Eta drops it, which plain text cannot afford. */
  get lineBreak(): string {
    return this.#escapes ? '' : '\n';
  }

  /** What `<%= %>` writes. */
  readonly escaped = (value: unknown): string => {
    if (typeof value === 'string') return this.#escapes ? escapeText(value) : value;
    if (typeof value === 'number') return `${value}`;
    if (value instanceof Markup) return value.toString();
    if (Array.isArray(value) && value.some((item) => item instanceof Markup || item instanceof Promise))
      return value.map(this.escaped).join('');
    return value instanceof Promise ? this.#markFor(value.then(this.escaped)) : this.escaped(String(value ?? ''));
  };

  /** What `<%~ %>` writes. */
  readonly raw = (value: unknown): string =>
    value instanceof Promise ? this.#markFor(value.then(this.raw)) : String(value ?? '');

  /** A script need not know which partials and helpers are async: a promise leaves a mark, which `settle` fills in. */
  #markFor(text: Promise<string>): string {
    text.catch(() => {});
    // Random, so that no text from outside can pass for one.
    this.#late ??= { mark: `\uE000${crypto.randomUUID()}`, texts: [] };
    return `${this.#late.mark}:${this.#late.texts.push(text) - 1};`;
  }

  refuseOpenCaptures(): void {
    if (this.output) for (const container of this.#containers.values()) container.refuseOpenCapture();
  }

  /** `html` with its marks filled in. */
  settle(html: string): string | Promise<string> {
    return this.#late ? this.#fill(html) : html;
  }

  async #fill(html: string): Promise<string> {
    const { mark, texts } = this.#late as { mark: string; texts: Promise<string>[] };
    const [first = '', ...pieces] = html.split(`${mark}:`);
    let filled = first;
    for (const piece of pieces)
      filled +=
        (await this.#fill(await (texts[Number.parseInt(piece, 10)] as Promise<string>))) +
        piece.slice(piece.indexOf(';') + 1);
    return filled;
  }
}
