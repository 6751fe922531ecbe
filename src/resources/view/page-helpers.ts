import { BootwrightError } from '../../diagnostics/errors.js';
import { didYouMean } from '../../diagnostics/spelling.js';
import { HeadTitle, Placeholder, type Placement } from './containers.js';
import { DOCTYPE_HINT, DOCTYPES, findDoctype } from './doctypes.js';
import { HeadLink, HeadMeta, HeadScript, HeadStyle } from './head.js';
import { type Attributes, Html, type Markup, toHtml } from './markup.js';
import type { Page } from './page.js';
import type { PageLayout } from './page-layout.js';

type ScriptArguments = [
  kind?: 'FILE' | 'SCRIPT' | 'file' | 'script',
  content?: string,
  placement?: Placement,
  attributes?: Attributes,
  type?: string,
];

function addScript(
  scripts: HeadScript,
  ...[kind, content, placement = 'APPEND', attributes, type]: ScriptArguments
): HeadScript {
  if (content === undefined) return scripts;
  return kind?.toUpperCase() === 'FILE'
    ? scripts.addFile(content, placement, type, attributes)
    : scripts.addScript(content, placement, type, attributes);
}

/** The helpers that need nothing but the page. Called with no argument, one only gives what there is. */
export class PageHelpers {
  readonly #page: Page;

  /** @internal */
  constructor(page: Page) {
    this.#page = page;
  }

  doctype(name?: string): Markup {
    const doctype = name === undefined ? this.#page.doctype : findDoctype(name);
    if (!doctype) {
      const hint = didYouMean(String(name), Object.keys(DOCTYPES)) ?? DOCTYPE_HINT;
      throw new BootwrightError({ code: 'invalid-name', message: `there is no doctype ${name}`, hint });
    }
    this.#page.doctype = doctype;
    return new Html(doctype.html);
  }

  headTitle(title?: unknown, placement: Placement = 'APPEND'): HeadTitle {
    const container = this.#page.container('title', HeadTitle);
    return (title ?? '') === '' ? container : container.add(title, placement);
  }

  headMeta(
    content?: unknown,
    name?: string,
    kind = 'name',
    more?: Attributes,
    placement: Placement = 'APPEND',
  ): HeadMeta {
    const container = this.#page.container('meta', HeadMeta);
    return name === undefined ? container : container.add(kind, name, content, placement, more);
  }

  headLink(attributes?: Attributes, placement: Placement = 'APPEND'): HeadLink {
    const container = this.#page.container('link', HeadLink);
    return attributes ? container.add(attributes, placement) : container;
  }

  headStyle(css?: string, placement: Placement = 'APPEND', attributes?: Attributes): HeadStyle {
    const container = this.#page.container('style', HeadStyle);
    return css ? container.add(css, placement, attributes) : container;
  }

  headScript(...script: ScriptArguments): HeadScript {
    return addScript(this.#page.container('script', HeadScript), ...script);
  }

  /** The scripts for the end of the body. */
  inlineScript(...script: ScriptArguments): HeadScript {
    return addScript(this.#page.container('inline', HeadScript), ...script);
  }

  placeholder(name: string): Placeholder {
    return this.#page.container(`:${name}`, Placeholder);
  }

  layout(): PageLayout {
    return this.#page.layout;
  }

  escape(value: unknown): Markup {
    return new Html(toHtml(value));
  }

  /** Says that `html` is safe as it is. */
  raw(html: string): Markup {
    return new Html(String(html ?? ''));
  }

  /** A template tag: what is written is markup, and what is put in is escaped. A list is joined. */
  html(markup: TemplateStringsArray, ...values: readonly unknown[]): Markup {
    const filled = values.map((value) => [value].flat().map(this.#page.escaped).join(''));
    return new Html(String.raw({ raw: markup }, ...filled));
  }

  /** A JavaScript literal that is safe inside a script element. */
  json(value: unknown): Markup {
    const unicode = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
    return new Html((JSON.stringify(value) ?? 'null').replace(/[<>&'\u2028\u2029]/g, unicode));
  }
}
