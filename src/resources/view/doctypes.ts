import { Html } from './markup.js';

const w3c = (name: string, path: string, root = 'html'): string =>
  `<!DOCTYPE ${root} PUBLIC "-//W3C//DTD ${name}//EN" "http://www.w3.org/${path}.dtd">`;

export const DOCTYPES = {
  HTML5: '<!DOCTYPE html>',
  XHTML5: '<!DOCTYPE html>',
  HTML4_STRICT: w3c('HTML 4.01', 'TR/html4/strict', 'HTML'),
  HTML4_LOOSE: w3c('HTML 4.01 Transitional', 'TR/html4/loose', 'HTML'),
  HTML4_FRAMESET: w3c('HTML 4.01 Frameset', 'TR/html4/frameset', 'HTML'),
  XHTML1_STRICT: w3c('XHTML 1.0 Strict', 'TR/xhtml1/DTD/xhtml1-strict'),
  XHTML1_TRANSITIONAL: w3c('XHTML 1.0 Transitional', 'TR/xhtml1/DTD/xhtml1-transitional'),
  XHTML1_FRAMESET: w3c('XHTML 1.0 Frameset', 'TR/xhtml1/DTD/xhtml1-frameset'),
  XHTML1_RDFA: w3c('XHTML+RDFa 1.0', 'MarkUp/DTD/xhtml-rdfa-1'),
  XHTML1_RDFA11: w3c('XHTML+RDFa 1.1', 'MarkUp/DTD/xhtml-rdfa-2'),
  XHTML11: w3c('XHTML 1.1', 'TR/xhtml11/DTD/xhtml11'),
  XHTML_BASIC1: w3c('XHTML Basic 1.0', 'TR/xhtml-basic/xhtml-basic10'),
};

export const DOCTYPE_HINT = `write one of ${Object.keys(DOCTYPES).join(', ')}`;

export class Doctype extends Html {
  readonly #name: string;

  /** @internal */
  constructor(name: string, html: string) {
    super(html);
    this.#name = name;
  }

  /** Zend's name for it. */
  getDoctype(): string {
    return this.#name;
  }

  isXhtml(): boolean {
    return this.#name.includes('XHTML');
  }

  isHtml5(): boolean {
    return /<!DOCTYPE html>/i.test(this.toString());
  }

  isRdfa(): boolean {
    return this.#name.includes('RDFA');
  }
}

/** By Zend's name for it, or written out. */
export function findDoctype(written: string): Doctype | undefined {
  const name = written
    .trim()
    .toUpperCase()
    .replace(/^ZEND_VIEW_HELPER_DOCTYPE::/, '');
  if (name.startsWith('<!DOCTYPE')) return new Doctype(name.includes('XHTML') ? 'CUSTOM_XHTML' : 'CUSTOM', written);
  const html = DOCTYPES[name as keyof typeof DOCTYPES];
  return html ? new Doctype(name, html) : undefined;
}
