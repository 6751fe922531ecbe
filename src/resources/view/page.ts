import type { Translator } from '../translate/translator.js';
import { DOCTYPES, Doctype } from './doctypes.js';
import { Entries } from './entries.js';
import type { Output } from './output.js';
import { LayoutState, PageLayout, STATE } from './page-layout.js';
import { Printer } from './printer.js';

export type ContainerClass<Kind> = new (page: Page, entries: never) => Kind;

/** What a container needs of the view that reaches for it. */
export interface Caller {
  readonly environment: { readonly translator: Translator | undefined };
  readonly output?: Output;
}

/** All that the scripts of one render share. It begins as what the bootstrap set, and copies only what it uses. */
export class Page extends Printer {
  doctype: Doctype;
  locale: string | undefined;
  /** Under which name a partial also gets its model. It is replaced and never changed, so a copy shares it. */
  objectKeys: Readonly<{ partial?: string; partialLoop?: string }>;
  /** The view that last reached for a container. Its script is the one that a capture takes from. */
  current: Caller | undefined;
  /** The instances of helpers that are classes. */
  helpers: Map<unknown, object> | undefined;
  readonly #base: Page | undefined;
  readonly #containers = new Map<string, { container: unknown; entries: Entries<unknown> }>();
  #layout?: PageLayout;

  constructor(base?: Page, escapes = true) {
    super(base, escapes);
    this.#base = base;
    this.doctype = base?.doctype ?? new Doctype('HTML5', DOCTYPES.HTML5);
    this.locale = base?.locale;
    this.objectKeys = base?.objectKeys ?? {};
  }

  get layout(): PageLayout {
    this.#layout ??= new PageLayout(new LayoutState(this.#base?.layout[STATE]));
    return this.#layout;
  }

  container<Kind>(name: string, Class: ContainerClass<Kind>): Kind {
    let known = this.#containers.get(name);
    if (!known) {
      const entries = new Entries(this.#inherited(name));
      known = { container: new Class(this, entries as never), entries };
      this.#containers.set(name, known);
    }
    return known.container as Kind;
  }

  #inherited(name: string): Entries<unknown> | undefined {
    const base = this.#base;
    if (!base) return undefined;
    // What plain text has collected is not escaped.
    const own = base.escapes || !this.escapes ? base.#containers.get(name) : undefined;
    return own?.entries ?? base.#inherited(name);
  }
}
