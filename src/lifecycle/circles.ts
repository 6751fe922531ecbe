// The plan finds the circles among declared dependencies. One that an `init` closes by asking shows only as it runs.
import { isModuleStart } from '../plan/want.js';
import { formatChain } from '../text/names.js';
import type { Call } from './call.js';
import { errorOf, failureIn } from './failure.js';
import { type Instance, isPending } from './instance.js';
import type { Performer } from './performer.js';

/** One link of a wait: an instance that is not up, with the call that waits for it, unless it is a declared need. */
interface Wait {
  readonly instance: Instance;
  readonly call?: Call;
  readonly from?: Wait;
}

/** Ends the wait of a call that waits for the `init` which made it. */
export function breakCircles(call: Call, performer: Performer): void {
  if (!circleOf(call, performer)) return;
  // The `init` may not be waiting for this call at all, and then it will have ended a moment later.
  setImmediate(() => {
    for (let circle = circleOf(call, performer); circle; circle = circleOf(call, performer)) breakCircle(call, circle);
  });
}

/** Having asked for a module to start orders nothing, so that wait gives way. Any other circle is an error. */
function breakCircle(call: Call, circle: readonly Wait[]): void {
  const moduleStart = circle.find((wait) => wait.call?.claims.some(({ want }) => isModuleStart(want)))?.call;
  if (moduleStart) {
    moduleStart.detach();
    return;
  }
  const names = circle.map(({ instance }) => instance.step.name);
  const failure = failureIn((call.asker as Instance).step, {
    code: 'dependency-cycle',
    message: `resources ask for each other in a circle: ${formatChain([...names, names[0] as string])}`,
    hint: 'let one of them look the other up when it is used; a method reaches the plugin that it replaces with getPluginResource',
  });
  call.fail(errorOf(failure));
}

/** Returns the shortest path by which `call` waits for its own asker, if there is one. */
function circleOf(call: Call, { holds, calls }: Performer): Wait[] | undefined {
  if (call.asker?.state !== 'starting') return undefined;
  const waits = new Map<Instance, Wait>();
  const reach = (wait: Wait): void => {
    if (isPending(wait.instance) && !waits.has(wait.instance)) waits.set(wait.instance, wait);
  };
  for (const instance of call.pending) reach({ instance, call });
  for (const from of waits.values()) {
    for (const { tie, instances } of holds.of(from.instance))
      if (tie !== 'none') for (const instance of instances) reach({ instance, from });
    for (const own of calls.openCallsOf(from.instance))
      for (const instance of own.pending) reach({ instance, call: own, from });
  }
  const path: Wait[] = [];
  for (let wait = waits.get(call.asker); wait; wait = wait.from) path.push(wait);
  return path.length > 0 ? path.reverse() : undefined;
}
