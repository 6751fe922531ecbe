import type { ApplicationState } from '../contract/scope.js';
import type { State } from './instance.js';

export interface Question {
  /** The application's state. It is also `stopping` where only the module that is asked is. */
  readonly application: ApplicationState;
  /** The state of the instance that is asked for, if one is available. */
  readonly instance?: State;
  /** The state of the instance whose code asks, if one does. */
  readonly asker?: State;
  /** Whether the caller would wait for a stop to end, and then start afresh. Only `bootstrap()` from outside does. */
  readonly mayRestart?: boolean;
  /** Whether only such a caller may start the application once it has stopped. */
  readonly staysStopped?: boolean;
}

/** `keep` gives the instance and holds it from now on. `lend` gives it, and lets its stop go on. */
export type Admission = 'keep' | 'lend' | 'start' | 'wait' | 'refuse';

/** Says whether this caller may have this resource now. Every request comes past it. */
export function admit({ application, instance, asker, mayRestart, staysStopped }: Question): Admission {
  if (mayRestart && (application === 'stopping' || application === 'reloading')) return 'wait';
  const isAskerLeaving = asker !== undefined && asker !== 'starting' && asker !== 'running';
  // An `init` would go on living with a value that is about to be disposed of.
  const isAvailable = instance !== undefined && !(instance === 'draining' && asker === 'starting');
  const isClosed = application === 'stopping' || (application === 'stopped' && staysStopped && !mayRestart);
  if (isClosed || isAskerLeaving) return isAvailable ? 'lend' : 'refuse';
  if (isAvailable) return instance === 'draining' && application !== 'reloading' ? 'lend' : 'keep';
  return application === 'reloading' && asker !== 'starting' ? 'wait' : 'start';
}
