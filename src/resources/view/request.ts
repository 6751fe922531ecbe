/** An action, as `dispatch` takes it. */
export interface Request {
  readonly module?: string;
  readonly controller?: string;
  readonly action?: string;
  readonly params?: Readonly<Record<string, unknown>>;
}

/** A request, or its parts in Zend's order. */
export type RequestArguments = [
  action: string | Request,
  controller?: string | null,
  module?: string | null,
  params?: Request['params'],
];

export function requestOf(...[action, controller, module, params]: RequestArguments): Request {
  return typeof action === 'string'
    ? { action, controller: controller ?? undefined, module: module ?? undefined, params }
    : action;
}
