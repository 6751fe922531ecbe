import { CAPTURED, OWN } from './container.js';
import { type Attributes, attributesIn, type Element, Elements, elementOf } from './elements.js';
import { type Entries, isPlacement, type Placement, type Where } from './entries.js';
import { badName, misuse } from './faults.js';
import type { Page } from './page.js';
import { isPlainObject } from './vars.js';

/** `appendX`, `prependX`, `setX` and `offsetSetX`, which takes an index first. */
type Adders<Noun extends string, Args extends readonly unknown[], Self> = {
  [Name in `${'append' | 'prepend' | 'set'}${Noun}`]: (...args: Args) => Self;
} & { [Name in `offsetSet${Noun}`]: (index: number, ...args: Args) => Self };

function defineAdders<Self extends object, Args extends readonly unknown[]>(
  Class: { prototype: Self },
  noun: string,
  add: (self: Self, where: Where, ...args: Args) => Self,
): void {
  for (const verb of ['append', 'prepend', 'set', 'offsetSet'] as const) {
    function value(this: Self, ...given: unknown[]): Self {
      const where = verb === 'offsetSet' ? { key: given.shift() as number } : verb;
      if (given.length === 0) throw misuse(`${verb}${noun}() lacks an argument`, 'give it what it is to add');
      return add(this, where, ...(given as unknown as Args));
    }
    Object.defineProperty(Class.prototype, verb + noun, { value, writable: true, configurable: true });
  }
}

type MetaArguments = [name: string, content: unknown, more?: Attributes];

export interface HeadMeta extends Adders<'Name' | 'Property' | 'HttpEquiv', MetaArguments, HeadMeta> {}

// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: defineAdders gives it those methods
export class HeadMeta extends Elements {
  /** `SET` replaces only the elements of the same name. */
  add(kind: string, name: string, content: unknown, where: Where, more?: Attributes): this {
    if (!/^(?:name|property|http-equiv|itemprop|charset)$/i.test(kind))
      throw badName(kind, 'the kind of a meta element', 'write name, property, http-equiv or itemprop');
    const attributes = { [kind]: name, content: (content ?? '') as string, ...attributesIn(more) };
    const key = `${kind} ${name}`.toLowerCase();
    const isSet = isPlacement(where, 'SET');
    if (isSet) this.#remove(key);
    return this.place({ ...elementOf(this[OWN].page, 'meta', attributes), key }, isSet ? 'APPEND' : where);
  }

  setCharset(charset: string): this {
    this.#remove('charset');
    return this.place({ ...elementOf(this[OWN].page, 'meta', { charset }), key: 'charset' }, 'PREPEND');
  }

  #remove(key: string): void {
    const { entries } = this[OWN];
    for (const [index, element] of entries.items) if (element.key === key) entries.delete(index);
  }
}

for (const [noun, kind] of Object.entries({ Name: 'name', Property: 'property', HttpEquiv: 'http-equiv' }))
  defineAdders(HeadMeta, noun, (meta, where, ...[name, content, more]: MetaArguments) =>
    meta.add(kind, name, content, where, more),
  );

/** Zend has the condition third and further attributes fourth; those may also come third. */
type StylesheetArguments = [
  href: string | Attributes,
  media?: string | readonly string[] | null,
  conditional?: string | boolean | null | Attributes,
  extras?: Attributes,
];
type AlternateArguments = [href: string | Attributes, type?: string, title?: string, extras?: Attributes];

export interface HeadLink
  extends Adders<'Stylesheet', StylesheetArguments, HeadLink>,
    Adders<'Alternate', AlternateArguments, HeadLink> {}

export class HeadLink extends Elements {
  /** With `byFile`, a stylesheet is there already whatever its other attributes are. */
  add(given: Attributes, where: Where, byFile = false): this {
    const { extras, conditionalStylesheet, ...rest } = attributesIn(given);
    const conditional = conditionalStylesheet === true ? undefined : conditionalStylesheet;
    const attributes: Attributes = { conditional, ...rest, ...attributesIn(extras) };
    const { page } = this[OWN];
    const key = attributes.rel === 'stylesheet' ? page.raw(attributes.href) : undefined;
    const link = { ...elementOf(page, 'link', attributes), key };
    return this.placeOnce(link, where, (other) => other.html === link.html || (byFile && !!key && other.key === key));
  }
}

const linkTo = (href: string | Attributes): Attributes => (isPlainObject(href) ? href : { href });

defineAdders(HeadLink, 'Stylesheet', (links, where, ...[href, media, third, extras]: StylesheetArguments) => {
  const more = typeof third === 'object' ? attributesIn(third) : { conditionalStylesheet: third };
  const own = { rel: 'stylesheet', ...linkTo(href), ...(media != null && { media }) };
  return links.add({ ...own, ...more, ...attributesIn(extras) }, where, true);
});

defineAdders(HeadLink, 'Alternate', (links, where, ...[href, type, title, extras]: AlternateArguments) => {
  const own = isPlainObject(href) ? href : { href, type, title };
  return links.add({ rel: 'alternate', ...own, ...attributesIn(extras) }, where);
});

type ScriptOptions = [type?: string | null, more?: Attributes];

export interface HeadScript extends Adders<'File' | 'Script', [content: string, ...ScriptOptions], HeadScript> {}

// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: defineAdders gives it those methods
export class HeadScript extends Elements<ScriptOptions> {
  /** @internal */
  constructor(page: Page, entries: Entries<Element>) {
    super(page, entries, true);
  }

  addFile(src: string, where: Where, ...[type, more]: ScriptOptions): this {
    const key = this[OWN].page.raw(src);
    return this.placeOnce({ ...this.#script({ type, src }, more), key }, where, (other) => other.key === key);
  }

  addScript(code: string, where: Where, ...[type, more]: ScriptOptions): this {
    return this.place(this.#script({ type }, more, code), where);
  }

  #script(own: Attributes, more: Attributes | undefined, code?: string): Element {
    // With `noescape` Zend leaves out a comment around the code, which is never written here.
    const { noescape: _, ...attributes } = attributesIn(more);
    return elementOf(this[OWN].page, 'script', { ...own, ...attributes }, code);
  }

  /** Any attribute is written, whatever this says. */
  setAllowArbitraryAttributes(_allow: boolean): this {
    return this;
  }

  /** @internal */
  override [CAPTURED](code: string, placement?: Placement, ...options: ScriptOptions): void {
    this.addScript(code, placement, ...options);
  }
}

for (const noun of ['File', 'Script'] as const)
  defineAdders(HeadScript, noun, (scripts, where, content: string, ...options: ScriptOptions) =>
    scripts[`add${noun}`](content, where, ...options),
  );

export interface HeadStyle extends Adders<'Style', [css: string, attributes?: Attributes], HeadStyle> {}

// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: defineAdders gives it those methods
export class HeadStyle extends Elements<[attributes?: Attributes]> {
  /** @internal */
  constructor(page: Page, entries: Entries<Element>) {
    super(page, entries, true);
  }

  add(css: string, where: Where, attributes?: Attributes): this {
    return this.place(elementOf(this[OWN].page, 'style', attributesIn(attributes), css), where);
  }

  /** @internal */
  override [CAPTURED](css: string, placement?: Placement, attributes?: Attributes): void {
    this.add(css, placement, attributes);
  }
}

defineAdders(HeadStyle, 'Style', (styles, where, css: string, attributes?: Attributes) =>
  styles.add(css, where, attributes),
);
