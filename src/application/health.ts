import type { HealthReport } from '../contract/scope.js';
import { formatOrigin, isError } from '../diagnostics/diagnostic.js';
import { ConfigError, messageOf } from '../diagnostics/errors.js';
import { safeMessage } from '../runtime/failure.js';
import type { Instance } from '../runtime/instance.js';
import { now, withinTime } from '../runtime/time-limit.js';
import type { Kernel } from './kernel.js';

function reasonOf(error: unknown): string {
  if (!(error instanceof ConfigError)) return messageOf(error);
  return error.diagnostics
    .filter(isError)
    .map((fault) => (fault.file ? `${fault.message}\n  --> ${formatOrigin(fault)}` : fault.message))
    .join('\n');
}

async function check(kernel: Kernel, { step, value, startMs }: Instance): Promise<HealthReport> {
  const { definition } = step.candidate;
  const limit = kernel.runtime.host.timeoutOf(step);
  const began = now();
  let error: string | undefined;
  try {
    const verdict = await withinTime(
      Promise.resolve(definition.health?.(value)),
      limit,
      () => new Error(`its check gave no answer within ${limit} ms`),
    );
    if (verdict === false) error = 'its check gave false';
  } catch (thrown) {
    error = safeMessage(step, thrown);
  }
  return {
    resource: step.name,
    ok: error === undefined,
    startMs,
    checkMs: now() - began,
    ...(error !== undefined && { error }),
  };
}

/** Starts each resource in a call of its own, so that one failure neither hides nor rolls back the others. */
export async function checkHealth(kernel: Kernel, only: string | undefined): Promise<HealthReport[]> {
  const failures: HealthReport[] = [];
  const asked = new Set<Instance | undefined>();

  const startEach = async (module: string | undefined): Promise<void> => {
    const { catalog } = await kernel.setupOf(module);
    const start = async (name: string): Promise<void> => {
      try {
        for (const { id } of await kernel.bootstrap(module, name)) asked.add(kernel.runtime.live.get(id));
      } catch (error) {
        failures.push({ resource: catalog.prefix + name, ok: false, error: reasonOf(error) });
        // The parts of a resource that are well are still worth showing.
        const found = await catalog.find(name);
        if ('reason' in found || !found.definition.part || found.node?.kind !== 'branch') return;
        const parts = [...found.node.children].filter(
          ([key, node]) => node.kind === 'branch' && key.toLowerCase() !== 'dependson',
        );
        await Promise.all(parts.map(([key]) => start(`${found.name}.${key}`)));
      }
    };
    for (const { name } of catalog.methods.values()) await start(name);
    await Promise.all(
      catalog
        .pluginNames()
        .filter((name) => !catalog.methods.has(name.toLowerCase()) && name.toLowerCase() !== 'modules')
        .map(start),
    );
  };

  await startEach(only);
  const modules = only === undefined ? (kernel.current?.modules.all() ?? []) : [];
  for (const { name } of modules) {
    await startEach(name).catch((error: unknown) =>
      failures.push({ resource: `${name}:`, ok: false, error: reasonOf(error) }),
    );
  }
  for (const instance of asked) for (const need of instance?.needs ?? []) asked.add(need);
  const started = kernel.runtime
    .running()
    .filter((instance) => instance.state === 'started' && (only === undefined || asked.has(instance)));
  const reports = await Promise.all(
    started.sort((a, b) => a.order - b.order).map((instance) => check(kernel, instance)),
  );
  return [...reports, ...failures.sort((a, b) => (a.resource < b.resource ? -1 : 1))];
}
