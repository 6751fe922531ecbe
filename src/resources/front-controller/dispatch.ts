import type { Scope } from '../../contract/scope.js';
import type { PageLayout } from '../view/page-layout.js';
import type { Request } from '../view/request.js';
import type { View } from '../view/view.js';

/** A request with its defaults filled in, and each name in its one spelling. A plugin may change it. */
export interface ResolvedRequest {
  module: string;
  controller: string;
  action: string;
  params: Record<string, unknown>;
}

export interface Outcome<Result = unknown> {
  /** The content, inside the layout if there is one. */
  readonly body: string;
  /** What the actions rendered, by segment. */
  readonly segments: Readonly<Record<string, string>>;
  /** What the action returned; after a forward, the last one. */
  readonly result: Result;
  /** What the ErrorController has dealt with. */
  readonly errors: readonly unknown[];
}

/** One dispatch in progress, as its controllers and plugins see it. */
export interface Dispatch {
  /** Aborted once the application that it began in has shut down. */
  readonly lifetime: AbortSignal;
  readonly request: ResolvedRequest;
  /** The application, or the module of the action. */
  readonly scope: Scope;
  readonly view: View;
  readonly layout: PageLayout;
  readonly errors: readonly unknown[];
  /** The finished page. It is set for `dispatchLoopShutdown`, which may change it. */
  body: string;
  /** A param of the request, or else of the front controller. `module`, `controller` and `action` are the request's. */
  getParam(name: string): unknown;
  /** Runs another action in place of the rest of this one. What `request` leaves out stays as it is. */
  forward(request: Request): void;
  /** Runs a further action afterwards, into a segment. The last one added runs first. */
  actionStack(request: Request, segment?: string): void;
  /** Adds HTML to a segment; by default to that of the running action. */
  append(html: string, segment?: string): void;
  /** An action helper, called with `controller` and `args`. */
  callHelper(name: string, controller: object, args: readonly unknown[]): unknown;
}

/** The first three hooks run once in a dispatch. Only `preDispatch` sees every action, so a guard belongs there. */
export interface ControllerPlugin {
  routeStartup?(request: ResolvedRequest, dispatch: Dispatch): unknown;
  routeShutdown?(request: ResolvedRequest, dispatch: Dispatch): unknown;
  dispatchLoopStartup?(request: ResolvedRequest, dispatch: Dispatch): unknown;
  preDispatch?(request: ResolvedRequest, dispatch: Dispatch): unknown;
  postDispatch?(request: ResolvedRequest, dispatch: Dispatch): unknown;
  dispatchLoopShutdown?(request: ResolvedRequest, dispatch: Dispatch): unknown;
}

export const STARTUP = ['routeStartup', 'routeShutdown', 'dispatchLoopStartup'] as const;

export type Hook = keyof ControllerPlugin;

export const HOOKS: readonly Hook[] = [...STARTUP, 'preDispatch', 'postDispatch', 'dispatchLoopShutdown'];

/** What a controller has of its one action, besides the dispatch. */
export interface Turn {
  readonly dispatch: Dispatch;
  readonly request: ResolvedRequest;
  readonly view: View;
  readonly scope: Scope;
  /** Whether the action's own script is still to be rendered. */
  rendersScript: boolean;
  render(script?: string, segment?: string, noController?: boolean): Promise<void>;
}
