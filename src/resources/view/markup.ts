import { BootwrightError } from '../../diagnostics/errors.js';

/** HTML that is ready for the page, and is not escaped again. */
export abstract class Markup {
  abstract toString(): string;
}

export class Html extends Markup {
  readonly #html: string;

  constructor(html: string) {
    super();
    this.#html = html;
  }

  override toString(): string {
    return this.#html;
  }

  toJSON(): string {
    return this.#html;
  }
}

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};
const SPECIAL = /[&<>"']/;
const EACH_SPECIAL = /[&<>"']/g;
const entityOf = (char: string): string => ENTITIES[char] as string;

export function escapeText(text: string): string {
  return SPECIAL.test(text) ? text.replace(EACH_SPECIAL, entityOf) : text;
}

/** Markup stays as it is, nothing gives nothing, and all else is text. */
export function toHtml(value: unknown): string {
  return value instanceof Markup ? value.toString() : escapeText(String(value ?? ''));
}

export type Attributes = Readonly<Record<string, string | number | boolean | Markup | null | undefined>>;

export function attributesOf(attributes: Attributes): string {
  let html = '';
  for (const [name, value] of Object.entries(attributes)) {
    if (!/^[A-Za-z_][\w:.-]*$/.test(name)) {
      const message = `${JSON.stringify(name)} cannot be the name of an attribute`;
      throw new BootwrightError({ code: 'invalid-name', message, hint: 'use letters, digits and -' });
    }
    if (value === undefined || value === null || value === false) continue;
    html += ` ${name}="${value === true ? name : toHtml(value).replaceAll('"', '&quot;')}"`;
  }
  return html;
}
