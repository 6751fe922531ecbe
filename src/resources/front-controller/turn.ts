import type { Scope } from '../../contract/scope.js';
import { loosely } from '../../disk/find-file.js';
import type { View } from '../view/view.js';
import type { Actions } from './actions.js';
import { attachTurn } from './controller.js';
import type { Dispatch, ResolvedRequest, Turn } from './dispatch.js';
import type { Route } from './target.js';

/** One action: its controller's hooks, the method, and the rendering of its script. */
export class ActionTurn implements Turn {
  readonly dispatch: Dispatch;
  readonly request: ResolvedRequest;
  readonly view: View;
  readonly scope: Scope;
  rendersScript = true;
  readonly #route: Route;
  #rendering: Promise<void> | undefined;

  constructor(dispatch: Dispatch, route: Route) {
    this.dispatch = dispatch;
    this.request = dispatch.request;
    this.view = dispatch.view;
    this.scope = dispatch.scope;
    this.#route = route;
  }

  render(given?: string, segment?: string, noController = false): Promise<void> {
    this.rendersScript = false;
    const script = given ?? this.#route.action;
    const folder = this.#route.controller.replaceAll('_', '/');
    const name = noController || script.includes('/') ? script.replace(/^\//, '') : `${folder}/${script}`;
    // Renders that the action did not await still come in their order, with the variables that they were called with.
    const vars = this.view.getVars();
    const work = async (): Promise<void> => this.dispatch.append(await this.view.render(name, vars), segment);
    this.#rendering = this.#rendering ? this.#rendering.then(work) : work();
    this.#rendering.catch(() => {});
    return this.#rendering;
  }

  /** A controller that changes its request before the action forwards there, as a plugin does. */
  #isLeaving(isForwarded: () => boolean): boolean {
    const { module, controller, action } = this.request;
    const isChanged = (['module', 'controller', 'action'] as const).some(
      (name) => loosely(String(this.request[name])) !== loosely(this.#route[name]),
    );
    if (isChanged && !isForwarded()) this.dispatch.forward({ module, controller, action });
    return isForwarded();
  }

  /** Gives what the action returned. */
  async run(actions: Actions, isForwarded: () => boolean): Promise<unknown> {
    const { action } = this.#route;
    const controller = new actions.Class(this);
    attachTurn(controller, this);
    const method = actions.methodOf(controller, action);
    // Only the instance knew this field's spelling, and the plugins have yet to see it.
    if (actions.spell(action) !== action) return this.dispatch.forward({ action: actions.spell(action) });
    let result: unknown;
    try {
      await controller.init();
      if (this.#isLeaving(isForwarded)) return undefined;
      await controller.preDispatch();
      if (this.#isLeaving(isForwarded)) return undefined;
      result = await Reflect.get(controller, method).call(controller);
      await controller.postDispatch();
      if (this.rendersScript && !isForwarded()) void this.render();
    } finally {
      await this.#rendering;
    }
    return result;
  }
}
