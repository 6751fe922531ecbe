import type { Entries, Placement } from './entries.js';
import { misuse } from './faults.js';
import { Markup } from './markup.js';
import { type Output, unpaired } from './output.js';
import type { Page } from './page.js';

/** @internal */
export const OWN = Symbol('container state');
/** @internal */
export const CAPTURED = Symbol('captured');

interface Own<Item> {
  readonly page: Page;
  readonly entries: Entries<Item>;
  /** Whether what it captures is no HTML. */
  readonly holdsCode: boolean;
  /** The arguments of each open capture. Async partials may have one each. */
  readonly captures: Map<Output, readonly unknown[]>;
}

/** A list that scripts add to and a layout prints. `Capture` is what its captures take after the placement. */
export abstract class Container<Item, Capture extends readonly unknown[] = never> extends Markup {
  /** @internal */
  readonly [OWN]: Own<Item>;

  /** @internal */
  constructor(page: Page, entries: Entries<Item>, holdsCode = false) {
    super();
    this[OWN] = { page, entries, holdsCode, captures: new Map() };
  }

  /** @internal */
  abstract [CAPTURED](text: string, placement?: Placement, ...more: Capture): void;

  abstract override toString(indent?: number | string): string;

  /** Takes what the script writes from here to `captureEnd()`. */
  captureStart(placement?: Placement, ...more: Capture): void {
    begin(this, [placement, ...more]);
  }

  captureEnd(): void {
    const { page, captures } = this[OWN];
    const open = [...captures.keys()];
    const output = open.find((candidate) => candidate === page.current?.output) ?? open.at(-1);
    if (!output) throw unpaired('captureEnd() comes without a captureStart()');
    end(this, output);
  }

  /** Takes what the script writes in `block`. Await it if `block` is async. */
  capture(block: () => unknown, placement?: Placement, ...more: Capture): Promise<void> | undefined {
    const output = begin(this, [placement, ...more]);
    const running = block();
    if (running instanceof Promise) return running.then(() => end(this, output));
    end(this, output);
    return undefined;
  }

  count(): number {
    return this[OWN].entries.items.size;
  }

  clear(): this {
    this[OWN].entries.clear();
    return this;
  }

  getKeys(): (string | number)[] {
    return [...this[OWN].entries.items.keys()];
  }

  offsetExists(key: string | number): boolean {
    return this[OWN].entries.get(key) !== undefined;
  }

  offsetUnset(key: string | number): this {
    this[OWN].entries.delete(key);
    return this;
  }

  /** A number of spaces, or the text itself. */
  setIndent(indent: number | string): this {
    this[OWN].entries.settings.indent = indentOf(this, indent);
    return this;
  }

  getIndent(): string {
    return indentOf(this);
  }

  setSeparator(separator: string): this {
    this[OWN].entries.settings.separator = this[OWN].page.toHtml(separator);
    return this;
  }
}

type AnyContainer = Container<unknown, never>;

function begin(container: AnyContainer, args: readonly unknown[]): Output {
  const { page, captures, holdsCode } = container[OWN];
  const output = page.current?.output;
  if (!output) throw misuse('captureStart() is for a script', 'use append() or set() elsewhere');
  output.beginCapture(container[OWN], holdsCode);
  captures.set(output, args);
  return output;
}

function end(container: AnyContainer, output: Output): void {
  const { captures } = container[OWN];
  const text = output.endCapture(container[OWN]);
  Reflect.apply(container[CAPTURED], container, [text, ...(captures.get(output) ?? [])]);
  captures.delete(output);
}

/** @internal */
export function indentOf(container: AnyContainer, given?: number | string): string {
  const { page, entries } = container[OWN];
  if (typeof given === 'number') return ' '.repeat(Math.max(given, 0));
  return given == null ? (entries.settings.indent ?? '') : page.toHtml(given);
}
