import { BootwrightError } from '../../diagnostics/errors.js';
import { didYouMean } from '../../text/spelling.js';
import type { Container } from './container.js';
import { DOCTYPE_HINT, DOCTYPES, type Doctype, findDoctype } from './doctypes.js';
import type { Attributes } from './elements.js';
import type { Placement } from './entries.js';
import { badName, misuse } from './faults.js';
import { FRAME, type Frame } from './frame.js';
import { HeadLink, HeadMeta, HeadScript, HeadStyle } from './head.js';
import { jsonOf } from './json.js';
import { Html, Json, Markup } from './markup.js';
import { Output } from './output.js';
import type { ContainerClass } from './page.js';
import type { PageLayout } from './page-layout.js';
import { HeadTitle, Placeholder } from './placeholder.js';
import { Chunk } from './position.js';

type ScriptArguments = [
  kind?: 'FILE' | 'SCRIPT' | 'file' | 'script',
  content?: string,
  placement?: Placement,
  attributes?: Attributes,
  type?: string,
];

function addScript(scripts: HeadScript, ...[kind, content, placement, attributes, type]: ScriptArguments): HeadScript {
  if (!/^(?:FILE|SCRIPT)$/i.test(kind ?? 'FILE'))
    throw badName(kind, 'the kind of a script', 'write FILE or SCRIPT first, and then the address or the code');
  if (content == null) return scripts;
  return kind?.toUpperCase() === 'SCRIPT'
    ? scripts.addScript(content, placement, type, attributes)
    : scripts.addFile(content, placement, type, attributes);
}

function containerOf<Kind extends Container<unknown>>(
  view: PageHelpers,
  name: string,
  Class: ContainerClass<Kind>,
): Kind {
  const frame = view[FRAME];
  frame.page.current = frame;
  return frame.page.container(name, Class);
}

/** Declarations within it are allowed, and no element or comment. */
const DOCTYPE_ALONE = /^\s*<!DOCTYPE(?:[^<]|<!(?=[a-z]))*>\s*$|^[^<]*$/i;

const chunksOfTag = new WeakMap<TemplateStringsArray, readonly Chunk[]>();

/** The helpers that need nothing but the page. Called with no argument, one only gives what there is. */
export class PageHelpers {
  /** @internal */
  readonly [FRAME]: Frame;

  /** @internal */
  constructor(frame: Frame) {
    this[FRAME] = frame;
  }

  doctype(name?: string | Markup): Doctype {
    const { page } = this[FRAME];
    if (name == null) return page.doctype;
    const doctype = name instanceof Markup || DOCTYPE_ALONE.test(name) ? findDoctype(String(name)) : undefined;
    if (!doctype) {
      const hint = didYouMean(String(name), Object.keys(DOCTYPES)) ?? DOCTYPE_HINT;
      throw new BootwrightError({ code: 'invalid-name', message: `there is no doctype ${name}`, hint });
    }
    page.doctype = doctype;
    return doctype;
  }

  headTitle(title?: unknown, placement?: Placement): HeadTitle {
    const container = containerOf(this, 'title', HeadTitle);
    return (title ?? '') === '' ? container : HeadTitle.add(container, title, placement);
  }

  headMeta(content?: unknown, name?: string, kind?: string, more?: Attributes, placement?: Placement): HeadMeta {
    const container = containerOf(this, 'meta', HeadMeta);
    if (name != null) return container.add(kind ?? 'name', name, content, placement, more);
    if (content == null) return container;
    throw misuse('headMeta() is given content without a name', "write headMeta(content, 'description')");
  }

  headLink(attributes?: Attributes, placement?: Placement): HeadLink {
    const container = containerOf(this, 'link', HeadLink);
    return attributes ? container.add(attributes, placement) : container;
  }

  headStyle(css?: string, placement?: Placement, attributes?: Attributes): HeadStyle {
    const container = containerOf(this, 'style', HeadStyle);
    return css ? container.add(css, placement, attributes) : container;
  }

  headScript(...script: ScriptArguments): HeadScript {
    return addScript(containerOf(this, 'script', HeadScript), ...script);
  }

  /** The scripts for the end of the body. */
  inlineScript(...script: ScriptArguments): HeadScript {
    return addScript(containerOf(this, 'inline', HeadScript), ...script);
  }

  placeholder(name: string): Placeholder {
    return containerOf(this, `:${name}`, Placeholder);
  }

  layout(): PageLayout {
    return this[FRAME].page.layout;
  }

  escape(value: unknown): Markup {
    return new Html(this[FRAME].page.toHtml(value));
  }

  /** Says that `html` is safe as it is. */
  raw(html: string | Markup): Markup {
    return html instanceof Json ? html : new Html(this[FRAME].page.raw(html));
  }

  /** A template tag: what is written is markup, and what is put in is escaped. A list is joined. */
  html(markup: TemplateStringsArray, ...values: readonly unknown[]): Markup {
    if (!Array.isArray(markup?.raw))
      throw misuse(
        'html is a template tag, and was called with text',
        'write view.html`…`, or view.raw() for trusted text',
      );
    const chunks = chunksOfTag.get(markup) ?? markup.map((html) => new Chunk(html));
    chunksOfTag.set(markup, chunks);
    const buffer = { res: '' };
    const output = new Output(this[FRAME].page, buffer, this[FRAME].output);
    for (const [index, chunk] of chunks.entries()) {
      const given = index > 0 ? [values[index - 1]].flat() : [];
      for (const value of index > 0 && given.length === 0 ? [''] : given) output.escaped(value);
      output.chunk(chunk);
    }
    output.endValue();
    return new Html(buffer.res);
  }

  /** A JavaScript literal that is safe in a script element, in an attribute and in text. */
  json(value: unknown): Markup {
    return new Json(jsonOf(value, this[FRAME].page.late));
  }
}
