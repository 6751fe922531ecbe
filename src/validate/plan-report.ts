import type { Plan } from '../contract/scope.js';
import { distinctFaults } from '../diagnostics/diagnostic.js';
import type { Want } from '../lifecycle/instance.js';
import { checkFilesOf } from './check-files.js';
import type { Kernel } from '../application/kernel.js';
import { unusedOverrides } from './unused-overrides.js';
import { schedule, sound } from '../discovery/schedule.js';

/** What `wants` of one scope would start, for people. */
export async function reportPlan(
  kernel: Kernel,
  module: string | undefined,
  wants: readonly Want[],
  requireEnv: boolean,
): Promise<Plan> {
  const setup = await kernel.load(module);
  const isWhole = wants.some(({ name }) => name === undefined);
  const planner = kernel.planner.fork(requireEnv ? 'error' : 'notice');
  const { steps, diagnostics } = await schedule(planner, setup.root, wants, isWhole);
  const unused = await unusedOverrides(kernel, setup.root, [...steps.values()], isWhole && setup === setup.root);
  const found = [...sound({ diagnostics: [...setup.diagnostics, ...diagnostics, ...unused] }, setup).diagnostics];
  for (const step of [...steps.values()].filter(({ definition }) => definition.planChecksFiles))
    found.push(...(await checkFilesOf(kernel, step)).filter(({ severity }) => severity === 'warning'));
  const resources = [...steps.values()].map(({ name, options, needs, origin }) => ({
    name,
    options,
    dependsOn: [...new Set(needs.map(({ id }) => steps.get(id)?.name ?? id))],
    source: origin.source,
  }));
  const { environment } = kernel.options;
  return { environment, resources, diagnostics: kernel.secrets.maskDiagnostics(distinctFaults(found)) };
}
