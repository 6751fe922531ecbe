import type { Step } from '../plan/step.js';
import { now, withinTime } from '../time/time-limit.js';
import type { Instance } from './instance.js';
import type { Performer } from './performer.js';

/** Offers a running instance the options of `next`, and gives whether it took them. If not, it must be restarted. */
export async function reconfigure(performer: Performer, instance: Instance, next: Step): Promise<boolean> {
  const [began, limit] = [now(), performer.timeoutOf(next)];
  const late = (): Error => new Error(`it gave no answer within ${limit} ms`);
  try {
    for (const handler of instance.reconfigurers ?? [])
      if ((await withinTime(Promise.resolve(handler(next.options)), limit, late)) === false) return false;
  } catch (cause) {
    const error = performer.errorOf(next, { code: 'reconfigure-failed', did: 'failed to take its new options' }, cause);
    performer.emit('failure', next, now() - began, error);
    for (const watcher of performer.watchers) watcher.unheard(error);
    return false;
  }
  instance.step = next;
  return true;
}
