import { misuse } from './faults.js';
import { LateTexts } from './late-texts.js';
import { escapeText, Markup } from './markup.js';
import { storedValue } from './members.js';

/** Whether it is, or a list holds, more than text. */
const holdsMarkup = (value: unknown): boolean =>
  value instanceof Markup || value instanceof Promise || (Array.isArray(value) && value.some(holdsMarkup));

/** Turns values into HTML, or into plain text. */
export class Printer {
  /** Off for plain text. */
  readonly escapes: boolean;
  readonly late: LateTexts;

  constructor(base: Printer | undefined, escapes: boolean) {
    this.escapes = escapes;
    this.late = new LateTexts(base?.late);
  }

  /** What `<%= %>` writes. */
  escaped(value: unknown): string {
    return this.toHtml(value, this.escapes);
  }

  /** Markup stays as it is, nothing gives nothing, and all else is text. */
  toHtml(value: unknown, escapes = true): string {
    if (typeof value === 'string') return escapes ? this.late.map(value, escapeText) : value;
    if (typeof value === 'number') return `${value}`;
    if (value instanceof Markup) return value.toString();
    if (value instanceof Promise) return this.late.mark(value.then((given) => this.toHtml(given, escapes)));
    if (Array.isArray(value) && holdsMarkup(value)) return value.map((item) => this.toHtml(item, escapes)).join('');
    if (typeof value !== 'function') return this.toHtml(String(value ?? ''), escapes);
    if (storedValue(value) !== value) return this.toHtml(storedValue(value), escapes);
    throw misuse(`the function ${value.name} is printed, and not what it gives`, 'call it, with ()');
  }

  /** What `<%~ %>` writes. */
  raw(value: unknown): string {
    if (value instanceof Promise) return this.late.mark(value.then((given) => this.raw(given)));
    return Array.isArray(value) ? value.map((item) => this.raw(item)).join() : String(value ?? '');
  }
}
