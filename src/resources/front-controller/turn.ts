import type { Scope } from '../../contract/scope.js';
import { BootwrightError } from '../../diagnostics/errors.js';
import { didYouMean } from '../../diagnostics/spelling.js';
import { loosely } from '../../plugins/find-file.js';
import type { View } from '../view/view.js';
import { actionsOf, type ControllerFile } from './area.js';
import { attachTurn } from './controller.js';
import type { Dispatch, ResolvedRequest, Turn } from './dispatch.js';
import { checkName, dashed } from './names.js';

const actionName = (method: string): string => dashed(method.slice(0, -'Action'.length));

/** One action: its controller's hooks, the method, and the rendering of its script. */
export class ActionTurn implements Turn {
  readonly dispatch: Dispatch;
  readonly request: ResolvedRequest;
  readonly view: View;
  readonly scope: Scope;
  rendersScript = true;
  readonly #file: ControllerFile;
  #script = '';
  #rendering: Promise<void> | undefined;

  constructor(dispatch: Dispatch, file: ControllerFile) {
    this.dispatch = dispatch;
    this.request = dispatch.request;
    this.view = dispatch.view;
    this.scope = dispatch.scope;
    this.#file = file;
  }

  render(script = this.#script, segment: string | undefined): Promise<void> {
    this.rendersScript = false;
    const name = script.includes('/') ? script.replace(/^\//, '') : `${this.#file.scripts}/${script}`;
    // Renders that the action did not await still come in their order, with the variables that they were called with.
    const vars = this.view.getVars();
    const work = async (): Promise<void> => this.dispatch.append(await this.view.render(name, vars), segment);
    this.#rendering = this.#rendering ? this.#rendering.then(work) : work();
    this.#rendering.catch(() => {});
    return this.#rendering;
  }

  /** Gives what the action returned. */
  async run(isForwarded: () => boolean): Promise<unknown> {
    const { Class, actions, file } = this.#file;
    const { action } = this.request;
    checkName('action', action);
    const controller = new Class(this);
    attachTurn(controller, this);
    // An action may also be a field that holds an arrow function.
    const method = actions.get(loosely(action)) ?? actionsOf(controller).get(loosely(action));
    if (!method) {
      const names = [...actionsOf(controller, new Map(actions)).values()].map(actionName);
      throw new BootwrightError({
        code: 'unknown-action',
        message: `no action is called ${action}; searched ${file}`,
        hint: didYouMean(action, names) ?? `its actions are: ${names.join(', ') || 'none'}`,
      });
    }
    this.#script = actionName(method);
    let result: unknown;
    try {
      await controller.init();
      if (!isForwarded()) await controller.preDispatch();
      if (isForwarded()) return undefined;
      result = await Reflect.get(controller, method).call(controller);
      await controller.postDispatch();
      if (this.rendersScript && !isForwarded()) void this.render(undefined, undefined);
    } finally {
      await this.#rendering;
    }
    return result;
  }
}
