import type { Scope } from '../../contract/scope.js';
import { BootwrightError, codeOf, formatChain, messageOf } from '../../diagnostics/errors.js';
import { didYouMean } from '../../diagnostics/spelling.js';
import { isClass } from '../../plugins/definitions.js';
import type { Layout } from '../layout/layout.js';
import { callClass, helperName } from '../view/own-helpers.js';
import type { PageLayout } from '../view/page-layout.js';
import type { Request } from '../view/request.js';
import { requireReturned } from '../view/returned.js';
import type { View } from '../view/view.js';
import type { Area } from './area.js';
import type { Areas } from './areas.js';
import type { ControllerPlugin, Dispatch, Outcome, ResolvedRequest } from './dispatch.js';
import { ActionTurn } from './turn.js';

/** What all dispatches of one front controller share. */
export interface Front {
  readonly app: Scope;
  readonly view: View;
  readonly areas: Areas;
  readonly params: ReadonlyMap<string, unknown>;
  readonly defaultControllerName: string;
  readonly defaultAction: string;
  readonly throwExceptions: boolean;
  readonly rendersScripts: boolean;
}

const MOST_ACTIONS = 100;
/** The segment of the content, whatever the layout calls it. */
const MAIN = '';

const routeOf = ({ module, controller, action }: ResolvedRequest): string => `${module}/${controller}/${action}`;

function endless(routes: readonly string[]): BootwrightError {
  const repeated = routes.findIndex((route, index) => routes.indexOf(route) < index);
  const path = formatChain(repeated < 0 ? routes : routes.slice(0, repeated + 1));
  const message = `the dispatch has not ended after ${MOST_ACTIONS} actions: ${path}`;
  return new BootwrightError({
    code: 'endless-forward',
    message,
    hint: 'let one of these actions end without another',
  });
}

/** One dispatch: the action, those that it forwards to and stacks up, and the layout. */
export class Loop implements Dispatch {
  request!: ResolvedRequest;
  scope: Scope;
  view: View;
  body = '';
  readonly errors: unknown[] = [];
  readonly #front: Front;
  readonly #plugins: readonly ControllerPlugin[];
  readonly #segments = new Map<string, string>();
  /** A dispatch that outlives a shutdown must not start the application again. */
  readonly lifetime: AbortSignal;
  #stack: { request: Request; segment: string }[] = [];
  #forward?: Request;
  #segment = MAIN;
  #area?: Area;
  #helpers?: Map<unknown, object>;
  /** The action whose content it is. Its module gives the layout. */
  #main?: { area: Area; view: View; result: unknown };

  /** With `within`, the dispatch is a part of that view's render. */
  constructor(front: Front, plugins: readonly ControllerPlugin[], within?: View) {
    this.#front = front;
    this.#plugins = plugins;
    this.scope = front.app;
    this.lifetime = front.app.lifetime;
    // The first action forks it: from the resource, that begins a render.
    this.view = within ? front.view.fork({ within, ownVars: true }) : front.view;
  }

  get layout(): PageLayout {
    return this.view.layout();
  }

  getParam(name: string): unknown {
    const { params } = this.request;
    if (Object.hasOwn(params, name)) return params[name];
    return name === 'module' || name === 'controller' || name === 'action'
      ? this.request[name]
      : this.#front.params.get(name);
  }

  /** The module and the params stay, and within one module so does the controller. */
  #following(request: Request): Request {
    const { module, controller, params } = this.request;
    const staysInModule = (request.module ?? module) === module;
    return {
      module: request.module ?? module,
      controller: request.controller ?? (staysInModule ? controller : undefined),
      action: request.action,
      params: { ...params, ...request.params },
    };
  }

  forward(request: Request): void {
    this.#forward = this.#following(request);
  }

  actionStack(request: Request, segment = MAIN): void {
    this.#stack.push({ request: this.#following(request), segment });
  }

  append(html: string, segment = this.#segment): void {
    this.#segments.set(segment, (this.#segments.get(segment) ?? '') + html);
  }

  callHelper(name: string, controller: object, args: readonly unknown[]): unknown {
    const helpers = this.#area?.helpers ?? new Map<string, never>();
    const helper = helpers.get(helperName(name));
    if (!helper) {
      const hint = didYouMean(name, helpers.keys()) ?? 'add it in controllers/helpers, or in actionHelperPaths';
      throw new BootwrightError({ code: 'unknown-helper', message: `no action helper is called ${name}`, hint });
    }
    if (!isClass(helper)) return helper.apply(controller, args as never[]);
    this.#helpers ??= new Map();
    return callClass(helper, this.#helpers, { role: 'controller', caller: controller }, helperName(name), args);
  }

  /** Makes `request` the current one, with its module started and that module's view. */
  async #enter({ module, controller, action, params }: Request): Promise<Area> {
    const front = this.#front;
    const request = { module: module || front.areas.defaultName, params: { ...params } };
    this.request = {
      ...request,
      controller: controller || front.defaultControllerName,
      action: action || front.defaultAction,
    };
    const area = front.areas.get(request.module);
    if (area !== this.#area) {
      this.lifetime.throwIfAborted();
      await area.start();
      this.lifetime.throwIfAborted();
      const base = area.scope === front.app ? front.view : requireReturned('view', await area.scope.resource('view'));
      const view = base.fork({ within: this.view === front.view ? undefined : this.view, basePath: area.viewFolder });
      [this.#area, this.scope, this.view] = [area, area.scope, await view.ready()];
    }
    if (!controller) this.request.controller = area.defaultOf('defaultControllerName') ?? this.request.controller;
    if (!action) this.request.action = area.defaultOf('defaultAction') ?? this.request.action;
    return area;
  }

  async #tell(hook: keyof ControllerPlugin): Promise<void> {
    for (const plugin of this.#plugins) await plugin[hook]?.(this.request, this);
  }

  /** Runs the current request and all that follows from it. */
  async #runActions(withPlugins: boolean): Promise<void> {
    const isForwarded = (): boolean => this.#forward !== undefined;
    const routes: string[] = [];
    for (let isMain = true; ; ) {
      if (routes.push(routeOf(this.request)) > MOST_ACTIONS) throw endless(routes);
      if (withPlugins && !isForwarded()) await this.#tell('preDispatch');
      if (!isForwarded()) {
        // A plugin may have changed the module.
        const area = this.#area?.name === this.request.module ? this.#area : await this.#enter(this.request);
        const turn = new ActionTurn(this, await area.controller(this.request.controller));
        turn.rendersScript = this.#front.rendersScripts;
        const result = await turn.run(isForwarded);
        if (isMain) this.#main = { area, view: this.view, result };
        if (withPlugins) await this.#tell('postDispatch');
      }
      const next = this.#forward ? { request: this.#forward, segment: this.#segment } : this.#stack.pop();
      if (!next) return;
      isMain &&= isForwarded();
      [this.#forward, this.#segment] = [undefined, next.segment];
      await this.#enter(next.request);
    }
  }

  async #finish(): Promise<Outcome> {
    const { area, view, result } = this.#main as { area: Area; view: View; result: unknown };
    this.lifetime.throwIfAborted();
    const hasLayout = area.scope.isConfigured('layout');
    const layout: Layout | undefined = hasLayout ? await area.scope.resource('layout') : undefined;
    if (hasLayout && !layout && this.#front.app.hasOption('resources.layout')) requireReturned('layout', layout);
    const key = layout?.getContentKey() ?? 'content';
    const content = (this.#segments.get(MAIN) ?? '') + (this.#segments.get(key) ?? '');
    const named = [...this.#segments].filter(([name]) => name !== MAIN && name !== key);
    if (named.length > 0) view.layout().assign(Object.fromEntries(named.map(([name, html]) => [name, view.raw(html)])));
    this.body = layout ? await layout.wrap(view, content, area.folder) : content;
    return { body: this.body, segments: Object.fromEntries([[key, content], ...named]), result, errors: this.errors };
  }

  /** Renders a failure with the ErrorController of its module, or else of the default one. */
  async #recover(error: unknown): Promise<Outcome> {
    const { areas, throwExceptions } = this.#front;
    const handler = [this.#area, areas.get(areas.defaultName)].find((area) => area?.hasController('error'));
    if (throwExceptions || !handler || this.lifetime.aborted) throw error;
    this.errors.push(error);
    const { request } = this;
    const type = /^unknown-(?:module|controller|action)$|^invalid-name$/.test(codeOf(error)) ? 'not-found' : 'other';
    const params = { ...request.params, error, error_handler: { exception: error, type, request } };
    this.#segments.clear();
    [this.#stack, this.#forward, this.#segment, this.#area, this.view] = [
      [],
      undefined,
      MAIN,
      undefined,
      this.#front.view,
    ];
    try {
      await this.#enter({ module: handler.name, controller: 'error', action: 'error', params });
      await this.#runActions(false);
      return await this.#finish();
    } catch (second) {
      const message = `${messageOf(error)}\n  and the ErrorController failed too: ${messageOf(second)}`;
      throw new BootwrightError({ code: 'error-controller-failed', message, cause: error });
    }
  }

  async run(request: Request): Promise<Outcome> {
    let outcome: Outcome;
    try {
      await this.#enter(request);
      await this.#tell('dispatchLoopStartup');
      await this.#runActions(true);
      outcome = await this.#finish();
    } catch (error) {
      outcome = await this.#recover(error);
    }
    await this.#tell('dispatchLoopShutdown');
    return { ...outcome, body: this.body };
  }

  /** The content alone, for `view.action`. */
  async runPart(request: Request): Promise<string> {
    await this.#enter(request);
    await this.#runActions(false);
    return [...this.#segments.values()].join('');
  }
}
