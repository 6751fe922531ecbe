// One rule keeps a guard from being passed by: an action runs only when each plugin that applies to it has had its
// startup hooks, and has seen that very action in `preDispatch`. `#admit` is the only way to an action.
import { join } from 'node:path';
import type { Scope } from '../../contract/scope.js';
import { BootwrightError, messageOf } from '../../diagnostics/errors.js';
import { loosely } from '../../disk/find-file.js';
import { formatChain } from '../../text/names.js';
import { didYouMean } from '../../text/spelling.js';
import { codeOf, isClass } from '../../values/kinds.js';
import type { Layout } from '../layout/layout.js';
import { type Callable, callClass, helperName } from '../view/own-helpers.js';
import type { PageLayout } from '../view/page-layout.js';
import type { Request } from '../view/request.js';
import { requireReturned } from '../view/returned.js';
import type { View } from '../view/view.js';
import type { Area } from './area.js';
import type { Dispatch, Hook, Outcome, ResolvedRequest } from './dispatch.js';
import type { Front } from './front.js';
import { type Member, type Members, missedStartup } from './hooks.js';
import { Settings } from './settings.js';
import { findTarget, isSameRoute, pathOf, routeOf, type Target } from './target.js';
import { ActionTurn } from './turn.js';

const MOST_STEPS = 100;
/** Zend's name for the segment of the content, whatever the layout calls it. */
const MAIN = 'default';

/** Adds a step to `paths`, unless there have been too many. */
function count(paths: string[], path: string, steps: string, hint: string): void {
  if (paths.push(path) <= MOST_STEPS) return;
  const repeated = paths.findIndex((one, index) => paths.indexOf(one) < index);
  const chain = formatChain(repeated < 0 ? paths : paths.slice(0, repeated + 1));
  const message = `the dispatch has not ended after ${MOST_STEPS} ${steps}: ${chain}`;
  throw new BootwrightError({ code: 'endless-forward', message, hint });
}

async function layoutOf(scope: Scope): Promise<Layout | undefined> {
  if (!scope.isConfigured('layout')) return undefined;
  const layout = await scope.resource('layout');
  return layout || !scope.getApplication().hasOption('resources.layout') ? layout : requireReturned('layout', layout);
}

/** What a dispatch has taken from the module that it is in. Nothing is asked for later, when a stop may have begun. */
interface Visit {
  readonly settings: Settings;
  readonly view: View;
  readonly layout: Layout | undefined;
  readonly helpers: ReadonlyMap<string, Callable>;
}

/** A whole dispatch has plugins. One `within` a view is a part of that view's render, and has none, and no layout. */
export type LoopOptions = { readonly lifetime: AbortSignal; readonly members?: Members; readonly within?: View };

/** One dispatch: the action, those that it forwards to and stacks up, and the layout. */
export class Loop implements Dispatch {
  request!: ResolvedRequest;
  scope: Scope;
  view: View;
  body = '';
  readonly errors: unknown[] = [];
  /** A dispatch that outlives a shutdown must not start the application again. */
  readonly lifetime: AbortSignal;
  readonly #front: Front;
  readonly #members: Members | undefined;
  readonly #segments = new Map<string, string>();
  #target!: Target;
  #visit?: Visit;
  #stack: { request: Request; segment: string }[] = [];
  #forward?: Request;
  #segment = MAIN;
  #helpers?: Map<unknown, object>;
  /** Whether the running action gives the content: the first, and those that it forwards to. */
  #isMain = true;
  /** The last such action. Its module gives the layout. */
  #main?: Visit & { result: unknown };

  constructor(front: Front, { lifetime, members, within }: LoopOptions) {
    this.#front = front;
    this.#members = members;
    this.scope = front.scope;
    this.lifetime = lifetime;
    // The first action forks it: from the resource, that begins a render.
    this.view = within ? front.view.fork({ within, ownVars: true }) : front.view;
  }

  get layout(): PageLayout {
    return this.view.layout();
  }

  get #settings(): Settings {
    return this.#visit?.settings ?? new Settings(this.#front);
  }

  getParam(name: string): unknown {
    // A guard may ask for these, so no param can stand in for them.
    if (name === 'module' || name === 'controller' || name === 'action') return this.request[name];
    const { params } = this.request;
    return Object.hasOwn(params, name) ? params[name] : this.#settings.getParam(name);
  }

  /** The module and the params stay, and within one module so does the controller. */
  #following(request: Request): Request {
    const { module, controller, params } = this.request;
    const staysInModule = loosely(String(request.module ?? module)) === loosely(String(module));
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

  actionStack(request: Request, segment?: string): void {
    this.#stack.push({ request: this.#following(request), segment: segment || MAIN });
  }

  append(html: string, segment?: string): void {
    const name = (segment ?? this.#segment) || MAIN;
    this.#segments.set(name, (this.#segments.get(name) ?? '') + html);
  }

  callHelper(name: string, controller: object, args: readonly unknown[]): unknown {
    const helpers = this.#visit?.helpers ?? new Map<string, never>();
    const helper = helpers.get(helperName(name));
    if (!helper) {
      const hint = didYouMean(name, helpers.keys()) ?? 'add it in controllers/helpers, or in actionHelperPaths';
      throw new BootwrightError({ code: 'unknown-helper', message: `no action helper is called ${name}`, hint });
    }
    if (!isClass(helper)) return helper.apply(controller, args as never[]);
    this.#helpers ??= new Map();
    return callClass(helper, this.#helpers, { role: 'controller', caller: controller }, helperName(name), args);
  }

  /** Makes `request` the current one. */
  async #begin(request: Request): Promise<void> {
    const route = routeOf(request, this.#front, new Settings(this.#front));
    this.request = { ...route, params: { ...request.params } };
    await this.#resolve(request);
  }

  /** Gives the current request the names of what `request` leads to, with that module started and its view in use. */
  async #resolve({ module, controller, action }: Request): Promise<void> {
    this.lifetime.throwIfAborted();
    let settings = this.#visit?.settings;
    const target = await findTarget({ module, controller, action }, this.#front, async (area) => {
      if (settings?.area?.settings.id !== area.settings.id)
        settings = await Settings.start(this.#front, area, this.lifetime);
      return settings as Settings;
    });
    this.#target = target;
    Object.assign(this.request, target.route);
    if (target.settings !== this.#visit?.settings) await this.#enter(target.settings);
  }

  async #enter(settings: Settings): Promise<void> {
    const { scope, area } = settings;
    const front = this.#front;
    this.lifetime.throwIfAborted();
    const base = scope === front.scope ? front.view : requireReturned('view', await scope.resource('view'));
    this.lifetime.throwIfAborted();
    const layout = this.#members && this.#isMain ? await layoutOf(scope) : undefined;
    this.lifetime.throwIfAborted();
    const folder = area?.settings.folder;
    const within = this.view === front.view ? undefined : this.view;
    const view = await base.fork({ within, basePath: folder && join(folder, 'views') }).ready();
    // A layout of the user's own needs only `wrap` and `getContentKey`.
    layout?.attach?.(view);
    this.#visit = { settings, view, layout, helpers: (await area?.helpers()) ?? new Map() };
    [this.scope, this.view] = [scope, view];
  }

  /** Calls hooks until the current request may run, or has been forwarded. Any of them may change it. */
  async #admit(members: Members): Promise<void> {
    const seen = new Map<Member, string>();
    const changes = [pathOf(this.request)];
    for (;;) {
      const current = members.of(this.#target.settings);
      const path = pathOf(this.#target.route);
      const isSkipped = this.#forward !== undefined && seen.size === 0;
      const unaware = current.find((one) => !isSkipped && one.plugin.preDispatch && seen.get(one) !== path);
      const [member, hook] = missedStartup(current) ?? [unaware, 'preDispatch'];
      if (!member) return;
      await member.plugin[hook]?.(this.request, this);
      member.passed.add(hook);
      if (!isSameRoute(this.request, this.#target.route)) {
        await this.#resolve(this.request);
        count(changes, pathOf(this.request), 'changes of its request', 'let one plugin accept what another has chosen');
      }
      // What a plugin has chosen itself, it need not see again.
      if (hook === 'preDispatch') seen.set(member, pathOf(this.#target.route));
    }
  }

  /** For the hooks that come after an action. Each sees the request that ran, whatever has been written into it. */
  async #tell(members: readonly Member[], hook: Hook): Promise<void> {
    for (const { plugin } of members) await plugin[hook]?.(Object.assign(this.request, this.#target.route), this);
  }

  /** Runs the current request and all that follows from it. Plugins do not see the actions of `handler`. */
  async #runActions(handler?: Target['actions']): Promise<void> {
    const isForwarded = (): boolean => this.#forward !== undefined;
    const paths: string[] = [];
    for (;;) {
      count(paths, pathOf(this.request), 'actions', 'let one of these actions end without another');
      const members = handler && handler === this.#target.actions ? undefined : this.#members;
      if (members) await this.#admit(members);
      if (!isForwarded()) {
        const { route, settings, actions, failure } = this.#target;
        if (!actions) throw failure;
        const turn = new ActionTurn(this, route);
        turn.rendersScript = !settings.isOn('noViewRenderer');
        const result = await turn.run(actions, isForwarded);
        if (this.#isMain) this.#main = { ...(this.#visit as Visit), result };
        if (members) await this.#tell(members.of(settings), 'postDispatch');
      }
      const next = this.#forward ? { request: this.#forward, segment: this.#segment } : this.#stack.pop();
      if (!next) return;
      this.#isMain &&= isForwarded();
      [this.#forward, this.#segment] = [undefined, next.segment];
      await this.#begin(next.request);
    }
  }

  async #finish(): Promise<Outcome> {
    const { settings, view, layout, result } = this.#main as Visit & { result: unknown };
    const key = layout?.getContentKey() ?? 'content';
    const content = [...new Set([MAIN, key])].map((name) => this.#segments.get(name) ?? '').join('');
    const named = [...this.#segments].filter(([name]) => name !== MAIN && name !== key);
    if (named.length > 0) view.layout().assign(Object.fromEntries(named.map(([name, html]) => [name, view.raw(html)])));
    this.body = layout ? await layout.wrap(view, content, settings.area?.settings.folder) : content;
    return { body: this.body, segments: Object.fromEntries([[key, content], ...named]), result, errors: this.errors };
  }

  /** The area whose ErrorController renders a failure: that of the module, or else the default one. */
  #handlerOf(error: unknown): Area | undefined {
    const settings = this.#settings;
    const isStopped = this.lifetime.aborted || (codeOf(error) === 'aborted' && this.scope.state === 'stopping');
    if (isStopped || settings.isOn('throwExceptions') || settings.isOn('noErrorHandler')) return undefined;
    const { areas } = this.#front;
    return [settings.area, areas.get(areas.defaultName)].find((area) => area?.find('error'));
  }

  async #recover(error: unknown): Promise<Outcome> {
    const handler = this.#handlerOf(error);
    if (!handler) throw error;
    this.errors.push(error);
    const { request } = this;
    const type = /^unknown-(?:module|controller|action)$|^invalid-name$/.test(codeOf(error)) ? 'not-found' : 'other';
    const params = { ...request.params, error, error_handler: { exception: error, type, request } };
    this.#segments.clear();
    [this.#stack, this.#forward, this.#segment, this.#isMain] = [[], undefined, MAIN, true];
    [this.#visit, this.view] = [undefined, this.#front.view];
    try {
      await this.#begin({ module: handler.settings.id, controller: 'error', action: 'error', params });
      const { actions, failure } = this.#target;
      if (!actions) throw failure;
      // A guard that refuses everything must not refuse the page that says so.
      await this.#runActions(actions);
      return await this.#finish();
    } catch (second) {
      const message = `${messageOf(error)}\n  and the ErrorController failed too: ${messageOf(second)}`;
      throw new BootwrightError({ code: 'error-controller-failed', message, cause: error });
    }
  }

  async run(request: Request): Promise<Outcome> {
    // The application's plugins get the last hook even if no request comes as far as the first.
    this.#members?.of(this.#settings);
    let outcome: Outcome;
    try {
      await this.#begin(request);
      await this.#runActions();
      outcome = await this.#finish();
    } catch (error) {
      outcome = await this.#recover(error);
    }
    await this.#tell(this.#members?.all() ?? [], 'dispatchLoopShutdown');
    return { ...outcome, body: this.body };
  }

  /** The content alone, for `view.action`. */
  async runPart(request: Request): Promise<string> {
    await this.#begin(request);
    await this.#runActions();
    return [...this.#segments.values()].join('');
  }
}
