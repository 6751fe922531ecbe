import { BootwrightError } from '../../diagnostics/errors.js';
import { misuse } from './faults.js';

type Change = (text: string) => string;

interface Late {
  readonly text: string | Promise<string>;
  readonly change?: Change;
}

/**
 * A script need not know which partials and helpers are async: a promise leaves a mark, which `settle` fills in.
 * Whatever escapes text that may hold a mark must do so through `map`, so that late text is treated as any other.
 */
export class LateTexts {
  /** Shared with every page of one view. The token is random, so that no text from outside can pass for a mark. */
  readonly #source: { token?: string; count: number };
  readonly #base: LateTexts | undefined;
  #texts?: Map<number, Late>;

  constructor(base?: LateTexts) {
    this.#base = base;
    this.#source = base ? base.#source : { count: 0 };
  }

  mark(text: Promise<string>): string {
    text.catch(() => {});
    return this.#add({ text });
  }

  /** `change(text)`, now or once its marks are filled in. */
  map(text: string, change: Change): string {
    return this.hasMarks(text) ? this.#add({ text, change }) : change(text);
  }

  settle(html: string): string | Promise<string> {
    return this.hasMarks(html) ? this.#fill(html, []) : html;
  }

  /** Waits for all that has been marked, and for what that marks in turn. */
  async finished(): Promise<void> {
    for (const { text } of this.#texts?.values() ?? []) await Promise.allSettled([text]);
  }

  #add(late: Late): string {
    const source = this.#source;
    // Digits, which outlast whatever a script may do to a mark, so that a damaged one is noticed.
    source.token ??= crypto.getRandomValues(new BigUint64Array(2)).join('');
    this.#texts ??= new Map();
    this.#texts.set(++source.count, late);
    return `\uE000${source.token}:${source.count};`;
  }

  hasMarks(text: string): boolean {
    const { token } = this.#source;
    return token !== undefined && text.includes(token);
  }

  #find(id: number): Late | undefined {
    return this.#texts?.get(id) ?? (this.#base ? this.#base.#find(id) : undefined);
  }

  async #fill(html: string, within: readonly Late[]): Promise<string> {
    let filled = '';
    const pieces = html.split(new RegExp(`\uE000${this.#source.token}:(\\d+);`));
    for (const [index, piece] of pieces.entries()) {
      const late = index % 2 ? this.#find(Number(piece)) : undefined;
      if (late) filled += await this.#textOf(late, within);
      else if (index % 2 === 0 && !this.hasMarks(piece)) filled += piece;
      else
        throw misuse(
          'markup was changed, or passed to another render, before its async parts had finished',
          'await the partials and helpers that it is made of',
        );
    }
    return filled;
  }

  async #textOf(late: Late, within: readonly Late[]): Promise<string> {
    if (within.includes(late)) {
      const message = 'an async partial prints the placeholder that it is itself a part of';
      throw new BootwrightError({ code: 'endless-render', message, hint: 'await the partial' });
    }
    const raw = await late.text;
    const text = this.hasMarks(raw) ? await this.#fill(raw, [...within, late]) : raw;
    return late.change ? late.change(text) : text;
  }
}
