import type { Step } from '../plan/step.js';
import { now, withinTime } from '../time/time-limit.js';
import type { Instance } from './instance.js';
import type { Runner } from './runner.js';

/** Offers a running instance the options of `step`, and returns whether it took them. If not, it must be restarted. */
export function reconfigure(runner: Runner, instance: Instance, step: Step): Promise<boolean> {
  const offering = offer(runner, instance, step);
  // A stop waits for this, as it does for an `init`.
  instance.work = offering.then(() => {
    instance.work = undefined;
  });
  return offering;
}

async function offer(runner: Runner, instance: Instance, step: Step): Promise<boolean> {
  const began = now();
  const limit = runner.timeoutOf(step);
  const late = (): Error => new Error(`it gave no answer within ${limit} ms`);
  try {
    for (const handler of instance.reconfigurers ?? [])
      if ((await withinTime(Promise.resolve(handler(step.options)), limit, late)) === false) return false;
  } catch (thrown) {
    const error = runner.errorOf(step, { code: 'reconfigure-failed', did: 'failed to take its new options' }, thrown);
    runner.emit('failure', step, now() - began, error);
    runner.tellUnhandled(error);
    return false;
  }
  instance.step = step;
  return true;
}
