import { Container, type Placement } from './containers.js';
import { type Attributes, attributesOf } from './markup.js';

interface Element {
  /** Elements with one key stand for the same thing. */
  readonly key?: string;
  /** A void element's lacks its `>`, which depends on the doctype. */
  readonly html: string;
  readonly isVoid?: boolean;
}

abstract class Elements extends Container<Element> {
  /** A file that a page's parts each ask for is loaded once. */
  protected placeOnce(element: Element, placement: Placement): this {
    const isThere = placement.toUpperCase() !== 'SET' && this.items.some(({ key }) => key === element.key);
    return isThere ? this : this.place(element, placement);
  }

  protected override captured(html: string, placement: Placement): void {
    this.place({ html }, placement);
  }

  override toString(): string {
    const end = this.page.isXhtml ? ' />' : '>';
    return this.items.map(({ html, isVoid }) => (isVoid ? html + end : html)).join('\n');
  }
}

export class HeadMeta extends Elements {
  /** `SET` replaces only the elements of the same name. */
  add(kind: string, name: string, content: unknown, placement: Placement, more?: Attributes): this {
    const key = `${kind} ${name}`.toLowerCase();
    const isSet = placement.toUpperCase() === 'SET';
    if (isSet) this.items = this.items.filter((item) => item.key !== key);
    const html = `<meta${attributesOf({ [kind]: name, content: (content ?? '') as string, ...more })}`;
    return this.place({ key, html, isVoid: true }, isSet ? 'APPEND' : placement);
  }

  setCharset(charset: string): this {
    this.items = this.items.filter(({ key }) => key !== 'charset');
    return this.place({ key: 'charset', html: `<meta${attributesOf({ charset })}`, isVoid: true }, 'PREPEND');
  }

  appendName = this.#adder('name', 'APPEND');
  prependName = this.#adder('name', 'PREPEND');
  setName = this.#adder('name', 'SET');
  appendProperty = this.#adder('property', 'APPEND');
  prependProperty = this.#adder('property', 'PREPEND');
  setProperty = this.#adder('property', 'SET');
  appendHttpEquiv = this.#adder('http-equiv', 'APPEND');
  prependHttpEquiv = this.#adder('http-equiv', 'PREPEND');
  setHttpEquiv = this.#adder('http-equiv', 'SET');

  #adder(kind: string, placement: Placement): (name: string, content: unknown, more?: Attributes) => this {
    return (name, content, more) => this.add(kind, name, content, placement, more);
  }
}

export class HeadLink extends Elements {
  add(attributes: Attributes, placement: Placement): this {
    const html = `<link${attributesOf(attributes)}`;
    const key = attributes.rel === 'stylesheet' ? `stylesheet ${attributes.href}` : html;
    return this.placeOnce({ key, html, isVoid: true }, placement);
  }

  appendStylesheet(href: string, media?: string, more?: Attributes): this {
    return this.add({ rel: 'stylesheet', href, media, ...more }, 'APPEND');
  }

  prependStylesheet(href: string, media?: string, more?: Attributes): this {
    return this.add({ rel: 'stylesheet', href, media, ...more }, 'PREPEND');
  }

  setStylesheet(href: string, media?: string, more?: Attributes): this {
    return this.clear().appendStylesheet(href, media, more);
  }

  appendAlternate(href: string, type: string, title?: string): this {
    return this.add({ rel: 'alternate', href, type, title }, 'APPEND');
  }
}

/** Inside these elements no entity is read, so what could end them is escaped in their own language. */
const inScript = (code: string): string => code.replace(/<(?=\/?script|!--)/gi, '\\u003C');
const inStyle = (css: string): string => css.replace(/<(?=[/!a-z])/gi, '\\3C ');

export class HeadScript extends Elements {
  addFile(src: string, placement: Placement, type?: string, more?: Attributes): this {
    return this.placeOnce({ key: src, html: `<script${attributesOf({ type, src, ...more })}></script>` }, placement);
  }

  addScript(code: string, placement: Placement, type?: string, more?: Attributes): this {
    return this.place(
      { html: `<script${attributesOf({ type, ...more })}>${inScript(String(code))}</script>` },
      placement,
    );
  }

  protected override captured(code: string, placement: Placement): void {
    this.addScript(code, placement);
  }

  appendFile(src: string, type?: string, more?: Attributes): this {
    return this.addFile(src, 'APPEND', type, more);
  }

  prependFile(src: string, type?: string, more?: Attributes): this {
    return this.addFile(src, 'PREPEND', type, more);
  }

  setFile(src: string, type?: string, more?: Attributes): this {
    return this.addFile(src, 'SET', type, more);
  }

  appendScript(code: string, type?: string, more?: Attributes): this {
    return this.addScript(code, 'APPEND', type, more);
  }

  prependScript(code: string, type?: string, more?: Attributes): this {
    return this.addScript(code, 'PREPEND', type, more);
  }

  setScript(code: string, type?: string, more?: Attributes): this {
    return this.addScript(code, 'SET', type, more);
  }
}

export class HeadStyle extends Elements {
  add(css: string, placement: Placement, attributes: Attributes = {}): this {
    return this.place({ html: `<style${attributesOf(attributes)}>${inStyle(String(css))}</style>` }, placement);
  }

  protected override captured(css: string, placement: Placement): void {
    this.add(css, placement);
  }

  appendStyle(css: string, attributes?: Attributes): this {
    return this.add(css, 'APPEND', attributes);
  }

  prependStyle(css: string, attributes?: Attributes): this {
    return this.add(css, 'PREPEND', attributes);
  }

  setStyle(css: string, attributes?: Attributes): this {
    return this.add(css, 'SET', attributes);
  }
}
