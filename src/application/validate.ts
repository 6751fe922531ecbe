import { resolve } from 'node:path';
import { unsetValues } from '../config/expand.js';
import { childOf, childrenOf, leavesOf, nodeAt } from '../config/node.js';
import { faultAt } from '../config/source.js';
import type { FileCheckContext } from '../contract/definition.js';
import type { CheckOptions } from '../contract/scope.js';
import { type Diagnostic, distinctFaults, type Severity } from '../diagnostics/diagnostic.js';
import { ConfigError, messageOf } from '../diagnostics/errors.js';
import { closest } from '../diagnostics/spelling.js';
import { OptionReport } from '../options/option-report.js';
import { splitOptions } from '../options/split-options.js';
import type { Step } from '../plan/step.js';
import { kindOf } from '../plugins/find-file.js';
import type { Want } from '../runtime/instance.js';
import type { Kernel } from './kernel.js';
import { unusedOverrides } from './overrides.js';
import { RESERVED_KEYS } from './own-options.js';
import { schedule } from './schedule.js';
import type { Setup } from './setup.js';

const MISSING_PATH_HINT = 'create it, or correct the path; --no-files skips this check';

export async function checkFilesOf(
  kernel: Kernel,
  { module, name, definition, options, origin }: Step,
): Promise<Diagnostic[]> {
  const { node, path, source } = origin;
  if (!definition.checkFiles) return [];
  const context = kernel.optionsContext(module, name, options, origin);
  const report = new OptionReport(splitOptions(node).options, path, kernel.secrets, node?.place);
  const expectPath: FileCheckContext['expectPath'] = (option, wanted, kind) => {
    const places = [wanted].flat().map((place) => context.resolvePath(place));
    if (places.some((place) => kindOf(place) === kind)) return;
    const message = places.some(kindOf)
      ? `${places.find(kindOf)} is not a ${kind}`
      : `the ${kind} ${places.join(' or ')} does not exist`;
    report.add(option, {
      code: 'missing-path',
      message,
      hint: MISSING_PATH_HINT,
    });
  };
  try {
    await definition.checkFiles({ ...context, report: (option, fault) => report.add(option, fault), expectPath });
  } catch (error) {
    report.add([], {
      code: 'invalid-plugin',
      message: `its checkFiles threw: ${messageOf(error)}`,
      hint: `correct it in ${source}`,
    });
  }
  return report.diagnostics();
}

function checkFolders({ config, configSet, paths }: Setup): Diagnostic[] {
  const plugins = paths.own
    .filter(({ folders, leaf }) => !leaf.unset && !folders.some(kindOf))
    .map(({ key, leaf, folders }) => {
      const path = `pluginPaths.${key}`;
      return faultAt(leaf.place, {
        severity: 'error',
        code: 'missing-path',
        path,
        message: `${path}: no such folder or package; tried ${folders.join(', ')}`,
        hint: MISSING_PATH_HINT,
      });
    });
  // Version control keeps no empty folder, and the usual `library` often is one.
  const includes = leavesOf(childOf(config.root, 'includePaths'))
    .filter(({ text, unset }) => !unset && !paths.searchPaths(text).some(kindOf))
    .map(({ text, place }) =>
      faultAt(place, {
        severity: 'warning',
        code: 'missing-path',
        path: 'includePaths',
        message: `includePaths: the folder ${resolve(configSet.applicationPath, text)} does not exist`,
        hint: MISSING_PATH_HINT,
      }),
    );
  return [...plugins, ...includes];
}

/** `resource.db.adapter` is no error in itself, and would leave the application without a database. */
function misspeltKeys({ config }: Setup): Diagnostic[] {
  const wellKnown = RESERVED_KEYS.filter((key) => key.length > 'config'.length);
  return [...childrenOf(config.root)].flatMap(([key, { place }]) => {
    if (/^(?:resources|pluginPaths|phpSettings|bootstrap)\./i.test(key)) {
      const fault = {
        path: key,
        message: `${key}: dots nest keys only in INI, so this is not read`,
        hint: 'write nested maps',
      };
      return [faultAt(place, { severity: 'warning', code: 'unknown-option', ...fault })];
    }
    const meant = closest(key, wellKnown);
    if (!meant || meant.toLowerCase() === key.toLowerCase()) return [];
    const hint = `rename it to ${meant}, or ignore this if the key is your own`;
    return [
      faultAt(place, {
        severity: 'warning',
        code: 'unknown-option',
        path: key,
        message: `${key}: did you mean ${meant}?`,
        hint,
      }),
    ];
  });
}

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

/** Every fault of one environment. `kernel` is a copy of the application that is made for this and starts nothing. */
export async function validateEnvironment(
  kernel: Kernel,
  module: string | undefined,
  { files = true, requireEnv = false }: CheckOptions,
): Promise<Diagnostic[]> {
  const unset = requireEnv ? 'error' : 'notice';
  const planner = kernel.planner.fork(unset);
  const found: (readonly Diagnostic[])[] = [];
  try {
    const start = await kernel.load(module);
    const { root } = start;
    let planned = await schedule(planner, root, [{ module }], true);
    const setups = [...new Set([start, ...root.loaded.values()])];
    const replaced: Want[] = [];
    for (const setup of setups) replaced.push(...(await replacedPlugins(kernel, setup)));
    if (replaced.length > 0) planned = await schedule(planner, root, [{ module }, ...replaced], true);
    const steps = [...planned.steps.values()];
    found.push(planned.diagnostics, await unusedOverrides(kernel, root, steps, start === root));
    for (const setup of setups)
      found.push(misspeltKeys(setup), unsetOwnKeys(setup, unset), files ? checkFolders(setup) : []);
    for (const step of files ? steps : []) if (!planned.invalid.has(step)) found.push(await checkFilesOf(kernel, step));
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    found.push(error.diagnostics);
  }
  return distinctFaults(kernel.secrets.maskDiagnostics(found.flat())).map((fault) => ({
    ...fault,
    environment: kernel.options.environment,
  }));
}
