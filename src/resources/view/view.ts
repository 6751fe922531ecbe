import { join } from 'node:path';
import type { Scope } from '../../contract/scope.js';
import { BootwrightError } from '../../diagnostics/errors.js';
import { isClass } from '../../plugins/definitions.js';
import type { Translator } from '../translate/translator.js';
import { Html, type Markup } from './markup.js';
import type { ViewOptions } from './options.js';
import { type Callable, callClass } from './own-helpers.js';
import { Page } from './page.js';
import { PageHelpers } from './page-helpers.js';
import { type RequestArguments, requestOf } from './request.js';
import type { Site } from './site.js';
import type { Host } from './template.js';
import { deeper, type Trail } from './trail.js';
import { loopVars, strict } from './vars.js';

export interface RenderOptions {
  /** The module whose scripts and helpers come first. */
  readonly module?: string;
  /** Off for plain text: `<%= %>` then escapes nothing. */
  readonly escape?: boolean;
  /** The extension of the script. Default: `eta`. */
  readonly suffix?: string;
}

export interface ForkOptions extends Omit<RenderOptions, 'suffix'> {
  /** A `views` folder, and script folders, that come first. */
  readonly basePath?: string;
  readonly scriptPaths?: readonly string[];
  /** A view, also of another resource, whose render this one takes part in. */
  readonly within?: View;
  /** Begins with the bootstrap's variables, not with those of that render. */
  readonly ownVars?: boolean;
}

/** @internal */
export interface Environment {
  readonly app: Scope;
  readonly options: ViewOptions;
  readonly translator: Translator | undefined;
  /** The resource's own. */
  readonly vars: Record<string, unknown>;
}

const asMarkup = (html: string | Promise<string>): Markup | Promise<Markup> =>
  typeof html === 'string' ? new Html(html) : html.then((text) => new Html(text));

/** The resource is the view that every render begins as. A script's `view` is a fork of it, for that render alone. */
export class View extends PageHelpers {
  readonly #environment: Environment;
  readonly #page: Page;
  readonly #vars: Record<string, unknown>;
  readonly #trail: Trail | undefined;
  #site: Site<typeof View>;

  /** @internal */
  constructor(
    environment: Environment,
    site: Site<typeof View>,
    page: Page,
    vars: Record<string, unknown>,
    trail?: Trail,
  ) {
    super(page);
    this.#environment = environment;
    this.#site = site;
    this.#page = page;
    this.#vars = vars;
    this.#trail = trail;
  }

  /** @internal */
  static install(prototype: object, name: string, helper: Callable): void {
    function asFunction(this: View, ...args: never[]): unknown {
      return helper.apply(this, args);
    }
    function asClass(this: View, ...args: never[]): unknown {
      const page = this.#page;
      page.helpers ??= new Map();
      return callClass(helper, page.helpers, { role: 'view', caller: this }, name, args);
    }
    Object.defineProperty(prototype, name, { value: isClass(helper) ? asClass : asFunction, configurable: true });
  }

  get #isResource(): boolean {
    return this.#vars === this.#environment.vars;
  }

  /** A view for one render: what is set on it reaches no other. Forking that again stays within the same render. */
  fork(options: ForkOptions = {}): View {
    const { module, basePath, scriptPaths, ownVars, within = this } = options;
    const environment = this.#environment;
    this.#takeMembers();
    within.#takeMembers();
    let site = module === undefined ? this.#site : this.#siteOf(module);
    if (basePath) site = site.withBase(basePath);
    if (scriptPaths) site = site.with(scriptPaths);
    const page = within.#isResource ? new Page(this.#page, options.escape) : within.#page;
    const vars = within.#isResource || ownVars ? { ...environment.vars } : within.#vars;
    return new site.View(environment, site, page, vars, within.#trail);
  }

  /** As in Zend, `view.name = value` assigns a variable. */
  #takeMembers(): void {
    for (const name of Object.keys(this)) this.#vars[name] = Reflect.get(this, name);
  }

  /**
   * The resource of a module, which begins as the application's bootstrap has left this one.
   * @internal
   */
  derive(environment: Environment, scriptPaths: readonly string[], helperPaths: readonly string[]): View {
    const site = this.#site.with(scriptPaths, helperPaths);
    Object.assign(environment.vars, this.getVars());
    return new site.View(environment, site, new Page(this.#page), environment.vars);
  }

  /** @internal */
  getOptions(): ViewOptions {
    return this.#environment.options;
  }

  #siteOf(module: string): Site<typeof View> {
    const app = this.#environment.app.getApplication();
    const isApplication = module === 'default' && !app.getModuleNames().includes(module);
    return this.#site.withBase(join((isApplication ? app : app.module(module)).getPath(), 'views'));
  }

  async render(name: string, vars?: object, options?: RenderOptions): Promise<string> {
    const view = this.#isResource || options?.module !== undefined ? this.fork(options) : this;
    const html = view.#run(view.#site, name, { ...view.getVars(), ...vars }, undefined, options?.suffix);
    const text = typeof html === 'string' ? html : await html;
    // Inside another script, a capture may rightly be open.
    if (!view.#trail) view.#page.refuseOpenCaptures();
    return view.#page.settle(text);
  }

  #run(site: Site<typeof View>, name: string, vars: object, eta?: object, suffix?: string): string | Promise<string> {
    if (site.loading) return site.loading.then(() => this.#run(site, name, vars, eta, suffix));
    const environment = this.#environment;
    const template = site.template(name, suffix);
    const view = new site.View(environment, site, this.#page, this.#vars, deeper(this.#trail, name));
    return template.render(
      new View.#Host(view),
      environment.options.strictVars ? strict(vars) : vars,
      eta,
      view,
      this.#page,
    );
  }

  static readonly #Host = class implements Host {
    readonly config = this;
    readonly #view: View;

    constructor(view: View) {
      this.#view = view;
    }

    render(name: string, vars: object, options?: object): unknown {
      return this.#view.#page.raw(this.renderAsync(name, vars, options));
    }

    renderAsync(name: string, vars: object, options?: object): unknown {
      return this.#view.#run(this.#view.#site, name.replace(/^\//, ''), vars, options);
    }
  };

  /** Renders a script that sees `vars` and no other variable. It is a promise only if the script is async. */
  partial(name: string, vars?: object): Markup | Promise<Markup>;
  partial(name: string, module: string | undefined, vars?: object): Markup | Promise<Markup>;
  partial(name: string, module?: string | object, vars?: object): Markup | Promise<Markup> {
    const view = this.#isResource ? this.fork() : this;
    const site = typeof module === 'string' ? view.#siteOf(module) : view.#site;
    return asMarkup(view.#run(site, name, vars ?? (typeof module === 'object' && module ? module : {})));
  }

  /** A partial for each item. Its variables are the item's members, `item` itself, and `partialCounter` from 1. */
  partialLoop(name: string, items: object): Markup | Promise<Markup>;
  partialLoop(name: string, module: string | undefined, items: object): Markup | Promise<Markup>;
  partialLoop(name: string, first: string | undefined | object, second?: object): Markup | Promise<Markup> {
    const view = this.#isResource ? this.fork() : this;
    const site = typeof first === 'string' ? view.#siteOf(first) : view.#site;
    let html: string | Promise<string> = '';
    let counter = 0;
    const items = second ?? (typeof first === 'string' ? undefined : first) ?? [];
    for (const item of Symbol.iterator in items ? (items as Iterable<unknown>) : Object.values(items)) {
      const vars = loopVars(item, ++counter);
      // Once one is async, the rest wait their turn.
      if (typeof html !== 'string') html = html.then(async (before) => before + (await view.#run(site, name, vars)));
      else {
        const [before, row]: [string, string | Promise<string>] = [html, view.#run(site, name, vars)];
        html = typeof row === 'string' ? before + row : row.then((text) => before + text);
      }
    }
    return asMarkup(html);
  }

  /** Runs another action and gives what it renders, without a layout.  */
  async action(...given: RequestArguments): Promise<Markup> {
    const request = requestOf(...given);
    const label = [request.module, request.controller, request.action].filter(Boolean).join('/');
    const outer = this.fork();
    const view = new outer.#site.View(
      this.#environment,
      outer.#site,
      outer.#page,
      outer.#vars,
      deeper(outer.#trail, label),
    );
    // Looked up only now: the front controller needs the view, and cannot also be needed by it.
    const front = await this.#environment.app.getApplication().resource('frontController');
    return new Html(await front.renderAction(request, view));
  }

  /** The text of `id`, with `values` put in: a map for `{name}`, or one for each `%s`. */
  translate(
    id: string | readonly [singular: string, plural: string, count: number],
    ...values: readonly unknown[]
  ): string {
    if (Array.isArray(id))
      return this.plural(...(id as [string, string, number]), values.length > 0 ? (values as never) : undefined);
    const [first] = values;
    const isMap = values.length === 1 && typeof first === 'object' && first !== null;
    const given = isMap && (Array.isArray(first) || String(first) === '[object Object]') ? first : values;
    return this.#translator().translate(id as string, values.length > 0 ? (given as []) : undefined, this.#page.locale);
  }

  plural(singular: string, plural: string, count: number, values?: Readonly<Record<string, unknown>>): string {
    return this.#translator().plural(singular, plural, count, values, this.#page.locale);
  }

  /** The locale that `translate` and `plural` use. */
  setLocale(locale: string | Intl.Locale): this {
    this.#page.locale = String(locale);
    return this;
  }

  #translator(): Translator {
    const { translator } = this.#environment;
    if (translator) return translator;
    const hint = 'set resources.translate.content';
    throw new BootwrightError({
      code: 'missing-dependency',
      message: 'the resource translate is not configured',
      hint,
    });
  }

  assign(vars: object): this;
  assign(name: string, value: unknown): this;
  assign(vars: string | object, value?: unknown): this {
    const given = typeof vars === 'string' ? { [vars]: value } : { ...vars };
    for (const name of Object.keys(given)) Reflect.deleteProperty(this, name);
    Object.defineProperties(this.#vars, Object.getOwnPropertyDescriptors(given));
    return this;
  }

  getVars(): Record<string, unknown> {
    this.#takeMembers();
    return { ...this.#vars };
  }

  getEncoding(): string {
    return this.#environment.options.encoding || 'UTF-8';
  }

  /** The application or module that owns the resource, for a helper that needs more of it. */
  getScope(): Scope {
    return this.#environment.app;
  }

  /** The first wins. */
  getScriptPaths(): string[] {
    return [...this.#site.scriptPaths];
  }

  addScriptPath(folder: string): this {
    return this.#moveTo(this.#site.with(this.#foldersOf(folder)));
  }

  /** A render waits for the helpers by itself. Await this to call one at once. */
  async addHelperPath(folder: string): Promise<void> {
    await this.#moveTo(this.#site.with([], this.#foldersOf(folder))).ready();
  }

  /** `helper` is a function, which is called with the view as `this`, or a class. */
  addHelper(name: string, helper: (this: View, ...args: never[]) => unknown): this {
    return this.#moveTo(this.#site.withHelper(name, helper));
  }

  /** Resolves once this view's own helpers can be called. */
  async ready(): Promise<this> {
    await this.#site.loading;
    return this;
  }

  #foldersOf(folder: string): string[] {
    return this.#environment.app.searchPaths(folder).reverse();
  }

  #moveTo(site: Site<typeof View>): this {
    this.#site = site;
    return Object.setPrototypeOf(this, site.View.prototype);
  }
}
