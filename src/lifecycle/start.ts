// The way of a call that has been admitted: plan, start phase by phase, and end in holds or in a rollback.
import type { Phase } from '../plan/phases.js';
import type { Step } from '../plan/step.js';
import type { Call } from './call.js';
import { breakCircles } from './circles.js';
import { type Claim, grant } from './claim.js';
import { abortError } from './failure.js';
import { withAllHeld } from './graph.js';
import type { Hold } from './holds.js';
import type { Host } from './host.js';
import { type Instance, isAvailable } from './instance.js';
import type { Performer } from './performer.js';

export interface Start {
  readonly call: Call;
  readonly host: Host;
  readonly performer: Performer;
  /** Whether it also completes the modules that its instances once started, and that have been shut down since. */
  readonly resumesModules: boolean;
  /** Called as soon as the claims have become holds. */
  onMet(): void;
}

/** Meets the claims of a call. If that fails, all that the call alone needed is rolled back before the promise rejects. */
export async function start(job: Start): Promise<void> {
  const { call, performer } = job;
  const isInInit = (): boolean => call.asker?.state === 'starting';
  const since = failuresStandSince(job);
  try {
    const instances = await startClaims(job, call.claims, since);
    if (job.resumesModules && !isInInit()) await resumeModules(job, since);
    call.throwIfFailed();
    const status = call.isDetached ? 'partial' : undefined;
    for (const [index, claim] of call.claims.entries())
      grant({ ...claim, status }, instances[index] as Instance[], performer.holds);
    job.onMet();
  } catch (error) {
    call.fail(error);
    await rollBack(call, performer);
    throw call.error;
  } finally {
    call.plans = [];
  }
  // The holds have taken over its roots. Anything else it held only in case it would need it.
  const roots = new Set(call.roots);
  performer.tidy(call.letGo().filter((instance) => !roots.has(instance)));
  if (!isInInit()) await performer.untilTidy();
}

/**
 * A new call tries again what failed before it. An `init` shares the failures of the start that it is part of, until it
 * has seen one and asks again.
 */
function failuresStandSince({ call: { asker }, performer }: Start): number {
  const sharesFailures = asker?.state === 'starting' && performer.calls.failedCallsOf(asker).length === 0;
  return sharesFailures ? 0 : performer.clock;
}

/** Returns the instances of each claim. */
async function startClaims(job: Start, claims: readonly Claim[], since: number): Promise<Instance[][]> {
  const { call, host, performer } = job;
  const wants = claims.map(({ want }) => want);
  const planning = call.until(host.open().then((planner) => planner.scheduleOrThrow(wants))).then((schedule) => {
    call.plans.push(schedule.steps);
    return schedule;
  });
  call.planning = planning.catch(() => {});
  const { phases, steps } = await planning;

  const preloads = preload(steps.values(), performer);
  if (preloads.length > 0) await call.until(Promise.allSettled(preloads));

  const instances = claims.map((): Instance[] => []);
  for (const planned of phases) {
    const phase = planned.pluginsOf && host.inForce ? await call.until(host.inForce.update(planned)) : planned;
    if (phase !== planned) call.plans.push(phase.steps);
    const roots = await startPhase(job, phase, since);
    for (const [index, { wantIndex }] of phase.roots.entries()) instances[wantIndex]?.push(roots[index] as Instance);
    if (call.isDetached) break;
  }
  return instances;
}

/** While an `init` runs, every promise is tracked, and the loading of a package makes a great many. */
function preload(steps: Iterable<Step>, performer: Performer): Promise<unknown>[] {
  const loading: Promise<unknown>[] = [];
  for (const { id, definition, options } of steps)
    if (definition.preload && !performer.has(id)) loading.push((async () => definition.preload?.(options))());
  return loading;
}

async function startPhase({ call, performer }: Start, phase: Phase, since: number): Promise<Instance[]> {
  for (;;) {
    call.throwIfFailed();
    const stock = performer.takeStock(phase, since);
    const blocked = stock.missing.find(({ module }) => module !== undefined && performer.shutdowns.has(module));
    if (!blocked) {
      const roots = performer.start(call, phase, stock);
      breakCircles(call, performer);
      await call.untilAllUp();
      return roots;
    }
    if (!call.mayRestart) throw abortError(`the module ${blocked.module} is shutting down`, blocked.name);
    await call.until(performer.shutdowns.get(blocked.module)?.catch(() => {}));
  }
}

async function resumeModules(job: Start, since: number): Promise<void> {
  const { holds } = job.performer;
  for (;;) {
    const incomplete = holds.moduleStarts().filter(isIncomplete);
    if (incomplete.length === 0) return;
    const reached = withAllHeld(job.call.roots, holds);
    const hold = incomplete.find(({ owner }) => reached.has(owner as Instance));
    if (!hold?.want) return;
    const claim = { owner: hold.owner, want: hold.want, tie: hold.tie };
    const [instances = []] = await startClaims(job, [claim], since);
    grant(claim, instances, holds);
  }
}

function isIncomplete({ owner, status, instances }: Hold): boolean {
  return (owner as Instance).state === 'running' && (status !== undefined || !instances.every(isAvailable));
}

/** The call's failure has dropped its holds, so all that is left is to stop what nothing else holds. */
async function rollBack(call: Call, performer: Performer): Promise<void> {
  if (call.isPartOfInit) return;
  // A `dispose` may be waiting for a request, as a server's does. Only `bootstrap()` from outside is surely none.
  const isImpatient = !call.mayRestart;
  const shutdown = performer.shutdowns.get(undefined)?.catch(() => {});
  const rollback = shutdown ?? performer.release(call.letGo(), { isImpatient });
  if (call.wasStopped && isImpatient) return;
  const errors = (await rollback) ?? [];
  const { error } = call;
  if (error instanceof Error) for (const { message } of errors) error.message += `\n  while rolling back, ${message}`;
}
