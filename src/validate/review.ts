// What `validate` adds to a plan: the mistakes that stop no start, and one diagnostic for each cause.

import { ownKeysIn } from '../application/own-options.js';
import type { Setup } from '../application/setup.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { shapeOf } from '../options/check-options.js';
import { ANY } from '../options/shape.js';
import type { Step } from '../plan/step.js';
import { droppedKeys } from './dropped-keys.js';
import type { Finding } from './finding.js';
import { checkIndentation } from './indentation.js';
import { checkLists } from './list-slips.js';
import { checkTopLevel } from './misplaced-keys.js';
import { foldConstants, foldMisplaced, foldPaths, foldStructure, mergeAccounts } from './one-cause.js';
import { checkPaths, checkSessionFolder } from './path-slips.js';
import { checkPhpBootstrap, phpBootstrapOf } from './php-files.js';
import { checkPhpIni } from './php-ini.js';
import { checkReservedKeys } from './reserved-keys.js';
import { accountForSkipped, accountForStep, explainUnknown, optionNamesOf } from './resources.js';
import { checkSections, leftToChildren } from './sections.js';
import type { Subject } from './subject.js';
import { checkValues } from './value-slips.js';
import { judgeAsZend } from './zend-verdict.js';

export interface Reviewed {
  readonly setups: readonly Setup[];
  readonly steps: readonly Step[];
  readonly files: boolean;
  /** Whether the environment may leave options to those that inherit from it. */
  readonly isBase: boolean;
  /** The names of the user's own constants. */
  readonly constants: readonly string[];
}

async function checkOwnKeys({ config, schema, modules }: Setup): Promise<{ claimed: Set<string>; dropped: Finding[] }> {
  if (!schema) return { claimed: new Set(), dropped: [] };
  const { own, claimed } = await ownKeysIn(config.root, schema);
  // A top-level key that the schema leaves out can still be read.
  const dropped = await droppedKeys(own, [], { schema, ignoreCase: (depth) => depth === 0 }, 2);
  dropped.push(...checkLists(own, await shapeOf({ schema }).catch(() => ANY), []));
  return { claimed, dropped: dropped.filter(({ path = '' }) => !modules.ownerOf(path.split('.')[0] as string)) };
}

export async function review(planned: readonly Diagnostic[], reviewed: Reviewed): Promise<Diagnostic[]> {
  const { setups, steps, files, isBase, constants } = reviewed;
  const { root } = setups[0] as Setup;
  const php = phpBootstrapOf(root, files);
  const subjects: Subject[] = [];
  const accounted: Finding[][] = [];
  for (const setup of new Set([root, ...setups])) {
    const { claimed, dropped } = await checkOwnKeys(setup);
    const optionNames = await optionNamesOf(steps.filter(({ module }) => module === setup.module));
    const subject = { setup, files, claimed, optionNames, isPhp: php !== undefined, phpSource: php?.source ?? '' };
    subjects.push(subject);
    if (!setups.includes(setup)) continue;
    accounted.push(dropped, await checkSections(setup), checkTopLevel(subject), checkReservedKeys(subject));
    accounted.push(accountForSkipped(subject, planned), checkPaths(subject, constants), checkValues(subject));
    accounted.push(await checkIndentation(subject));
    if (php && setup === root) accounted.push(checkPhpIni(setup), files ? checkSessionFolder(subject) : []);
    if (files) accounted.push(checkPhpBootstrap(setup));
  }
  for (const step of steps) {
    const subject = subjects.find(({ setup }) => setup.module === step.module) ?? (subjects[0] as Subject);
    accounted.push(await accountForStep(step, subject));
  }

  const explained = planned.map((finding) => explainUnknown(finding, subjects));
  const merged = mergeAccounts(explained, accounted.flat());
  const judged = (php ? judgeAsZend(merged, steps, subjects) : merged).map((finding) =>
    isBase && finding.code === 'missing-option' ? leftToChildren(finding, root.config.environment) : finding,
  );
  const folded = foldConstants(foldPaths(foldMisplaced(foldStructure(judged)), php !== undefined));
  return folded.map(({ meant: _meant, holds: _holds, isOfZend: _isOfZend, ...diagnostic }) => diagnostic);
}
