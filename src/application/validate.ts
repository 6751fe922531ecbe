import { unsetValues } from '../config/expand.js';
import { childOf, childrenOf, leavesOf, nodeAt } from '../config/node.js';
import { faultAt } from '../config/source.js';
import type { FileCheckContext } from '../contract/definition.js';
import type { CheckOptions } from '../contract/scope.js';
import { type Diagnostic, distinctFaults, type Severity } from '../diagnostics/diagnostic.js';
import { ConfigError, messageOf } from '../diagnostics/errors.js';
import { closest } from '../diagnostics/spelling.js';
import type { Step } from '../plan/catalog.js';
import { checkContext, splitOptions } from '../plan/draft.js';
import { OptionReport } from '../plan/option-report.js';
import { Planner } from '../plan/planner.js';
import { kindOf } from '../plugins/find-file.js';
import type { Kernel } from './kernel.js';
import { RESERVED_KEYS } from './own-options.js';
import { planCall } from './phases.js';
import type { Setup } from './setup.js';

const MISSING_PATH_HINT = 'create it, or correct the path; --no-files skips this check';

async function checkFilesOf({ candidate, catalog, options }: Step): Promise<Diagnostic[]> {
  const { definition, node, path, source } = candidate;
  if (!definition.checkFiles) return [];
  const report = new OptionReport(splitOptions(node).options, path, node?.place);
  const expectPath: FileCheckContext['expectPath'] = (option, wanted, kind) => {
    const places = [wanted].flat().map((place) => catalog.resolvePath(place));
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
    await definition.checkFiles({ ...checkContext(candidate, catalog, options, report), expectPath });
  } catch (error) {
    report.add([], {
      code: 'invalid-plugin',
      message: `its checkFiles threw: ${messageOf(error)}`,
      hint: `correct it in ${source}`,
    });
  }
  return report.diagnostics();
}

function checkFolders({ config, paths, catalog }: Setup): Diagnostic[] {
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
        message: `includePaths: the folder ${catalog.resolvePath(text)} does not exist`,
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
    key.toLowerCase() !== 'resources' && (catalog.parent !== undefined || !modules.find(key));
  return [...config.root.children].flatMap(([key, node]) => {
    const unset = unsetValues(node, [key], severity);
    return unset.length > 0 && isOwn(key) ? unset : [];
  });
}

/** A method may run the plugin that it replaces, so that one's options are checked too, if there is such a plugin. */
async function planReplaced(planner: Planner, { catalog, config }: Setup): Promise<void> {
  for (const { name } of catalog.methods.values()) {
    if (!nodeAt(config.root, ['resources', name])) continue;
    const found = await catalog.findPlugin(name);
    if (!('reason' in found) || found.reason === 'broken') await planner.add(catalog, [`${name} (plugin)`]);
  }
}

/** Every fault of one environment. `kernel` is a copy of the application that is made for this and starts nothing. */
export async function validateEnvironment(
  kernel: Kernel,
  module: string | undefined,
  { files = true, requireEnv = false }: CheckOptions,
): Promise<Diagnostic[]> {
  const unset = requireEnv ? 'error' : 'notice';
  const planner = new Planner(unset, false);
  try {
    const start = await kernel.setupOf(module);
    await planCall(planner, start, undefined, true);
    for (const setup of new Set([start, ...(kernel.current?.loaded.values() ?? [])])) {
      await planReplaced(planner, setup);
      planner.report([...misspeltKeys(setup), ...unsetOwnKeys(setup, unset), ...(files ? checkFolders(setup) : [])]);
    }
    for (const step of files ? planner.steps.values() : [])
      if (!planner.invalid.has(step)) planner.report(await checkFilesOf(step));
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    planner.report(error.diagnostics);
  }
  return distinctFaults(planner.diagnostics).map((found) => ({ ...found, environment: kernel.environment }));
}
