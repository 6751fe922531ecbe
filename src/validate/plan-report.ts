import type { Kernel } from '../application/kernel.js';
import type { CheckOptions, Plan } from '../contract/scope.js';
import { distinctFaults } from '../diagnostics/diagnostic.js';
import { OptionChecks } from '../discovery/option-checks.js';
import { schedule } from '../discovery/schedule.js';
import { throwIfInvalid } from '../discovery/scheduler.js';
import type { Want } from '../plan/want.js';
import { checkFilesOf } from './check-files.js';
import { unusedOverrides } from './unused-overrides.js';

/** Returns what `wants` of one scope would start, as `app.plan()` shows it. */
export async function reportPlan(
  kernel: Kernel,
  module: string | undefined,
  wants: readonly Want[],
  { requireEnv }: CheckOptions,
): Promise<Plan> {
  const { given } = kernel;
  const finder = await kernel.load(module);
  const isOfScope = wants.some(({ name }) => name === undefined);
  const checks = new OptionChecks(requireEnv ? 'error' : 'notice');
  const planned = await schedule(finder, wants, { checks, withLazyModules: isOfScope });
  const steps = [...planned.steps.values()];

  const unused = await unusedOverrides(finder, steps, { isWhole: isOfScope && module === undefined });
  const diagnostics = [...finder.setupOf(module).diagnostics, ...planned.diagnostics, ...unused];
  throwIfInvalid(given, { diagnostics });
  for (const step of steps.filter(({ definition }) => definition.planChecksFiles))
    diagnostics.push(...(await checkFilesOf(kernel, step)).filter(({ severity }) => severity === 'warning'));

  const resources = steps.map(({ name, options, needs, origin }) => ({
    name,
    options,
    dependsOn: [...new Set(needs.map(({ id }) => planned.steps.get(id)?.name ?? id))],
    source: origin.source,
  }));
  return {
    environment: given.environment,
    resources,
    diagnostics: given.secrets.maskDiagnostics(distinctFaults(diagnostics)),
  };
}
