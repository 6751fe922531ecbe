import { readFileSync } from 'node:fs';
import { Script } from 'node:vm';
import type { Eta } from 'eta';
import { decode } from '../../config/decode.js';
import { formatOrigin } from '../../diagnostics/diagnostic.js';
import { BootwrightError, messageOf } from '../../diagnostics/errors.js';
import { didYouMean } from '../../text/spelling.js';
import { missingLibrary } from '../missing-library.js';
import { findUnawaitedLoop } from './lost-output.js';
import { Output, unpaired } from './output.js';
import type { Page } from './page.js';
import { Chunk } from './position.js';

/** Eta's exports. They are there once `loadEta` has resolved, which a view waits for as it starts. */
let library: typeof import('eta');

export async function loadEta(): Promise<void> {
  library ??= await import('eta').catch(missingLibrary('eta'));
}

type Token = ReturnType<Eta['parse']>[number];

/** What Eta's compiled code expects as `this`. Its own `include` and `layout` go through `render`. */
export interface Host {
  readonly config: object;
  render(name: string, vars: object, options?: object): unknown;
  renderAsync(name: string, vars: object, options?: object): unknown;
}

export type Rendered = string | Promise<string>;

/** One run of a script, which is given its output as it begins. */
interface Run {
  readonly page: Page;
  /** That of the script which has called this one. */
  readonly outer?: Output;
  output?: Output;
}

/** `this` is the view too, as in Zend. */
type Compiled = (
  this: object,
  view: object,
  it: object,
  options: object | undefined,
  host: Host,
  frame: Run,
  open: (frame: Run, buffer: { res: string }) => Output,
  chunks: readonly Chunk[],
) => Rendered;

const LINE_MARK = /\/\*line (\d+)\*\//;
const BODY = '/*body*/';
const AWAIT_HINT = 'write for (const item of items) { … }';
/** A browser shows nothing for it. */
const PHP_TAG = /<\?(?:php\b|=)(?:(?!\?>).)*?\$this->/s;

function openOutput(frame: Run, buffer: { res: string }): Output {
  frame.output = new Output(frame.page, buffer, frame.outer);
  return frame.output;
}

/** The code of a script, with each tag marked with its line. All that it writes goes through its output. */
function compileBody(tokens: readonly Token[], source: string, chunks: Chunk[]): string {
  let [at, counted, line] = [0, 0, 1];
  const statements = tokens.map((token) => {
    if (typeof token === 'string') {
      // Eta has made the text ready for a string literal.
      const html = token.replace(/\\(.)/g, (_, char: string) => (char === 'n' ? '\n' : char));
      return `__out.chunk(__chunks[${chunks.push(new Chunk(html)) - 1}]);`;
    }
    const start = source.indexOf(token.val, source.indexOf('<%', at) + 2);
    for (; counted < start; counted++) if (source[counted] === '\n') line++;
    at = source.indexOf('%>', start + token.val.length) + 2;
    const mark = `/*line ${line}*/`;
    // The container may have been fetched earlier, and another script may have run since.
    const claim = /\.capture(?:Start)?\s*\(|^[\w$]+\.captureEnd\b/.test(token.val)
      ? ';__frame.page.current=__frame;'
      : '';
    // Eta ends a tag's code with no semicolon, and the next one's may begin with a bracket.
    if (token.t === 'e') return mark + (claim || (/^[[(`]/.test(token.val) ? ';' : '')) + token.val;
    const tail = /^[^-_]%>\n$/.test(source.slice(at - 3, at + 1)) ? ',__out.lineBreak()' : '';
    return `${mark}${claim}__out.${token.t === 'i' ? 'escaped' : 'raw'}(${token.val.replace(/;$/, '')}\n)${tail};`;
  });
  return `const __out=__open(__frame,__eta);\n${statements.join('\n')}\n;__out.endValue();`;
}

export function namesIn(object: object | null): string[] {
  return object && object !== Object.prototype
    ? [...Object.getOwnPropertyNames(object), ...namesIn(Object.getPrototypeOf(object))]
    : [];
}

/** One compiled script. An error in it is traced to its line by the stack, so that a sound run pays nothing for that. */
export class Template {
  readonly file: string;
  readonly #source: string;
  readonly #run: Compiled;
  readonly #chunks: Chunk[] = [];
  readonly #phpLine?: number;
  readonly #loopLine?: number;
  #code = '';
  #hasWarned = false;

  constructor(file: string) {
    this.file = file;
    this.#source = decode(readFileSync(file)).text;
    try {
      const eta = new library.Eta();
      const tokens = eta.parse(this.#source);
      const async = tokens.some((token) => typeof token !== 'string' && /\bawait\b/.test(token.val));
      const hasPhp = tokens.some((token) => typeof token === 'string' && PHP_TAG.test(token));
      if (hasPhp) this.#phpLine = this.#source.slice(0, this.#source.search(PHP_TAG)).split('\n').length;
      const loop = tokens[findUnawaitedLoop(tokens)];
      if (typeof loop === 'object') this.#loopLine = this.#source.split(loop.val, 1)[0]?.split('\n').length;
      // Eta adds its own functions, such as include and layout, around the body.
      eta.parse = () => [{ t: 'e', val: BODY }];
      const around = eta.compileToString('', { async }).replaceAll('this.', '__host.');
      const body = around.replace(BODY, () => compileBody(tokens, this.#source, this.#chunks));
      // Strict, so that a variable which was not declared is an error and does not leak into other renders.
      const head = `${async ? 'async ' : ''}function (view, it, options, __host, __frame, __open, __chunks)`;
      this.#code = `(${head} {'use strict';${body}})`;
      this.#run = new Script(this.#code, { filename: file }).runInThisContext() as Compiled;
    } catch (error) {
      const [, what, line] = /^(unclosed \w+) at line (\d+)/.exec(messageOf(error)) ?? [];
      throw this.#error(what ?? messageOf(error), line ? Number(line) : this.#lineOf(error), 'correct the script');
    }
  }

  render(view: object, it: object, options: object | undefined, host: Host, frame: Run): Rendered {
    // Plain text may be the source of a PHP file.
    if (this.#phpLine && frame.page.escapes)
      throw this.#error('this is PHP, which does not run here', this.#phpLine, 'write <%= it.name %> or <% … %>');
    if (this.#loopLine) throw this.#error('this loop does not wait for what it writes', this.#loopLine, AWAIT_HINT);
    const finish = (html: unknown): string => {
      const { output } = frame;
      if (output?.isCapturing()) throw unpaired('a captureStart() has no captureEnd()');
      output?.endValue();
      // After a `return` of its own, a script gives what it has written so far, as in PHP.
      const written = typeof html === 'string' ? html : (output?.written ?? '');
      return written + (output?.close(this.#warnOfLateWrite) ?? '');
    };
    try {
      const html = this.#run.call(view, view, it, options, host, frame, openOutput, this.#chunks);
      if (!(html instanceof Promise)) return finish(html);
      return html.then(finish).catch((error: unknown) => this.#rethrow(error, view));
    } catch (error) {
      return this.#rethrow(error, view);
    }
  }

  /** The render may be over, and then nobody could catch an error. */
  readonly #warnOfLateWrite = (): void => {
    if (this.#hasWarned) return;
    this.#hasWarned = true;
    const message = `${this.file} writes after it has ended, and that is not in the page; await what writes it`;
    process.emitWarning(message, { code: 'template-failed' });
  };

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
    const helper = /^(?:view|this)\.(\w+) is not a function/.exec(messageOf(error))?.[1];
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
