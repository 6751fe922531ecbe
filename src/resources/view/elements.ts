import { CAPTURED, Container, indentOf, OWN } from './container.js';
import { isPlacement, type Placement, type Where } from './entries.js';
import { badName, misuse } from './faults.js';
import { entityOf, type Markup } from './markup.js';
import type { Page } from './page.js';
import { isPlainObject } from './vars.js';

type AttributeValue = string | number | boolean | Markup | readonly string[] | null | undefined;

/** `conditional`, such as `lt IE 9`, is no attribute: it puts the element into a conditional comment. */
export type Attributes = Readonly<Record<string, AttributeValue | Promise<AttributeValue>>>;

export interface Element {
  /** Elements with one key stand for the same thing. */
  readonly key?: string;
  /** A void element's lacks its `>`, which depends on the doctype. */
  readonly html: string;
  readonly isVoid?: boolean;
  readonly condition?: string;
}

/** Inside these elements no entity is read, so what could end them, or a comment around them, is escaped in their own language. */
const ESCAPES = {
  script: { opening: /<(?=\/?script|!--)/gi, lessThan: '\\u003C', greaterThan: '\\u003E' },
  style: { opening: /<(?=[/!a-z])/gi, lessThan: '\\3C ', greaterThan: '\\3E ' },
};

function attributeOf(page: Page, name: string, value: unknown): string {
  if (!/^[A-Za-z_][\w:.-]*$/.test(name)) throw badName(name, 'the name of an attribute', 'use letters, digits and -');
  if (value instanceof Promise) return page.late.mark(value.then((given) => attributeOf(page, name, given)));
  if (value === undefined || value === null || value === false) return '';
  if (isPlainObject(value) && !Object.hasOwn(value, 'toString'))
    throw misuse(`the attribute ${name} is given a map`, 'check the order of the arguments');
  const html = value === true ? name : page.late.map(page.toHtml(value), (text) => text.replace(/["<>]/g, entityOf));
  return ` ${name}="${html}"`;
}

function conditionOf(given: unknown): string | undefined {
  if (!given) return undefined;
  if (typeof given === 'string' && /^[\w .!&|()]+$/.test(given)) return given;
  throw badName(given, 'the condition of a comment', 'write one such as lt IE 9');
}

/** @internal */
export function elementOf(page: Page, tag: string, attributes: Attributes, code?: unknown): Element {
  const { conditional, ...rest } = attributes;
  const condition = conditionOf(conditional);
  const start = `<${tag}${Object.entries(rest)
    .map(([name, value]) => attributeOf(page, name, value))
    .join('')}`;
  if (tag !== 'script' && tag !== 'style') return { html: start, isVoid: true, condition };
  const { opening, lessThan, greaterThan } = ESCAPES[tag];
  const content = page.late.map(page.raw(code), (text) => {
    const escaped = text.replace(opening, lessThan);
    return condition ? escaped.replace(/(?<=--!?)>/g, greaterThan) : escaped;
  });
  return { html: `${start}>${content}</${tag}>`, condition };
}

/** Text in place of a map would be spread into its letters, and a promise into nothing. @internal */
export function attributesIn(given: unknown): Attributes {
  if (given instanceof Map) return Object.fromEntries(given);
  if (!given || (typeof given === 'object' && !(given instanceof Promise))) return { ...(given as Attributes) };
  throw misuse(
    `expected a map of attributes, got ${String(given)}`,
    'check the order of the arguments, and await a promise',
  );
}

function htmlOf({ html, isVoid, condition }: Element, isXhtml: boolean): string {
  const element = isVoid ? html + (isXhtml ? ' />' : '>') : html;
  if (!condition) return element;
  // Browsers that know no conditions must see what is not for IE.
  return /^! *IE$/i.test(condition.trim())
    ? `<!--[if ${condition}]><!-->${element}<!--<![endif]-->`
    : `<!--[if ${condition}]>${element}<![endif]-->`;
}

/** The elements of one kind, a line for each. */
export abstract class Elements<Capture extends readonly unknown[] = []> extends Container<Element, Capture> {
  /** @internal */
  protected place(element: Element, where: Where): this {
    const { entries } = this[OWN];
    // To prepend numbers them afresh, which must not undo what their numbers said.
    if (isPlacement(where, 'PREPEND')) entries.sort();
    entries.place(element, where);
    return this;
  }

  /** A file that a page's parts each ask for is loaded once. @internal */
  protected placeOnce(element: Element, where: Where, isSame: (other: Element) => boolean): this {
    const others = isPlacement(where, 'SET') ? [] : [...this[OWN].entries.items.values()];
    return others.some((other) => other.condition === element.condition && isSame(other))
      ? this
      : this.place(element, where);
  }

  /** @internal */
  override [CAPTURED](html: string, placement?: Placement, ..._: Capture): void {
    this.place({ html }, placement);
  }

  override toString(indent?: number | string): string {
    const { page, entries } = this[OWN];
    const margin = indentOf(this, indent);
    entries.sort();
    return [...entries.items.values()]
      .map((element) => margin + htmlOf(element, page.doctype.isXhtml()))
      .join(entries.settings.separator ?? '\n');
  }
}
