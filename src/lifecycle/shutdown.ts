// What a shutdown does to the instances and the holds. Each function returns the failures of the stop.
import type { BootstrapError } from '../diagnostics/errors.js';
import type { Step } from '../plan/step.js';
import { withAllHeld, withDependants } from './graph.js';
import type { Hold } from './holds.js';
import { Instance } from './instance.js';
import type { Performer } from './performer.js';

/** The hooks that belong to no resource are stopped as if they were one. */
const HOOKS: Step = {
  id: 'onshutdown',
  name: 'onShutdown',
  options: {},
  needs: [],
  definition: { init() {} },
  origin: { name: 'onShutdown', kind: 'code', source: 'code', path: [] },
};

export function stopApplication(performer: Performer, hooks: (() => unknown)[]): Promise<BootstrapError[]> {
  const ofHooks = new Instance(HOOKS, 'cancelled');
  ofHooks.hooks = hooks;
  return performer.evict([ofHooks, ...performer.all()]);
}

/** Stops the module's own instances and those that need them. What they shared stays, since the paused holds lead to it. */
export async function stopModule(performer: Performer, module: string): Promise<BootstrapError[]> {
  const { holds } = performer;
  const own = performer.all().filter(({ step }) => step.module === module);
  const held = withAllHeld(withDependants(own, holds), holds);
  const evicting = performer.evict(own);
  const isLost = ({ want, instances }: Hold): boolean =>
    want?.module === module || (want?.name !== undefined && instances.some(({ state }) => state === 'draining'));
  for (const hold of performer.allHolds().filter(isLost)) holds.add({ ...hold, status: 'paused' });
  return [...(await evicting), ...(await performer.release([...held]))];
}
