/** HTML that is ready for the page, and is not escaped again. */
export abstract class Markup {
  abstract toString(): string;

  toJSON(): string {
    return this.toString();
  }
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
}

/** A JavaScript literal. Its quotes are those of users' text, so even `<%~ %>` keeps it inside an attribute. */
export class Json extends Html {}

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};
const SPECIAL = /[&<>"']/;
const EACH_SPECIAL = /[&<>"']/g;

export const entityOf = (char: string): string => ENTITIES[char] ?? `&#${char.charCodeAt(0)};`;

export function escapeText(text: string): string {
  return SPECIAL.test(text) ? text.replace(EACH_SPECIAL, entityOf) : text;
}
