import { misuse } from './faults.js';
import { Json } from './markup.js';
import { Pending } from './pending.js';
import { ATTRIBUTE_ESCAPES, advance, type Chunk, isWhole, PLAIN, type Position, TEXT } from './position.js';
import type { Printer } from './printer.js';

interface Capture {
  readonly owner: object;
  readonly before: string;
  readonly at: Position;
  readonly value: string | undefined;
}

export const unpaired = (message: string): Error => misuse(message, 'pair each captureStart() with a captureEnd()');

/** What one run of a script, or one `html` tag, writes. It knows where in the HTML it is, and escapes to suit. */
export class Output {
  readonly #printer: Printer;
  /** Eta's own functions write to it too. */
  readonly #buffer: { res: string };
  readonly #captures: Capture[] = [];
  #at: Position;
  /** What there is so far of an attribute's value without quotes, if a printed value has begun it. */
  #value: string | undefined;
  #pending: Pending<unknown>[] | undefined;
  /** Set once the script has ended. */
  #onLateWrite: (() => void) | undefined;

  /** What is called from within a tag of `caller` writes attributes of that tag. */
  constructor(printer: Printer, buffer: { res: string }, caller?: Output) {
    this.#printer = printer;
    this.#buffer = buffer;
    const from = caller ? caller.#at : TEXT;
    this.#at = !printer.escapes ? PLAIN : from.mode === 'tag' || from.mode === 'text' ? from : TEXT;
  }

  get written(): string {
    return this.#buffer.res;
  }

  chunk(chunk: Chunk): void {
    if (this.#onLateWrite && chunk.html.trim() !== '') this.#onLateWrite();
    if (this.#value === undefined) {
      this.#buffer.res += chunk.html;
      this.#at = chunk.after(this.#at);
    } else this.#write(chunk.html);
  }

  /** `<%= %>` */
  escaped(value: unknown): void {
    const html = this.#printer.escaped(value);
    const { mode } = this.#at;
    this.#onLateWrite?.();
    // The usual cases, in which there is no more to escape and the position stays.
    if ((mode === 'text' || mode === '"') && (typeof value === 'string' || typeof value === 'number')) {
      this.#buffer.res += html;
      return;
    }
    const fit = ATTRIBUTE_ESCAPES[mode];
    this.#print(fit ? this.#printer.late.map(html, fit) : html);
  }

  /** `<%~ %>` */
  raw(value: unknown): void {
    const fit = ATTRIBUTE_ESCAPES[this.#at.mode];
    const fitted = (given: unknown): unknown =>
      fit && given instanceof Json ? this.#printer.late.map(`${given}`, fit) : given;
    this.#onLateWrite?.();
    this.#print(this.#printer.raw(value instanceof Promise ? value.then(fitted) : fitted(value)));
  }

  /** Eta drops the line break after a tag, which plain text cannot afford, nor a value without quotes. */
  lineBreak(): void {
    if (!this.#printer.escapes || this.#value !== undefined || this.#at.mode === 'unquoted') this.#write('\n');
  }

  #print(html: string): void {
    if (this.#at.mode === 'equals') this.#value ??= '';
    this.#write(html);
  }

  #write(html: string): void {
    this.#append(this.#value === undefined ? html : this.#continueValue(this.#value, html));
  }

  #append(html: string): void {
    this.#buffer.res += html;
    if (this.#at.mode !== 'text' || !isWhole(html)) this.#at = advance(this.#at, html);
  }

  /** Writes what belongs to the value without quotes, and gives the rest. */
  #continueValue(value: string, html: string): string {
    if (value === '' && /^["']/.test(html)) {
      this.#value = undefined;
      return html;
    }
    const end = html.search(/[\t\n\f\r >]|$/);
    this.#value = value + html.slice(0, end);
    this.#append(html.slice(0, end));
    if (end < html.length) this.endValue();
    return html.slice(end);
  }

  /** A value without quotes must not be empty, or the next attribute would become that value. */
  endValue(): void {
    const value = this.#value;
    this.#value = undefined;
    if (value !== undefined) this.#append(this.#printer.late.map(value, (text) => (text === '' ? '""' : '')));
  }

  /** What a helper has given the script. If that is a promise, its failure is the script's, even if it is not printed. */
  watch<Given>(given: Given): Given {
    if (!(given instanceof Promise) || given.constructor !== Promise || this.#onLateWrite) return given;
    const pending = Pending.of(given, this.#printer);
    this.#pending ??= [];
    this.#pending.push(pending);
    return pending as Given;
  }

  /** Ends the script. Gives marks that make the render wait for what the script has begun and left. */
  close(onLateWrite: () => void): string {
    this.#onLateWrite = onLateWrite;
    const leftovers = this.#pending?.flatMap((pending) => pending.leftover() ?? []);
    return leftovers?.map((text) => this.#printer.late.mark(text)).join('') ?? '';
  }

  isCapturing(owner?: object): boolean {
    return this.#captures.some((capture) => capture.owner === (owner ?? capture.owner));
  }

  /** Sets aside what has been written so far. `isCode` says that what follows is no HTML. */
  beginCapture(owner: object, isCode: boolean): void {
    if (this.isCapturing(owner)) throw unpaired('captureStart() does not nest');
    this.#captures.push({ owner, before: this.#buffer.res, at: this.#at, value: this.#value });
    this.#value = undefined;
    this.#buffer.res = '';
    this.#at = isCode || !this.#printer.escapes ? PLAIN : TEXT;
  }

  endCapture(owner: object): string {
    const capture = this.#captures.at(-1);
    if (capture?.owner !== owner) throw unpaired('captureEnd() comes before that of a capture within it');
    this.#captures.pop();
    this.endValue();
    const captured = this.#buffer.res;
    this.#buffer.res = capture.before;
    this.#at = capture.at;
    this.#value = capture.value;
    return captured;
  }
}
