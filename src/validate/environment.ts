import { checkFilesOf, checkFolders } from '../application/check-files.js';
import type { Kernel } from '../application/kernel.js';
import { unusedOverrides } from '../application/overrides.js';
import { schedule } from '../application/schedule.js';
import type { Setup } from '../application/setup.js';
import { unsetValues } from '../config/expand.js';
import { nodeAt } from '../config/node.js';
import type { CheckOptions } from '../contract/scope.js';
import { type Diagnostic, distinctFaults, type Severity } from '../diagnostics/diagnostic.js';
import { ConfigError } from '../diagnostics/errors.js';
import { amend } from '../diagnostics/facts.js';
import type { Want } from '../lifecycle/instance.js';
import { review } from './review.js';

function unsetOwnKeys({ config, modules, catalog }: Setup, severity: Severity): Diagnostic[] {
  const isOwn = (key: string): boolean =>
    key.toLowerCase() !== 'resources' && (catalog.parent !== undefined || !modules.ownerOf(key));
  return [...config.root.children].flatMap(([key, node]) => {
    const unset = unsetValues(node, [key], severity);
    return unset.length > 0 && isOwn(key) ? unset : [];
  });
}

/** A method may run the plugin that it replaces, so that one's options are checked too, if there is such a plugin. */
async function replacedPlugins(kernel: Kernel, setup: Setup): Promise<Want[]> {
  const wants: Want[] = [];
  for (const { name } of setup.catalog.methods.values()) {
    if (!nodeAt(setup.config.root, ['resources', name])) continue;
    const found = await kernel.planner.findPlugin(setup, name);
    if (!('reason' in found) || found.reason === 'broken') wants.push({ module: setup.module, name, isReplaced: true });
  }
  return wants;
}

/**
 * Every fault of one environment. `kernel` is a copy of the application that is made for this and starts nothing. With
 * `isBase`, the environment may leave options to those that inherit from it.
 */
export async function validateEnvironment(
  kernel: Kernel,
  module: string | undefined,
  { files = true, requireEnv = false }: CheckOptions,
  isBase = false,
): Promise<Diagnostic[]> {
  const unset = requireEnv ? 'error' : 'notice';
  const planner = kernel.planner.fork(unset);
  let faults: readonly Diagnostic[];
  try {
    const found: (readonly Diagnostic[])[] = [];
    const start = await kernel.load(module);
    const { root } = start;
    let planned = await schedule(planner, root, [{ module }], true);
    const setups = [...new Set([start, ...root.loaded.values()])];
    const replaced: Want[] = [];
    for (const setup of setups) replaced.push(...(await replacedPlugins(kernel, setup)));
    if (replaced.length > 0) planned = await schedule(planner, root, [{ module }, ...replaced], true);
    const steps = [...planned.steps.values()];
    found.push(planned.diagnostics, await unusedOverrides(kernel, root, steps, start === root));
    for (const setup of setups) found.push(unsetOwnKeys(setup, unset), files ? checkFolders(setup) : []);
    for (const step of files ? steps : []) if (!planned.invalid.has(step)) found.push(await checkFilesOf(kernel, step));
    const constants = Object.keys(kernel.options.constants ?? {});
    faults = await review(distinctFaults(found.flat()), { setups, steps, files, isBase, constants });
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    faults = error.diagnostics;
  }
  const { environment } = kernel.options;
  return distinctFaults(kernel.secrets.maskDiagnostics(faults)).map((fault) => amend(fault, { environment }));
}
