import { readFileSync } from 'node:fs';
import { Script } from 'node:vm';
import { Eta } from 'eta';
import { decode } from '../../config/decode.js';
import { formatOrigin } from '../../diagnostics/diagnostic.js';
import { BootwrightError, messageOf } from '../../diagnostics/errors.js';
import { didYouMean } from '../../diagnostics/spelling.js';
import type { Page } from './page.js';

type Token = ReturnType<Eta['parse']>[number];

/** What Eta's compiled code expects as `this`. Its own `include` and `layout` go through `render`. */
export interface Host {
  readonly config: object;
  render(name: string, vars: object, options?: object): unknown;
  renderAsync(name: string, vars: object, options?: object): unknown;
}

type Compiled = (
  this: Host,
  it: object,
  options: object | undefined,
  view: object,
  page: Page,
  escaped: Page['escaped'],
) => string | Promise<string>;

const LINE_MARK = /\/\*line (\d+)\*\//;

/** Marks each tag with its line, and routes what it writes through the page. */
function rewrite(tokens: readonly Token[], source: string): Token[] {
  let [at, counted, line] = [0, 0, 1];
  return tokens.map((token) => {
    if (typeof token === 'string') return token;
    const start = source.indexOf(token.val, source.indexOf('<%', at) + 2);
    for (; counted < start; counted++) if (source[counted] === '\n') line++;
    at = source.indexOf('%>', start + token.val.length) + 2;
    const mark = `/*line ${line}*/`;
    if (token.t === 'e') {
      // Eta ends a tag's code with no semicolon, and the next one's may begin with a bracket.
      const lead = /\.capture(?:Start)?\s*\(/.test(token.val)
        ? ';__page.output=__eta;'
        : /^[[(`]/.test(token.val)
          ? ';'
          : '';
      return { t: 'e', val: mark + lead + token.val };
    }
    const tail = /^[^-_]%>\n$/.test(source.slice(at - 3, at + 1)) ? '+__page.lineBreak' : '';
    return {
      t: 'r',
      val: `${mark}${token.t === 'i' ? '__escaped' : '__page.raw'}(${token.val.replace(/;$/, '')}\n)${tail}`,
    };
  });
}

function namesIn(object: object | null): string[] {
  return object && object !== Object.prototype
    ? [...Object.getOwnPropertyNames(object), ...namesIn(Object.getPrototypeOf(object))]
    : [];
}

/** One compiled script. An error in it is traced to its line by the stack, so that a sound run pays nothing for that. */
export class Template {
  readonly file: string;
  readonly #source: string;
  readonly #run: Compiled;
  #code = '';

  constructor(file: string) {
    this.file = file;
    this.#source = decode(readFileSync(file)).text;
    try {
      const eta = new Eta();
      const tokens = rewrite(eta.parse(this.#source), this.#source);
      const async = tokens.some((token) => typeof token !== 'string' && /\bawait\b/.test(token.val));
      eta.parse = () => tokens;
      // Strict, so that a variable which was not declared is an error and does not leak into other renders.
      const body = `'use strict';${eta.compileToString('', { async })}`;
      this.#code = `(${async ? 'async ' : ''}function (it, options, view, __page, __escaped) {${body}})`;
      this.#run = new Script(this.#code, { filename: file }).runInThisContext() as Compiled;
    } catch (error) {
      const [, what, line] = /^(unclosed \w+) at line (\d+)/.exec(messageOf(error)) ?? [];
      throw this.#error(what ?? messageOf(error), line ? Number(line) : this.#lineOf(error), 'correct the script');
    }
  }

  render(host: Host, vars: object, options: object | undefined, view: object, page: Page): string | Promise<string> {
    try {
      const html = this.#run.call(host, vars, options, view, page, page.escaped);
      return typeof html === 'string' ? html : html.catch((error: unknown) => this.#rethrow(error, view));
    } catch (error) {
      return this.#rethrow(error, view);
    }
  }

  #lineOf(error: unknown): number | undefined {
    const { stack = '', message = '' } = error instanceof Error ? error : {};
    const frames = stack.replace(message, '').split(`${this.file}:`);
    const generated = this.#code.split('\n').slice(0, Number.parseInt(frames[1] ?? '0', 10));
    const marked = generated.findLastIndex((text) => LINE_MARK.test(text));
    if (marked < 0) return undefined;
    const first = Number(LINE_MARK.exec(generated[marked] as string)?.[1]);
    // What follows a tag's own lines in the generated code is Eta's, and is blamed on the tag.
    const own =
      this.#source
        .split('\n')
        .slice(first - 1)
        .join('\n')
        .split('%>', 1)[0]
        ?.split('\n').length ?? 1;
    return first + Math.min(generated.length - 1 - marked, own - 1);
  }

  #error(message: string, line: number | undefined, hint?: string, cause?: unknown): BootwrightError {
    const code = cause instanceof BootwrightError ? cause.code : 'template-failed';
    const excerpt = line
      ? `\n${String(line).padStart(4)} | ${this.#source.split('\n')[line - 1]?.trim().slice(0, 160)}`
      : '';
    const error = new BootwrightError({
      code,
      message: `${formatOrigin({ file: this.file, line })}: ${message}${excerpt}`,
      hint,
      cause,
    });
    return Object.assign(error, { file: this.file, line });
  }

  #rethrow(error: unknown, view: object): never {
    // A partial has named itself already.
    if (error instanceof BootwrightError && 'file' in error) throw error;
    const helper = /^view\.(\w+) is not a function/.exec(messageOf(error))?.[1];
    const hint = helper
      ? (didYouMean(helper, namesIn(view)) ?? 'add a helper of that name in views/helpers')
      : error instanceof BootwrightError
        ? error.hint
        : error instanceof ReferenceError
          ? "a script's variables are members of it, and its helpers of view"
          : 'correct the script, or what it was given';
    throw this.#error(
      error instanceof BootwrightError ? error.reason : messageOf(error),
      this.#lineOf(error),
      hint,
      error,
    );
  }
}
