// How a want that has been met becomes a hold.
import { isModuleStart, type Want } from '../plan/want.js';
import { wouldLoop } from './graph.js';
import type { Hold, Holds } from './holds.js';
import type { Instance } from './instance.js';

/** A hold that has no instances yet. */
export interface Claim extends Pick<Hold, 'owner' | 'tie' | 'status'> {
  readonly want: Want;
}

/** `asker` is the instance whose code asks, if one does. Having asked for a module to start ties it to nothing. */
export function claimOf(want: Want, asker: Instance | undefined): Claim {
  if (!asker || isModuleStart(want)) return { owner: asker ?? 'program', want, tie: 'none' };
  return { owner: asker, want, tie: asker.state === 'starting' ? 'init' : 'late' };
}

/** Lets the owner of `claim` hold `instances`. Where its tie would close a loop, the hold has none. */
export function grant(claim: Claim, instances: readonly Instance[], holds: Holds): void {
  const { owner, status } = claim;
  const found = holds.find(owner, claim.want);
  const earlier = found?.status === 'paused' ? undefined : found;
  // Asking again takes back nothing: neither the tie of an `init`, nor a want that holds whatever the config says.
  const want = earlier?.want && !earlier.want.ifConfigured ? earlier.want : claim.want;
  const tie = earlier?.tie === 'init' ? 'init' : claim.tie;
  const isSame = earlier?.want === want && earlier.tie === tie && earlier.status === status;
  if (isSame && haveSameItems(earlier.instances, instances)) return;
  const loops = tie !== 'none' && instances.some((instance) => wouldLoop(owner as Instance, instance, holds));
  holds.add({ owner, want, instances, status, tie: loops ? 'none' : tie });
  if (isModuleStart(want)) orderModules(instances, holds);
}

function haveSameItems(a: readonly Instance[], b: readonly Instance[]): boolean {
  return a.length === b.length && a.every((instance, index) => instance === b[index]);
}

/** Makes `owner` stop before `instance`, unless that needs `owner`. */
export function stopBefore(owner: Instance, instance: Instance, holds: Holds): void {
  if (!holds.keeps(owner, instance) && !wouldLoop(owner, instance, holds)) holds.keep(owner, instance, 'late');
}

/** A module's instances come after those of the modules that it depends on, and stop first however often either restarts. */
function orderModules(instances: readonly Instance[], holds: Holds): void {
  const own = instances.filter(({ step }) => step.module !== undefined);
  for (const instance of own) {
    const firstOfItsModule = own.findIndex(({ step }) => step.module === instance.step.module);
    for (const earlier of own.slice(0, firstOfItsModule)) stopBefore(instance, earlier, holds);
  }
}
