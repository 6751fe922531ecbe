/** What one render has said of its layout. Every other member is a segment or a value for the layout script. */
export class PageLayout {
  [segment: string]: unknown;
  #name?: string;
  #isEnabled?: boolean;

  /** @internal */
  constructor(original?: PageLayout) {
    if (!original) return;
    this.#name = original.#name;
    this.#isEnabled = original.#isEnabled;
    Object.assign(this, original);
  }

  /** In a layout script, this names the layout around that one. */
  setLayout(name: string): this {
    this.#name = name;
    return this.enableLayout();
  }

  /** Nothing, unless this render has chosen one. */
  getLayout(): string | undefined {
    return this.#name;
  }

  enableLayout(): this {
    this.#isEnabled = true;
    return this;
  }

  disableLayout(): this {
    this.#isEnabled = false;
    return this;
  }

  /** Nothing, unless this render has said. */
  isEnabled(): boolean | undefined {
    return this.#isEnabled;
  }

  /** Goes back to the layout resource's choice. */
  reset(): this {
    this.#name = this.#isEnabled = undefined;
    return this;
  }

  assign(values: object): this {
    return Object.defineProperties(this, Object.getOwnPropertyDescriptors({ ...values }));
  }
}
