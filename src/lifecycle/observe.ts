// Turns the holds and the instances into the data that `diff` takes.
import type { Asked, Inputs, Observation, Observed } from '../plan/observed.js';
import type { Snapshot } from '../plan/snapshot.js';
import type { Want } from '../plan/want.js';
import type { Call } from './call.js';
import { withAllHeld } from './graph.js';
import type { Hold, Owner } from './holds.js';
import { type Instance, isAvailable } from './instance.js';
import type { Performer } from './performer.js';

export interface Survey {
  readonly observed: Observed;
  /** The hold behind each want in `observed`. */
  readonly holdOf: ReadonlyMap<Asked, Hold>;
}

const wantsOf = ({ claims }: Call): Want[] => claims.map(({ want }) => want);

/** `snapshot` is that of the new config, against which it tests what each `init` has read. */
export function observe({ holds, calls }: Performer, running: readonly Instance[], snapshot: Snapshot): Survey {
  const holdOf = new Map<Asked, Hold>();

  function askedBy(owner: Owner): Asked[] {
    const all: Asked[] = [];
    for (const hold of holds.of(owner)) {
      const { want, tie, status, instances } = hold;
      if (!want || status === 'paused') continue;
      const ofResource = tie === 'init' ? 'init' : 'running resource';
      const asked: Asked = {
        want,
        by: owner === 'program' ? owner : ofResource,
        got: instances.map(({ step }) => step),
        isUp: status !== 'partial' && instances.every(isAvailable),
      };
      holdOf.set(asked, hold);
      all.push(asked);
    }
    return all;
  }

  function inputsOf(instance: Instance): Inputs {
    const failedCalls = calls.failedCallsOf(instance);
    return {
      step: instance.step,
      asked: askedBy(instance),
      refused: failedCalls.filter(({ roots }) => roots.length === 0).map(wantsOf),
      failed: failedCalls.filter(({ roots }) => roots.length > 0).flatMap(wantsOf),
      hasStaleReading: [...(instance.readings?.values() ?? [])].some((isSameIn) => !isSameIn(snapshot)),
    };
  }

  /** Returns what was started for its failed calls, and for theirs in turn. */
  function triedBy(instance: Instance): Instance[] {
    const heldForFailedCalls = (asker: Instance): Set<Instance> =>
      withAllHeld(
        calls.failedCallsOf(asker).flatMap(({ roots }) => roots),
        holds,
      );
    const tried = heldForFailedCalls(instance);
    for (const one of tried) for (const other of heldForFailedCalls(one)) tried.add(other);
    return [...tried].filter(({ state }) => state !== 'given');
  }

  function observationOf(instance: Instance): Observation {
    return {
      ...inputsOf(instance),
      tried: triedBy(instance).map(inputsOf),
      hasFailedTask: instance.tasks?.failure !== undefined,
      canReconfigure: instance.reconfigurers !== undefined,
    };
  }

  const resources = new Map(running.map((instance) => [instance.step.id, observationOf(instance)]));
  return { observed: { asked: askedBy('program'), resources }, holdOf };
}
