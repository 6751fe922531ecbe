// The faults that only the disk shows.
import { resolve } from 'node:path';
import type { Kernel } from '../application/kernel.js';
import { childOf, leavesOf } from '../config/node.js';
import { faultAt } from '../config/source.js';
import type { FileCheckContext } from '../contract/definition.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { messageOf } from '../diagnostics/errors.js';
import type { Setup } from '../discovery/setup.js';
import { kindOf } from '../disk/find-file.js';
import { OptionReport } from '../options/option-report.js';
import { splitOptions } from '../options/split-options.js';
import type { Step } from '../plan/step.js';

const MISSING_PATH_HINT = 'create it, or correct the path; --no-files skips this check';

export async function checkFilesOf(kernel: Kernel, step: Step): Promise<Diagnostic[]> {
  const { definition, origin } = step;
  const { node, path, source } = origin;
  if (!definition.checkFiles) return [];
  const context = kernel.describe(step, origin);
  const report = new OptionReport(splitOptions(node).options, path, kernel.given.secrets, node?.place);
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

export function checkFolders({ config, configSet, paths }: Setup): Diagnostic[] {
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
