import { isDeepStrictEqual } from 'node:util';
import { markerOf } from '../config/markers.js';
import { nodeAt, sameContent } from '../config/node.js';
import { BootwrightError, messageOf, ShutdownError } from '../diagnostics/errors.js';
import type { Step } from '../plan/catalog.js';
import { Planner } from '../plan/planner.js';
import type { Instance } from '../runtime/instance.js';
import { withDependants } from '../runtime/order.js';
import type { Kernel } from './kernel.js';
import { type Phase, planCall, refuseFaults } from './phases.js';
import { Setup } from './setup.js';

const moduleOf = ({ catalog }: Step): string | undefined => catalog.scope.getModuleName();

/** Whether the new config has dropped a resource that the old one had. */
function isDropped(step: Step, before: Setup, after: Setup): boolean {
  const [was, is] = [before.of(moduleOf(step))?.catalog, after.of(moduleOf(step))?.catalog];
  const key = step.candidate.path[1] ?? '';
  const node = is?.entry(key.toLowerCase())?.node;
  const lostPart = step.candidate.path.length > 2 && !nodeAt(node, step.candidate.path.slice(2));
  return (
    !is ||
    lostPart ||
    (node !== undefined && markerOf(node) === 'off') ||
    (was?.isConfigured(key) === true && !is.isConfigured(key))
  );
}

function hasChanged({ step, reads = [] }: Instance, next: Step | undefined, before: Setup, after: Setup): boolean {
  if (!next || next.candidate.definition !== step.candidate.definition) return true;
  const ids = ({ needs }: Step): string => needs.map(({ id }) => id).join();
  if (ids(step) !== ids(next)) return true;
  if (!sameContent(step.candidate.node, next.candidate.node) && !isDeepStrictEqual(step.options, next.options))
    return true;
  if (step.id === 'modules' && !isDeepStrictEqual(before.modules.all(), after.modules.all())) return true;
  return reads.some(
    ({ module, path }) =>
      !sameContent(nodeAt(before.of(module)?.config.root, path), nodeAt(after.of(module)?.config.root, path)),
  );
}

/** Bootstrap methods start one by one, in the order that they first did; then all else together. */
function phasesOf(application: Setup, steps: readonly Step[]): Phase[] {
  const isMethod = (step: Step): boolean =>
    application.of(moduleOf(step))?.catalog.methods.has(step.candidate.name.toLowerCase()) === true;
  return [...steps.filter(isMethod).map((step) => [step]), steps.filter((step) => !isMethod(step))].map((together) => ({
    setup: application,
    steps: together,
  }));
}

/** Plans, in the new config, all that is running and all that a full bootstrap would now add. */
async function planAgain(
  kernel: Kernel,
  running: readonly Instance[],
  before: Setup,
  after: Setup,
): Promise<{ planner: Planner; added: Step[]; successors: Map<Instance, Step | undefined> }> {
  for (const name of before.loaded.keys()) if (after.modules.find(name)) await after.module(name);
  const planner = new Planner('error', false);
  const added: Step[] = [];
  for (const name of kernel.complete) {
    const setup = after.of(name || undefined);
    for (const { steps } of setup ? await planCall(planner, setup, undefined) : [])
      for (const step of steps) added.push(step);
  }
  const successors = new Map<Instance, Step | undefined>();
  for (const instance of running) {
    const { step } = instance;
    const catalog = isDropped(step, before, after) ? undefined : after.of(moduleOf(step))?.catalog;
    successors.set(instance, catalog && (await planner.add(catalog, [step.candidate.name]))[0]);
  }
  refuseFaults(planner, kernel.environment);
  return { planner, added, successors };
}

/** `shutdowns` is the kernel's count when the reload was asked for: a shutdown since then ends it. */
export async function reload(kernel: Kernel, shutdowns: number): Promise<string[]> {
  const { runtime } = kernel;
  await runtime.callsEnded();
  const before = kernel.current;
  if (!before) return kernel.setupOf(undefined).then(() => []);
  const after = await Setup.read(kernel, kernel.openConfig());
  after.activate();
  const running = runtime.running().sort((a, b) => a.order - b.order);
  const { planner, added, successors } = await planAgain(kernel, running, before, after);
  if (shutdowns !== kernel.shutdowns)
    throw new BootwrightError({
      code: 'aborted',
      message: 'the reload was given up: the application is shutting down',
    });
  planner.commit();

  const changed = running.filter(
    (instance) => hasChanged(instance, planner.steps.get(instance.step.id), before, after) || !successors.get(instance),
  );
  const stopping = withDependants(changed);
  const stopped = running.filter((instance) => stopping.has(instance));
  const pinned = stopped.filter((instance) => instance.pinned);
  const kept = running.filter((instance) => !stopping.has(instance));
  const wasRunning = new Set(running.map(({ step }) => step.id));
  const fresh = [
    ...new Set([
      ...pinned.flatMap((instance) => successors.get(instance) ?? []),
      ...added.filter(({ id }) => !wasRunning.has(id)),
    ]),
  ];
  const start = (setup: Setup, steps: readonly Step[]): Promise<void> => {
    kernel.current = setup;
    return runtime.call((call) => kernel.startPhases(call, phasesOf(setup, steps)));
  };

  let failures: ShutdownError['errors'] = [];
  let failure: { error: unknown } | undefined;
  await runtime.call(async (holder) => {
    // Held, so that a dependency which has not changed outlives the gap in which nothing needs it.
    runtime.hold(
      holder,
      kept.map(({ step }) => step),
    );
    failures = await runtime.stop(stopped);
    if (holder.hasFailed) return;
    await start(after, fresh).catch(async (error: unknown) => {
      failure = { error };
      if (holder.hasFailed) return;
      await start(
        before,
        pinned.map(({ step }) => step),
      ).catch((again: unknown) => {
        if (error instanceof Error) error.message += `\n  the old options failed too: ${messageOf(again)}`;
      });
    });
  });
  if (failure) throw failure.error;
  if (failures.length > 0) throw new ShutdownError(failures);
  const started = runtime.running().filter(({ step }) => !wasRunning.has(step.id));
  return [
    ...new Set([...stopped, ...started].filter(({ step }) => !step.candidate.hidden).map(({ step }) => step.name)),
  ];
}
