import { misuse } from './faults.js';
import { Json } from './markup.js';
import { ATTRIBUTE_ESCAPES, advance, type Chunk, PLAIN, type Position, TEXT } from './position.js';
import type { Printer } from './printer.js';

interface Capture {
  readonly owner: object;
  readonly before: string;
  readonly at: Position;
}

export const unpaired = (message: string): Error => misuse(message, 'pair each captureStart() with a captureEnd()');

/** What one run of a script, or one `html` tag, writes. It knows where in the HTML it is, and escapes to suit. */
export class Output {
  readonly #printer: Printer;
  /** Eta's own functions write to it too. */
  readonly #buffer: { res: string };
  readonly #captures: Capture[] = [];
  #at: Position;

  constructor(printer: Printer, buffer: { res: string }) {
    this.#printer = printer;
    this.#buffer = buffer;
    this.#at = printer.escapes ? TEXT : PLAIN;
  }

  get written(): string {
    return this.#buffer.res;
  }

  chunk(chunk: Chunk): void {
    this.#buffer.res += chunk.html;
    this.#at = chunk.after(this.#at);
  }

  /** `<%= %>` */
  escaped(value: unknown): void {
    const html = this.#printer.escaped(value);
    const { mode } = this.#at;
    // The usual cases, in which there is no more to escape and the position stays.
    const isQuotedText = mode === '"' && (typeof value === 'string' || typeof value === 'number');
    if (mode === 'text' || isQuotedText) this.#buffer.res += html;
    else this.#write(this.#fitted(html));
  }

  /** `<%~ %>` */
  raw(value: unknown): void {
    const fit = ATTRIBUTE_ESCAPES[this.#at.mode];
    const fitted = (given: unknown): unknown =>
      fit && given instanceof Json ? this.#printer.late.map(`${given}`, fit) : given;
    this.#write(this.#printer.raw(value instanceof Promise ? value.then(fitted) : fitted(value)));
  }

  /** Eta drops the line break after a tag, which plain text cannot afford. */
  lineBreak(): void {
    if (!this.#printer.escapes) this.#buffer.res += '\n';
  }

  #fitted(html: string): string {
    const { mode } = this.#at;
    const fit = ATTRIBUTE_ESCAPES[mode];
    if (!fit || html === '') return html;
    // A mark has begun the value. Were it to give nothing, the next attribute would become that value.
    return this.#printer.late.map(html, mode === 'equals' ? (text) => fit(text) || '""' : fit);
  }

  #write(html: string): void {
    this.#buffer.res += html;
    // Markup between elements is whole, and would be slow to read at each level of a page.
    if (this.#at !== TEXT) this.#at = advance(this.#at, html);
  }

  isCapturing(owner?: object): boolean {
    return this.#captures.some((capture) => capture.owner === (owner ?? capture.owner));
  }

  /** Sets aside what has been written so far. `isCode` says that what follows is no HTML. */
  beginCapture(owner: object, isCode: boolean): void {
    if (this.isCapturing(owner)) throw unpaired('captureStart() does not nest');
    this.#captures.push({ owner, before: this.#buffer.res, at: this.#at });
    this.#buffer.res = '';
    this.#at = isCode || !this.#printer.escapes ? PLAIN : TEXT;
  }

  endCapture(owner: object): string {
    const capture = this.#captures.at(-1);
    if (capture?.owner !== owner) throw unpaired('captureEnd() comes before that of a capture within it');
    this.#captures.pop();
    const captured = this.#buffer.res;
    this.#buffer.res = capture.before;
    this.#at = capture.at;
    return captured;
  }
}
