export type Placement = 'APPEND' | 'PREPEND' | 'SET' | 'append' | 'prepend' | 'set';

/** A placement, or the key to put an item under. */
export type Where = Placement | null | undefined | { readonly key: string | number };

/** As in PHP, `'3'` is the key 3. */
const keyOf = (key: string | number): string | number => (/^(?:0|-?[1-9]\d*)$/.test(`${key}`) ? Number(key) : key);

/** @internal */
export const isPlacement = (where: Where, name: 'PREPEND' | 'SET'): boolean =>
  typeof where === 'string' && where.toUpperCase() === name;

/**
 * What a container holds: items in the order of their arrival, under numbers or names, as in an array of PHP.
 * @internal
 */
export class Entries<Item> {
  items: Map<string | number, Item>;
  settings: {
    prefix?: string;
    separator?: string;
    postfix?: string;
    indent?: string;
    placement?: Placement;
    translates?: boolean;
  };
  #next: number;

  constructor(original?: Entries<Item>) {
    this.items = new Map(original?.items);
    this.settings = { ...original?.settings };
    this.#next = original ? original.#next : 0;
  }

  get(key: string | number): Item | undefined {
    return this.items.get(keyOf(key));
  }

  delete(key: string | number): void {
    this.items.delete(keyOf(key));
  }

  clear(): void {
    this.items = new Map();
    this.#next = 0;
  }

  place(item: Item, where: Where): void {
    if (isPlacement(where, 'PREPEND')) this.prepend(item);
    else {
      if (isPlacement(where, 'SET')) this.clear();
      const key = typeof where === 'object' && where ? keyOf(where.key) : this.#next;
      if (typeof key === 'number') this.#next = Math.max(this.#next, Math.floor(key) + 1);
      this.items.set(key, item);
    }
  }

  /** The numbers begin afresh, and the names stay. */
  prepend(item: Item, key?: string | number): void {
    const rest = [...this.items].filter(([name]) => key === undefined || name !== keyOf(key));
    this.clear();
    this.place(item, key === undefined ? 'APPEND' : { key });
    for (const [name, other] of rest) this.place(other, typeof name === 'number' ? 'APPEND' : { key: name });
  }

  /** Orders the numbered items by their numbers, before the named ones. */
  sort(): void {
    const rank = ([key]: [string | number, Item]): number => (typeof key === 'number' ? key : Number.MAX_VALUE);
    if (this.items.size > 1) this.items = new Map([...this.items].sort((a, b) => rank(a) - rank(b)));
  }
}
