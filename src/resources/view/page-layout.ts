import { type Store, withMembers } from './members.js';
import { eachAssigned } from './vars.js';

/** @internal */
export const STATE = Symbol('layout state');

/**
 * A choice of layout, with its segments and values: that of one render, or the defaults of the layout resource.
 * @internal
 */
export class LayoutState implements Store {
  name?: string;
  isEnabled?: boolean;
  /** The layout whose script is running. */
  running?: string;
  defaults?: LayoutState;
  readonly #values: Map<string, unknown>;

  constructor(original?: LayoutState) {
    this.name = original?.name;
    this.isEnabled = original?.isEnabled;
    this.defaults = original?.defaults;
    this.#values = new Map(original ? original.#values : undefined);
  }

  has(name: string): boolean {
    return this.#values.has(name) || this.defaults?.has(name) === true;
  }

  get(name: string): unknown {
    return this.#values.has(name) ? this.#values.get(name) : this.defaults?.get(name);
  }

  set(name: string, value: unknown): void {
    this.#values.set(name, value);
  }

  delete(name: string): void {
    // A default belongs to every render, so it is only hidden.
    if (this.defaults?.has(name)) this.#values.set(name, undefined);
    else this.#values.delete(name);
  }

  keys(): Set<string> {
    return new Set([...(this.defaults?.keys() ?? []), ...this.#values.keys()]);
  }
}

/** What the layout resource and the layout of one render both have. Every other member is a segment or a value. */
export class LayoutChoice {
  [segment: string]: unknown;
  /** @internal */
  readonly [STATE]: LayoutState;

  /** @internal */
  constructor(state: LayoutState) {
    this[STATE] = state;
    // biome-ignore lint/correctness/noConstructorReturn: a segment may have the name of a method
    return withMembers(this, state);
  }

  /** In a layout script, this names the layout around that one. */
  setLayout(name: string, enable = true): this {
    this[STATE].name = name;
    return enable ? this.enableLayout() : this;
  }

  enableLayout(): this {
    this[STATE].isEnabled = true;
    return this;
  }

  disableLayout(): this {
    this[STATE].isEnabled = false;
    return this;
  }

  assign(values: object): this;
  assign(name: string, value: unknown): this;
  assign(values: string | object, value?: unknown): this {
    eachAssigned(values, value, (name, given) => this[STATE].set(name, given));
    return this;
  }
}

/** The layout of one render. What that has not chosen is as the layout resource has it. */
export class PageLayout extends LayoutChoice {
  /** Nothing, if there is no layout resource and the render has chosen none. */
  getLayout(): string | undefined {
    const { name, running, defaults } = this[STATE];
    return name ?? running ?? defaults?.name;
  }

  isEnabled(): boolean | undefined {
    const { isEnabled, running, defaults } = this[STATE];
    return isEnabled ?? (running !== undefined || defaults?.isEnabled);
  }

  /** Goes back to the layout resource's choice. */
  reset(): this {
    this[STATE].name = this[STATE].isEnabled = undefined;
    return this;
  }
}
