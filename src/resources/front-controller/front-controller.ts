import type { ResourceContext } from '../../contract/definition.js';
import { BootwrightError } from '../../diagnostics/errors.js';
import type { Request } from '../view/request.js';
import type { View } from '../view/view.js';
import { warner } from '../warnings.js';
import { awaitBootstrapGuards } from './bootstrap-guards.js';
import { checkHooks } from './check.js';
import type { ControllerPlugin, Outcome } from './dispatch.js';
import { type Front, loopFrontOf, openFront, outerOf } from './front.js';
import { Members } from './hooks.js';
import { Loop } from './loop.js';
import type { FrontOptions } from './options.js';
import { mayBePlugin } from './plugins.js';
import { register } from './registrations.js';
import { paramOf } from './settings.js';

/** The application's, or a module's own. What is set on a module's own applies to that module's actions. */
export class FrontController {
  readonly #front: Front;

  private constructor(front: Front) {
    this.#front = front;
  }

  /** @internal */
  static async open(context: ResourceContext<FrontOptions>): Promise<FrontController> {
    return new FrontController(await openFront(context));
  }

  async dispatch<Result = unknown>(request: Request = {}): Promise<Outcome<Result>> {
    if (typeof request !== 'object' || request === null) {
      const hint = 'pass { module, controller, action, params }';
      throw new BootwrightError({ code: 'invalid-name', message: `${JSON.stringify(request)} is no request`, hint });
    }
    const front = this.#front;
    const { lifetime } = front.scope;
    const { controller, action, params } = request;
    const module = request.module || front.context.options.defaultModule;
    await awaitBootstrapGuards(front, module);
    // One that is kept past a shutdown has its plugins still, and gets those of what starts again.
    const loop = new Loop(await loopFrontOf(front), { lifetime, members: new Members([front.lifetime, lifetime]) });
    return (await loop.run({ module, controller, action, params })) as Outcome<Result>;
  }

  /** Runs an action as a part of `view`'s render, with no plugin and no layout, and gives what it renders. */
  async renderAction(request: Request, view: View): Promise<string> {
    const { lifetime } = this.#front.scope;
    return new Loop(await loopFrontOf(this.#front), { lifetime, within: view }).runPart(request);
  }

  /** An object serves every dispatch. A class is constructed for each, as one from config is. */
  registerPlugin(plugin: ControllerPlugin | (new () => ControllerPlugin), stackIndex?: number): this {
    if (!mayBePlugin(plugin)) {
      const hint = 'pass an object or a class with a hook such as preDispatch, and await it if it is a promise';
      throw new BootwrightError({ code: 'invalid-plugin', message: `${String(plugin)} is no controller plugin`, hint });
    }
    const name = typeof plugin === 'function' ? plugin.name : 'a registered plugin';
    checkHooks({ source: plugin }, { name, path: [] }, warner(this.#front.context));
    register(this.#front.scope, { source: plugin, stackIndex: stackIndex ?? undefined });
    return this;
  }

  getParam(name: string): unknown {
    return paramOf(outerOf(this.#front), this.#front, name);
  }

  setParam(name: string, value: unknown): this {
    this.#front.setParams.set(name, value);
    return this;
  }
}
