import { faultAt } from '../../config/source.js';
import { isError } from '../../diagnostics/diagnostic.js';
import { locate } from '../../options/option-report.js';
import type { Step, StepOrigin } from '../../plan/step.js';
import { type Finding, findingAt, isUnder } from '../finding.js';
import { type Subjects, subjectOf } from '../subject.js';
import { phpPluginOf } from './php-code.js';

/** These faults lie in how the file is written, whichever plugin reads the option. */
const OF_THE_FILE = [
  'undefined-constant',
  'constant-joined-badly',
  'unset-variable',
  'empty-variable',
  'doubtful-variable',
  'duplicate-key',
  'duplicate-section',
  'duplicate-type',
];

/** Whether a step is a resource such as `multidb`, and not one of its parts. */
export const isWholeResource = ({ origin }: Step): boolean => origin.path.length === 2;

/** Whether a finding is about these very options. A module may have others under the same path. */
export function isAbout(finding: Finding, { path, node }: StepOrigin): boolean {
  if (finding.path === undefined || !isUnder(finding.path, path.join('.'))) return false;
  const written = locate(node, finding.path.split('.').slice(path.length)).node;
  const { file, line } = faultAt(written?.place, finding);
  return file === finding.file && line === finding.line;
}

/** The options of a built-in that a PHP plugin replaces are that plugin's, so they get one diagnostic in all. */
export function foldReplacedBuiltIns(findings: Finding[], subjects: Subjects, steps: readonly Step[]): Finding[] {
  let kept = findings;
  for (const { origin, module } of steps.filter(isWholeResource)) {
    if (origin.kind !== 'built-in' || !origin.node) continue;
    const plugin = phpPluginOf(origin.name, subjectOf(subjects, module));
    if (!plugin) continue;
    const ofOptions = kept.filter((finding) => isAbout(finding, origin) && !OF_THE_FILE.includes(finding.code));
    const isUnusable = ofOptions.some(isError);
    const summary = findingAt(origin.node.place, origin.path, {
      severity: isUnusable ? 'warning' : 'notice',
      code: 'php-only',
      message: `Zend runs ${plugin}; the built-in ${isUnusable ? 'cannot start from these options' : 'is used in its place'}`,
      hint: 'put a .ts or .js plugin beside that file',
    });
    kept = [...kept.filter((finding) => !ofOptions.includes(finding)), summary];
  }
  return kept;
}
