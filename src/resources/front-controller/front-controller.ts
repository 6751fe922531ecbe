import type { ResourceContext } from '../../contract/definition.js';
import { BootwrightError, codeOf } from '../../diagnostics/errors.js';
import type { Request } from '../view/request.js';
import { requireReturned } from '../view/returned.js';
import type { View } from '../view/view.js';
import { Areas } from './areas.js';
import type { ControllerPlugin, Outcome } from './dispatch.js';
import { type Front, Loop } from './loop.js';
import { type FrontOptions, isZendPlugin, paramsOf, pluginsOf } from './options.js';
import { loadPlugin, PluginStack } from './plugins.js';

export class FrontController {
  readonly #front: Front;
  readonly #params: Map<string, unknown>;
  readonly #plugins = new PluginStack();

  private constructor(context: ResourceContext<FrontOptions>) {
    const { app, options, deps } = context;
    this.#params = paramsOf(options);
    this.#front = {
      app,
      view: requireReturned('view', deps.view as View),
      areas: new Areas(context),
      params: this.#params,
      defaultControllerName: options.defaultControllerName || 'index',
      defaultAction: options.defaultAction || 'index',
      throwExceptions: Boolean(options.throwExceptions || options.noErrorHandler),
      rendersScripts: !options.noViewRenderer,
    };
  }

  /** @internal */
  static async open(context: ResourceContext<FrontOptions>): Promise<FrontController> {
    const front = new FrontController(context);
    for (const entry of pluginsOf(context.options).filter((plugin) => !isZendPlugin(plugin))) {
      try {
        front.#plugins.add(await loadPlugin(context.app, entry), entry.stackIndex);
      } catch (error) {
        if (codeOf(error) !== 'php-only') throw error;
      }
    }
    return front;
  }

  async dispatch<Result = unknown>(request: Request = {}): Promise<Outcome<Result>> {
    if (typeof request !== 'object') {
      const hint = 'pass { module, controller, action, params }';
      throw new BootwrightError({ code: 'invalid-name', message: `${JSON.stringify(request)} is no request`, hint });
    }
    return (await new Loop(this.#front, this.#plugins.instances()).run(request)) as Outcome<Result>;
  }

  /** Runs an action as a part of `view`'s render, with no plugin and no layout, and gives what it renders. */
  renderAction(request: Request, view: View): Promise<string> {
    return new Loop(this.#front, [], view).runPart(request);
  }

  /** Unlike a plugin from config, this one object serves every dispatch. */
  registerPlugin(plugin: ControllerPlugin, stackIndex?: number): this {
    this.#plugins.add(() => plugin, stackIndex);
    return this;
  }

  getParam(name: string): unknown {
    return this.#params.get(name);
  }

  setParam(name: string, value: unknown): this {
    this.#params.set(name, value);
    return this;
  }
}
