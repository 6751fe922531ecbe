import { BootwrightError } from '../../diagnostics/errors.js';
import { Html, Markup, toHtml } from './markup.js';

export type Placement = 'APPEND' | 'PREPEND' | 'SET' | 'append' | 'prepend' | 'set';

/** The text that a running template has written so far. */
export interface Output {
  res: string;
}

/** What a container needs to know of the page that it belongs to. */
export interface Surroundings {
  readonly isXhtml: boolean;
  escaped(value: unknown): string;
  /** That of the template which is beginning a capture. */
  readonly output: Output | undefined;
}

/** A list that templates add to and a layout prints. Its list is replaced and never changed, so a copy shares it. */
export abstract class Container<Item> extends Markup {
  protected readonly page: Surroundings;
  protected items: readonly Item[] = [];
  protected prefix = '';
  protected separator = '';
  protected postfix = '';
  #capture?: { output: Output; before: string; placement: Placement };

  /** @internal */
  constructor(page: Surroundings, original?: Container<Item>) {
    super();
    this.page = page;
    if (!original) return;
    this.items = original.items;
    this.prefix = original.prefix;
    this.separator = original.separator;
    this.postfix = original.postfix;
  }

  protected place(item: Item, placement: Placement): this {
    const where = placement.toUpperCase();
    this.items = where === 'SET' ? [item] : where === 'PREPEND' ? [item, ...this.items] : [...this.items, item];
    return this;
  }

  protected abstract captured(html: string, placement: Placement): void;

  /** Takes what the template writes from here to `captureEnd()`. */
  captureStart(placement: Placement = 'APPEND'): void {
    const { output } = this.page;
    if (!output || this.#capture) throw captureError('captureStart() is for a template, and does not nest');
    this.#capture = { output, before: output.res, placement };
    output.res = '';
  }

  captureEnd(): void {
    if (!this.#capture) throw captureError('captureEnd() comes without a captureStart()');
    const { output, before, placement } = this.#capture;
    this.#capture = undefined;
    this.captured(output.res, placement);
    output.res = before;
  }

  /** Takes what the template writes in `block`. Await it if `block` is async. */
  capture(block: () => unknown, placement?: Placement): Promise<void> | undefined {
    this.captureStart(placement);
    const running = block();
    if (running instanceof Promise) return running.then(() => this.captureEnd());
    this.captureEnd();
    return undefined;
  }

  /** @internal */
  refuseOpenCapture(): void {
    if (this.#capture) throw captureError('a captureStart() has no captureEnd()');
  }

  count(): number {
    return this.items.length;
  }

  clear(): this {
    this.items = [];
    return this;
  }
}

function captureError(message: string): BootwrightError {
  return new BootwrightError({
    code: 'template-failed',
    message,
    hint: 'pair each captureStart() with a captureEnd()',
  });
}

/** Values are text. The prefix, separator and postfix around them are markup, and stand only if there is a value. */
export class Placeholder extends Container<string> {
  protected frameOf(markup: string): string {
    return markup;
  }

  protected override captured(html: string, placement: Placement): void {
    this.place(html, placement);
  }

  set(value: unknown): this {
    return this.place(this.page.escaped(value), 'SET');
  }

  append(value: unknown): this {
    return this.place(this.page.escaped(value), 'APPEND');
  }

  prepend(value: unknown): this {
    return this.place(this.page.escaped(value), 'PREPEND');
  }

  setPrefix(prefix: string): this {
    this.prefix = this.frameOf(prefix);
    return this;
  }

  setSeparator(separator: string): this {
    this.separator = this.frameOf(separator);
    return this;
  }

  setPostfix(postfix: string): this {
    this.postfix = this.frameOf(postfix);
    return this;
  }

  override toString(): string {
    return this.items.length > 0 ? this.prefix + this.items.join(this.separator) + this.postfix : '';
  }
}

/** In a title the prefix, separator and postfix are text too. */
export class HeadTitle extends Placeholder {
  protected override frameOf(text: string): string {
    return toHtml(text);
  }

  /** @internal */
  add(title: unknown, placement: Placement): this {
    return this.place(this.page.escaped(title), placement);
  }

  /** The title without its element, as for a heading. */
  renderTitle(): Markup {
    return new Html(super.toString());
  }

  override toString(): string {
    return `<title>${super.toString()}</title>`;
  }
}
