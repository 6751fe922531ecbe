import { childrenOf } from '../config/node.js';
import type { HealthReport } from '../contract/scope.js';
import { formatOrigin, isError } from '../diagnostics/diagnostic.js';
import { ConfigError, messageOf } from '../diagnostics/errors.js';
import type { Call } from '../lifecycle/call.js';
import { type Instance, isAvailable } from '../lifecycle/instance.js';
import { keptBy } from '../lifecycle/reconcile.js';
import { splitOptions } from '../options/split-options.js';
import { fullName, pluginNames } from '../plan/catalog.js';
import { now, withinTime } from '../time/time-limit.js';
import { causeOf, withCause } from '../under-command/health-causes.js';
import type { Kernel } from './kernel.js';

function reasonOf(error: unknown): string {
  if (!(error instanceof ConfigError)) return messageOf(error);
  return error.diagnostics
    .filter(isError)
    .map((fault) => (fault.file ? `${fault.message}\n  --> ${formatOrigin(fault)}` : fault.message))
    .join('\n');
}

async function check(kernel: Kernel, { step, definition, result, startMs, tasks }: Instance): Promise<HealthReport> {
  const limit = kernel.runtime.performer.timeoutOf(step);
  const late = (): Error => new Error(`its check gave no answer within ${limit} ms`);
  const began = now();
  let error = tasks?.failure?.message;
  let cause: unknown;
  try {
    if (!error && (await withinTime(Promise.resolve(definition.health?.(result?.value)), limit, late)) === false)
      error = 'its check gave false';
  } catch (thrown) {
    cause = thrown;
    error = kernel.secrets.mask(messageOf(thrown));
  }
  const report = { resource: step.name, ok: error === undefined, startMs, checkMs: now() - began };
  return error === undefined ? report : withCause({ ...report, error }, cause);
}

/** Starts each resource in a call of its own, so that one failure neither hides nor rolls back the others. */
async function startEach(kernel: Kernel, call: Call, module: string | undefined): Promise<HealthReport[]> {
  const { runtime, planner } = kernel;
  const setup = await kernel.load(module);
  await setup.readUses();
  const failures: HealthReport[] = [];
  const start = async (name: string): Promise<void> => {
    if (call.hasFailed || runtime.state === 'reloading') return;
    try {
      await runtime.request([{ module: setup.module, name, ifConfigured: true }], call.asker, { restart: false });
    } catch (error) {
      failures.push(withCause({ resource: fullName(setup.module, name), ok: false, error: reasonOf(error) }, error));
      // The parts of a resource that are healthy are still worth showing.
      const [root] = (await planner.plan(setup, [{ catalog: setup.catalog, name }])).roots;
      if (!root || 'reason' in root || !root.definition.part) return;
      const parts = [...childrenOf(splitOptions(root.origin.node).options)].filter(([, { kind }]) => kind === 'branch');
      await Promise.all(parts.map(([key]) => start(`${root.origin.name}.${key}`)));
    }
  };
  const { methods } = setup.catalog;
  for (const { name } of methods.values()) await start(name);
  const isPlugin = (name: string): boolean => !methods.has(name.toLowerCase()) && name.toLowerCase() !== 'modules';
  await Promise.all(pluginNames(setup.catalog).filter(isPlugin).map(start));
  return failures;
}

/** Of the application with its modules, or of `only` that module. A shutdown fails `call`, and ends the starting. */
export async function checkHealth(
  kernel: Kernel,
  call: Call,
  only: string | undefined,
  mayStart: boolean,
): Promise<HealthReport[]> {
  const { runtime } = kernel;
  const { performer } = runtime;
  const failures = mayStart ? await startEach(kernel, call, only) : [];
  for (const { name } of mayStart && only === undefined ? (kernel.current?.modules.all() ?? []) : []) {
    const broken = (error: unknown): HealthReport[] => [
      withCause({ resource: `${name}:`, ok: false, error: reasonOf(error) }, error),
    ];
    failures.push(...(await startEach(kernel, call, name).catch(broken)));
  }
  call.throwIfFailed();

  const isIts = ({ module }: { module?: string }): boolean => only === undefined || module === only;
  const asked = runtime
    .grants()
    .flatMap(({ want, status, instances }) => (isIts(want) && status !== 'held' ? instances : []));
  const used = keptBy([...asked, ...performer.all().filter(({ step }) => isIts(step))], performer.instances);
  const up = [...used].filter((instance) => isAvailable(instance) && instance.state !== 'given');
  // A reload is replacing these, or has failed to.
  const down = new Set(asked.flatMap(({ step }) => (performer.available(step.id) ? [] : step.name)));
  for (const { resource } of failures) down.delete(resource);
  for (const resource of down) failures.push({ resource, ok: false, error: 'it is wanted, and is not running' });
  const reports = await Promise.all(
    up.sort((a, b) => a.settledAt - b.settledAt).map((instance) => check(kernel, instance)),
  );
  const failed = failures.map((report) =>
    withCause({ ...report, error: kernel.secrets.mask(report.error ?? '') }, causeOf(report)),
  );
  return [...reports, ...failed.sort((a, b) => (a.resource < b.resource ? -1 : 1))];
}
