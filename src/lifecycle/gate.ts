import type { ApplicationState } from '../contract/scope.js';
import type { State } from './instance.js';

export interface Question {
  /** Of the application; `stopping` also where only the module that is asked is. */
  readonly application: ApplicationState;
  /** Of the instance that is asked for, if it is available. */
  readonly instance?: State;
  /** Of the instance whose code asks, if one does. */
  readonly asker?: State;
  /** Only `bootstrap()`, called from outside any resource, does. */
  readonly mayRestart?: boolean;
  /** Whether only such a call may start a stopped application. */
  readonly staysStopped?: boolean;
}

/**
 * May I have this resource now? `keep` gives it and records that it is wanted; `lend` gives it and lets its stop go on.
 */
export function admit(question: Question): 'keep' | 'lend' | 'start' | 'wait' | 'refuse' {
  const { application, instance, asker, mayRestart, staysStopped } = question;
  if (mayRestart && (application === 'stopping' || application === 'reloading')) return 'wait';
  const isAskerLeaving = asker !== undefined && asker !== 'starting' && asker !== 'running';
  // An `init` would go on living with a value that is about to be disposed of.
  const isAvailable = instance !== undefined && !(instance === 'draining' && asker === 'starting');
  const isClosed = application === 'stopping' || (application === 'stopped' && staysStopped && !mayRestart);
  if (isClosed || isAskerLeaving) return isAvailable ? 'lend' : 'refuse';
  if (isAvailable) return instance === 'draining' && application !== 'reloading' ? 'lend' : 'keep';
  return application === 'reloading' && asker !== 'starting' ? 'wait' : 'start';
}
