import type { ResourceContext } from '../contract/definition.js';
import type { LifecycleEvent } from '../contract/events.js';
import type { Container } from '../contract/scope.js';
import type { Mask } from '../diagnostics/secrets.js';
import type { Step } from '../plan/step.js';
import type { Instance, Want } from './instance.js';

/** Resources that start together. One phase begins when the one before it is up; that order is no need. */
export interface Phase {
  /** Each with the index of the want that it serves. */
  readonly roots: readonly { readonly id: string; readonly want: number }[];
  readonly steps: ReadonlyMap<string, Step>;
  /** For a phase that an earlier one may add to: gives it as it is now. */
  current?(): Promise<Phase>;
}

export interface Schedule {
  readonly phases: readonly Phase[];
  /** All that the phases will start, and the modules that those will. */
  readonly steps: ReadonlyMap<string, Step>;
}

/** What the runtime needs of an application. */
export interface Host {
  readonly container: Container;
  readonly timeoutMs: number;
  readonly onEvent?: (event: LifecycleEvent) => void;
  /** Rejects unless all that is wanted has passed its checks. */
  schedule(wants: readonly Want[]): Promise<Schedule>;
  /** The id of a named want, as far as that is known without I/O. */
  idOf(want: Want): string;
  /** Called just before the instance's `init`. */
  contextOf(instance: Instance): ResourceContext;
  readonly mask: Mask;
}
