// `health` starts each resource in a call of its own, so that one failure neither hides nor rolls back the others.
import { childrenOf } from '../config/node.js';
import type { HealthReport } from '../contract/scope.js';
import { formatOrigin, isError } from '../diagnostics/diagnostic.js';
import { ConfigError, messageOf } from '../diagnostics/errors.js';
import type { Finder } from '../discovery/finder.js';
import { ownPluginNames } from '../discovery/setup.js';
import { splitOptions } from '../options/split-options.js';
import { fullName } from '../plan/catalog.js';
import { isStep } from '../plan/step.js';
import type { Want } from '../plan/want.js';
import { withCause } from '../under-command/health-causes.js';
import type { Kernel } from './kernel.js';

type StartOne = (want: Want) => Promise<void>;

/** Starts the application with its modules, or `only` that module. Returns a report of each resource that failed. */
export async function startEach(kernel: Kernel, only: string | undefined, start: StartOne): Promise<HealthReport[]> {
  const failures = await startScope(kernel, only, start);
  if (only !== undefined) return failures;
  for (const { name } of kernel.snapshot?.application.modules.all() ?? []) {
    const ofModule = await startScope(kernel, name, start).catch((error: unknown) => [failureOf(`${name}:`, error)]);
    failures.push(...ofModule);
  }
  return failures;
}

async function startScope(kernel: Kernel, scope: string | undefined, startOne: StartOne): Promise<HealthReport[]> {
  const finder = await kernel.load(scope);
  if (scope === undefined) await finder.readUses();
  const { module, methods } = finder.setupOf(scope);
  const failures: HealthReport[] = [];
  const start = async (name: string): Promise<void> => {
    try {
      await startOne({ module, name, ifConfigured: true });
    } catch (error) {
      failures.push(failureOf(fullName(module, name), error));
      // The parts of a resource that are healthy are still worth showing.
      await Promise.all((await partsOf(finder, { module, name })).map(start));
    }
  };
  for (const { name } of methods.values()) await start(name);
  await Promise.all(ownPluginNames(finder.setupOf(scope)).map(start));
  return failures;
}

async function partsOf(finder: Finder, want: Want): Promise<string[]> {
  const root = (await finder.plan([want])).answers[0]?.roots[0];
  if (!root || !isStep(root) || !root.definition.part) return [];
  const options = [...childrenOf(splitOptions(root.origin.node).options)];
  return options.filter(([, { kind }]) => kind === 'branch').map(([key]) => `${root.origin.name}.${key}`);
}

function failureOf(resource: string, error: unknown): HealthReport {
  return withCause({ resource, ok: false, error: reasonOf(error) }, error);
}

function reasonOf(error: unknown): string {
  if (!(error instanceof ConfigError)) return messageOf(error);
  const faults = error.diagnostics.filter(isError);
  const lines = faults.map((fault) => (fault.file ? `${fault.message}\n  --> ${formatOrigin(fault)}` : fault.message));
  return lines.join('\n');
}
