// What only a run can know, as data: what the program and each `init` asked for, and what they got.
import type { Step } from './step.js';
import type { Want } from './want.js';

/** A want that was met. */
export interface Asked {
  readonly want: Want;
  /** Who asked. A resource that asked as `init` restarts with what it got. */
  readonly by: 'program' | 'init' | 'running resource';
  /** It has no steps while the config has dropped the want. */
  readonly got: readonly Step[];
  /** Whether all that it got still runs. */
  readonly isUp: boolean;
}

/** What one run of an `init` rested on. */
export interface Inputs {
  readonly step: Step;
  readonly asked: readonly Asked[];
  /** The wants of each of its calls that failed before anything was started, as for a fault in the config. */
  readonly refused: readonly (readonly Want[])[];
  /** The wants of its other calls that failed. */
  readonly failed: readonly Want[];
  /** Whether something that it read, such as an option, is otherwise in the new config. */
  readonly hasStaleReading: boolean;
}

/** What is known of one running resource. */
export interface Observation extends Inputs {
  /** What was started for those calls of its `init` that failed. With other inputs they might have succeeded. */
  readonly tried: readonly Inputs[];
  readonly hasFailedTask: boolean;
  readonly canReconfigure: boolean;
}

export interface Observed {
  /** What the program asked for, in the order of asking. */
  readonly asked: readonly Asked[];
  /** The running resources, by id. */
  readonly resources: ReadonlyMap<string, Observation>;
}

/** Returns every want that `diff` needs an answer to. */
export function wantsIn({ asked, resources }: Observed): Want[] {
  const runs = [...resources.values()].flatMap((observation) => [observation, ...observation.tried]);
  const met = [...asked, ...runs.flatMap((inputs) => inputs.asked)].map(({ want }) => want);
  return [...met, ...runs.flatMap(({ refused, failed }) => [...refused.flat(), ...failed])];
}
