import type { ResourceOf } from '../../contract/resources.js';
import type { Scope } from '../../contract/scope.js';
import type { PageLayout } from '../view/page-layout.js';
import { type Request, type RequestArguments, requestOf } from '../view/request.js';
import type { View } from '../view/view.js';
import type { ResolvedRequest, Turn } from './dispatch.js';

const TURN = Symbol.for('bootwright.turn');

/** Ties an instance to its action, also where a subclass's constructor did not pass its argument on. */
export function attachTurn(controller: object, turn: Turn | undefined): void {
  Object.defineProperty(controller, TURN, { value: turn, configurable: true });
}

const turnOf = (controller: Controller): Turn => Reflect.get(controller, TURN) as Turn;

/** Extend it, and each `nameAction()` method is an action. Each action gets an instance of its own. */
export class Controller {
  constructor(turn?: unknown) {
    attachTurn(this, turn as Turn | undefined);
  }

  get view(): View {
    return turnOf(this).view;
  }

  /** The layout of this dispatch alone. */
  get layout(): PageLayout {
    return this.view.layout();
  }

  init(): unknown {
    return undefined;
  }

  /** If it forwards, or changes the names of the request, the action does not run. */
  preDispatch(): unknown {
    return undefined;
  }

  postDispatch(): unknown {
    return undefined;
  }

  getRequest(): ResolvedRequest {
    return turnOf(this).request;
  }

  /** A param of the request, or else of the front controller. As in Zend, `fallback` also stands in for empty text. */
  getParam<Value = unknown>(name: string, fallback?: Value): Value {
    const value = turnOf(this).dispatch.getParam(name);
    return (value === '' ? (fallback ?? value) : (value ?? fallback)) as Value;
  }

  /** The application, or the module that this controller belongs to. */
  getScope(): Scope {
    return turnOf(this).scope;
  }

  async resource<Name extends string>(name: Name): Promise<ResourceOf<Name>> {
    turnOf(this).dispatch.lifetime.throwIfAborted();
    return this.getScope().resource(name);
  }

  async getModel<Instance = unknown>(name: string): Promise<Instance> {
    turnOf(this).dispatch.lifetime.throwIfAborted();
    return this.getScope().getModel(name);
  }

  /**
   * Renders a script in place of the action's own. A name without a `/` lies in this controller's folder, unless
   * `noController` is set. The segment `default` is the content.
   */
  render(script?: string | null, segment?: string | null, noController?: boolean): Promise<void> {
    return turnOf(this).render(script ?? undefined, segment ?? undefined, noController);
  }

  setNoRender(noRender = true): void {
    turnOf(this).rendersScript = !noRender;
  }

  /** Runs another action once this one has returned, and renders nothing for this one. */
  forward(...request: RequestArguments): void {
    turnOf(this).dispatch.forward(requestOf(...request));
  }

  /** Runs a further action afterwards, into a segment. The last one added runs first. */
  actionStack(request: Request, segment?: string): void;
  actionStack(...request: RequestArguments): void;
  actionStack(...given: RequestArguments): void {
    const segment = typeof given[0] === 'string' ? undefined : (given[1] ?? undefined);
    turnOf(this).dispatch.actionStack(requestOf(...given), segment);
  }

  /** Calls an action helper. */
  helper<Result = unknown>(name: string, ...args: readonly unknown[]): Result {
    return turnOf(this).dispatch.callHelper(name, this, args) as Result;
  }
}
