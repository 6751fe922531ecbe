import { BootstrapError, type ErrorDetails, messageOf } from '../diagnostics/errors.js';
import { maskError } from '../diagnostics/mask-error.js';
import type { Mask } from '../diagnostics/secrets.js';
import { pointerTo, userFrameOf } from '../diagnostics/stack.js';
import type { Step } from '../plan/step.js';
import { chainLine, hasPointerLine } from '../text/message-lines.js';
import { formatChain } from '../text/names.js';

/** What went wrong in one resource. Each caller gets an error of its own from it, with its own chain. */
export interface Failure extends ErrorDetails {
  readonly resource: string;
  /** The path from the resource that has this failure down to `resource`. */
  readonly chain: readonly string[];
}

const failures = new WeakMap<object, Failure>();

export function errorOf(failure: Failure, neededBy: readonly string[] = []): BootstrapError {
  const chain = neededBy.concat(failure.chain);
  const message = chain.length > 1 ? failure.message + chainLine(formatChain(chain)) : failure.message;
  const error = new BootstrapError({ ...failure, message }, failure.resource, chain);
  failures.set(error, { ...failure, chain });
  return error;
}

export function failureIn({ name }: Step, details: ErrorDetails): Failure {
  return { ...details, resource: name, chain: [name] };
}

/** Where a resource on disk threw. Its caller never named that file, and may show no more than the message. */
function whereThrown({ origin: { kind, source } }: Step, thrown: unknown): string {
  if (kind !== 'file' && kind !== 'method') return '';
  return hasPointerLine(messageOf(thrown)) ? '' : pointerTo(userFrameOf(thrown) ?? { file: source });
}

/** What a plugin threw, and the words for it, with the config's secrets taken out of both. */
export function describeThrown(step: Step, thrown: unknown, mask: Mask): { reason: string; cause: unknown } {
  const place = whereThrown(step, thrown);
  const cause = maskError(thrown, mask);
  return { reason: mask(messageOf(cause)) + place, cause };
}

export const HELD_UP = 'a reload is waiting for a dispose, which may be waiting for this request';

/** Whether a request failed only to let a reload go on. */
export function gaveWay(thrown: unknown): boolean {
  return thrown instanceof BootstrapError && thrown.code === 'aborted' && thrown.message.endsWith(HELD_UP);
}

/** `resource` is the one whose start was given up, if that is known. */
export function abortError(why: string, resource = '', cause?: unknown): BootstrapError {
  const message = `the start${resource && ` of ${resource}`} was given up: ${why}`;
  return errorOf({ code: 'aborted', message, cause, resource, chain: resource ? [resource] : [] });
}

/** An `init` that only passes on the failure of a resource that it asked for is a link in that failure's chain. */
export function initFailure(step: Step, thrown: unknown, mask: Mask): Failure {
  const inner = thrown instanceof BootstrapError ? failures.get(thrown) : undefined;
  if (inner) return inner.chain[0] === step.name ? inner : { ...inner, chain: [step.name].concat(inner.chain) };
  const { reason, cause } = describeThrown(step, thrown, mask);
  return failureIn(step, {
    code: 'init-failed',
    message: `${step.name} failed to start: ${reason.startsWith(`${step.name} cannot`) ? `it${reason.slice(step.name.length)}` : reason}`,
    cause,
  });
}

export function timeoutFailure(
  step: Step,
  phase: 'start' | 'stop',
  ms: number,
  waitingFor: readonly string[] = [],
): Failure {
  const waiting = waitingFor.length > 0 ? `; it was waiting for ${waitingFor.join(', ')}` : '';
  const message = `${step.name} did not ${phase} within ${ms} ms${waiting}`;
  return failureIn(step, {
    code: 'timeout',
    message,
    hint: `if it needs longer, raise timeoutMs on its definition or on the application${phase === 'stop' ? '; a task must heed its signal, and not await shutdown() or reload()' : ''}`,
  });
}
