import type { Scope } from '../../contract/scope.js';
import { isClass } from '../../values/kinds.js';
import type { MessageId, Translator, Values } from '../translate/translator.js';
import { type Environment, FRAME, type Frame, inModule, isResource, runShared, watched } from './frame.js';
import type { Markup } from './markup.js';
import { withMembers } from './members.js';
import type { ViewOptions } from './options.js';
import { type Callable, callClass } from './own-helpers.js';
import { Page } from './page.js';
import { PageHelpers } from './page-helpers.js';
import { markupOf, type PartialSettings, renderPartial, settingsOf } from './partials.js';
import { type RequestArguments, requestOf } from './request.js';
import { namesIn } from './template.js';
import { deeper } from './trail.js';
import { translate, translatorOf, withSettled } from './translating.js';
import { eachAssigned, refuseUnset, Variables, varsIn } from './vars.js';

export interface RenderOptions {
  /** The module whose scripts and helpers come first. */
  readonly module?: string;
  /** Off for plain text: `<%= %>` then escapes nothing. */
  readonly escape?: boolean;
  /** The extension of the script. Default: `eta`. */
  readonly suffix?: string;
}

export interface ForkOptions extends Omit<RenderOptions, 'suffix'> {
  /** A `views` folder, and folders of scripts and of helpers, that come first. */
  readonly basePath?: string;
  readonly scriptPaths?: readonly string[];
  readonly helperPaths?: readonly string[];
  /** A view, also of another resource, whose render this one takes part in. */
  readonly within?: View;
  /** Begins with the bootstrap's variables, not with those of that render. */
  readonly ownVars?: boolean;
}

/** What `translate()` gives when it is called with no argument. */
export interface TranslateHelper {
  translate: View['translate'];
  setLocale(locale: string | Intl.Locale): TranslateHelper;
  getLocale(): string;
  getTranslator(): Translator;
}

/** @internal */
export const viewOf = (frame: Frame): View => new frame.site.View(frame) as View;

function forked(frame: Frame, options: ForkOptions = {}): Frame {
  const { module, basePath, scriptPaths, helperPaths, ownVars, escape: escapes } = options;
  const { environment } = frame;
  const within = options.within?.[FRAME] ?? frame;
  let { site } = inModule(frame, module);
  if (basePath) site = site.withBase(basePath);
  if (scriptPaths || helperPaths) site = site.with(scriptPaths ?? [], helperPaths);
  let { page } = within;
  if (isResource(within)) page = new Page(frame.page, escapes !== false);
  // HTML and plain text cannot share what they collect, so each has a page of its own.
  else if (escapes === !page.escapes) page = new Page(page, escapes);
  const vars = isResource(within) || ownVars ? new Variables(environment.vars.all()) : within.vars;
  const lifetime = within.lifetime ?? environment.app.lifetime;
  return {
    environment,
    site,
    page,
    vars,
    lifetime,
    trail: within.trail,
    output: page === within.page ? within.output : undefined,
  };
}

/** Nothing that a render does may stay on the resource. */
const inRender = (frame: Frame): Frame => (isResource(frame) ? forked(frame) : frame);

async function render(caller: Frame, name: string, vars?: object, options?: RenderOptions): Promise<string> {
  const frame = forked(caller, options ?? undefined);
  const given = varsIn(vars instanceof Promise ? await vars : vars);
  const html = runShared(frame, name, { ...frame.vars.all(), ...given }, options?.suffix);
  return frame.page.late.settle(typeof html === 'string' ? html : await html);
}

async function renderAction(caller: Frame, given: RequestArguments): Promise<Markup> {
  const request = requestOf(...given);
  const label = [request.module, request.controller, request.action].filter(Boolean).join('/');
  const outer = inRender(caller);
  const view = viewOf({ ...outer, trail: deeper(outer.trail, label), output: undefined });
  outer.lifetime?.throwIfAborted();
  // Looked up only now: the front controller needs the view, and cannot also be needed by it.
  const front = await outer.environment.app.getApplication().resource('frontController');
  outer.lifetime?.throwIfAborted();
  return markupOf(outer, await front.renderAction(request, view));
}

function moveTo(view: View, site: Frame['site']): void {
  view[FRAME].site = site;
  Object.setPrototypeOf(view, site.View.prototype);
}

const placesOf = ({ environment }: Frame, folders: string | readonly string[]): string[] =>
  [folders].flat().flatMap((folder) => environment.app.searchPaths(folder).reverse());

/**
 * The resource is the view that every render begins as. A script's `view` is a fork of it, for that render alone.
 * As in Zend, every other member is a variable.
 */
export class View extends PageHelpers {
  [variable: string]: unknown;

  /** @internal */
  constructor(frame: Frame) {
    super(frame);
    const isStrict = frame.trail && frame.environment.options.strictVars;
    const refuse = (name: string): void => refuseUnset(name, [...frame.vars.keys(), ...namesIn(this)]);
    // biome-ignore lint/correctness/noConstructorReturn: a variable may have the name of a helper
    return withMembers(this, frame.vars, frame.trail && { onMissing: isStrict ? refuse : undefined });
  }

  /** @internal */
  static install(prototype: object, name: string, helper: Callable): void {
    function asFunction(this: View, ...args: never[]): unknown {
      return watched(this[FRAME], helper.apply(this, args));
    }
    function asClass(this: View, ...args: never[]): unknown {
      const { page } = this[FRAME];
      page.helpers ??= new Map();
      return watched(this[FRAME], callClass(helper, page.helpers, { role: 'view', caller: this }, name, args));
    }
    Object.defineProperty(prototype, name, { value: isClass(helper) ? asClass : asFunction, configurable: true });
  }

  /** A view for one render: what is set on it reaches no other. Forking that again stays within the same render. */
  fork(options?: ForkOptions): View {
    return viewOf(forked(this[FRAME], options));
  }

  /**
   * The resource of a module, which begins as the application's bootstrap has left this one.
   * @internal
   */
  derive(environment: Environment, scriptPaths: readonly string[], helperPaths: readonly string[]): View {
    const { site, page, vars } = this[FRAME];
    const frame = {
      environment,
      site: site.with(scriptPaths, helperPaths),
      page: new Page(page),
      vars: environment.vars,
    };
    return viewOf(frame).assign(vars.all());
  }

  /** @internal */
  getOptions(): ViewOptions {
    return this[FRAME].environment.options;
  }

  render(name: string, vars?: object, options?: RenderOptions): Promise<string> {
    return watched(this[FRAME], render(this[FRAME], name, vars, options));
  }

  /** Renders a script that sees `vars` and no other variable. It is a promise only if the script is async. */
  partial(): PartialSettings;
  partial(name: string, vars?: object): Markup | Promise<Markup>;
  partial(name: string, module: string | null | undefined, vars?: object): Markup | Promise<Markup>;
  partial(...args: [name?: string, second?: unknown, third?: unknown]): Markup | Promise<Markup> | PartialSettings {
    if (args.length === 0) return settingsOf(this[FRAME], 'partial');
    return renderPartial(inRender(this[FRAME]), 'partial', args[0] as string, args[1], args[2]);
  }

  /** A partial for each item. Its variables are the item's members, `item`, `partialCounter` and `partialTotalCount`. */
  partialLoop(): PartialSettings;
  partialLoop(name: string, items: object): Markup | Promise<Markup>;
  partialLoop(name: string, module: string | null | undefined, items: object): Markup | Promise<Markup>;
  partialLoop(...args: [name?: string, second?: unknown, third?: unknown]): Markup | Promise<Markup> | PartialSettings {
    if (args.length === 0) return settingsOf(this[FRAME], 'partialLoop');
    return renderPartial(inRender(this[FRAME]), 'partialLoop', args[0] as string, args[1], args[2]);
  }

  /** Runs another action and gives what it renders, without a layout.  */
  action(...given: RequestArguments): Promise<Markup> {
    return watched(this[FRAME], renderAction(this[FRAME], given));
  }

  /** The text of `id`, with `values` put in: a map for `{name}`, or one for each `%s`. A locale may come last. */
  translate(): TranslateHelper;
  translate(id: MessageId, ...values: readonly unknown[]): string;
  translate(...args: readonly unknown[]): string | TranslateHelper {
    const frame = this[FRAME];
    if (args.length > 0) return translate(frame, args[0] as MessageId, args.slice(1));
    const helper: TranslateHelper = {
      translate: this.translate.bind(this),
      setLocale: (locale) => this.setLocale(locale) && helper,
      getLocale: () => frame.page.locale ?? translatorOf(frame).getLocale(),
      getTranslator: () => translatorOf(frame).withLocale(helper.getLocale()),
    };
    return helper;
  }

  plural(singular: string, plural: string, count: number, locale?: string | Intl.Locale): string;
  plural(singular: string, plural: string, count: number, values?: Values, locale?: string | Intl.Locale): string;
  plural(singular: string, plural: string, count: number, ...rest: unknown[]): string {
    const frame = this[FRAME];
    const hasValues = typeof rest[0] !== 'string' && !(rest[0] instanceof Intl.Locale);
    const [values, locale] = (hasValues ? rest : [undefined, ...rest]) as [Values?, string?];
    return withSettled(frame, values, (settled) =>
      translatorOf(frame).plural(singular, plural, count, settled, locale ?? frame.page.locale),
    );
  }

  /** The locale that `translate` and `plural` use. */
  setLocale(locale: string | Intl.Locale): this {
    this[FRAME].page.locale = String(locale);
    return this;
  }

  assign(vars: object): this;
  assign(name: string, value: unknown): this;
  assign(vars: string | object, value?: unknown): this {
    const own = this[FRAME].vars;
    eachAssigned(vars, value, (name, given) => own.assign(name, given));
    return this;
  }

  getVars(): Record<string, unknown> {
    return this[FRAME].vars.all();
  }

  clearVars(): this {
    const { vars } = this[FRAME];
    for (const name of vars.keys()) vars.delete(name);
    return this;
  }

  getEncoding(): string {
    return this[FRAME].environment.options.encoding || 'UTF-8';
  }

  /** The application or module that owns the resource, for a helper that needs more of it. */
  getScope(): Scope {
    return this[FRAME].environment.app;
  }

  /** The first wins. */
  getScriptPaths(): string[] {
    return [...this[FRAME].site.scriptPaths];
  }

  /** The file of a script, or `false` if there is none. */
  getScriptPath(name: string, suffix = 'eta'): string | false {
    return this[FRAME].site.find(name, suffix)?.file ?? false;
  }

  addScriptPath(folders: string | readonly string[]): this {
    moveTo(this, this[FRAME].site.with(placesOf(this[FRAME], folders)));
    return this;
  }

  /** A render waits for the helpers by itself. Await this to call one at once. */
  async addHelperPath(folders: string | readonly string[]): Promise<void> {
    moveTo(this, this[FRAME].site.with([], placesOf(this[FRAME], folders)));
    await this.ready();
  }

  /** `helper` is a function, which is called with the view as `this`, or a class. */
  addHelper(name: string, helper: (this: View, ...args: never[]) => unknown): this {
    moveTo(this, this[FRAME].site.withHelper(name, helper));
    return this;
  }

  /** Resolves once this view's own helpers can be called. */
  async ready(): Promise<this> {
    await this[FRAME].site.loading;
    return this;
  }
}
