// In an application whose Bootstrap exists only as PHP, an error stays one only where Zend fails to boot too.
import { isError } from '../../diagnostics/diagnostic.js';
import { amend } from '../../diagnostics/facts.js';
import type { Step } from '../../plan/step.js';
import { type Finding, isUnder } from '../finding.js';
import { type Subject, type Subjects, subjectOf } from '../subject.js';
import { failsZend } from './fails-zend.js';
import { isReplacedByMethod } from './php-code.js';
import { fileStemOf, findPhpFile, lacksLibraries } from './php-files.js';
import { foldReplacedBuiltIns, isAbout, isWholeResource } from './replaced-built-ins.js';

/** PHP has no say in these: they are faults in the user's TypeScript or JavaScript, or values that are not there. */
const ALWAYS_ERRORS = ['import-failed', 'invalid-plugin', 'invalid-schema', 'unset-variable', 'unreadable-secret'];

export function judgeAsZend(findings: Finding[], subjects: Subjects, steps: readonly Step[]): Finding[] {
  return foldReplacedBuiltIns(findings, subjects, steps).map((finding) =>
    isError(finding) && !ALWAYS_ERRORS.includes(finding.code) ? judgeError(finding, subjects, steps) : finding,
  );
}

function judgeError(error: Finding, subjects: Subjects, steps: readonly Step[]): Finding {
  const { code, path, file } = error;
  const [application] = subjects;
  if (file !== undefined && isConfigOfPhpModule(file, subjects)) {
    return asWarning(error, "Zend itself reads no module's file");
  }
  if (code === 'unknown-resource') return judgeUnknownResource(error, application);
  if (code === 'missing-path' && isUnder(path, 'pluginPaths')) return amend(error, { severity: 'warning' });

  const step = stepAtFault(error, steps);
  if (step?.origin.kind !== 'built-in' || failsZend(error, step, subjectOf(subjects, step.module))) return error;
  return asWarning(error, 'Zend boots with this, and Bootwright may not');
}

function asWarning(error: Finding, why: string): Finding {
  return amend(error, { severity: 'warning', hint: error.hint ? `${error.hint}; ${why}` : why });
}

/** Whether a file is the config of a module that has no Bootstrap in TypeScript or JavaScript. */
function isConfigOfPhpModule(file: string, [application, ...modules]: Subjects): boolean {
  const isCode = /\.[cm]?[jt]s$/.test(file);
  const isOfApplication = application.sources.some((source) => source.file === file);
  const isOfPortedModule = modules.some(({ hasBootstrap, folder }) => hasBootstrap && file.startsWith(folder));
  return !isCode && !isOfApplication && !isOfPortedModule;
}

function stepAtFault(error: Finding, steps: readonly Step[]): Step | undefined {
  const candidates = steps.filter((step) => isWholeResource(step) && isUnder(error.path, step.origin.path.join('.')));
  return candidates.find(({ origin }) => isAbout(error, origin)) ?? candidates[0];
}

function judgeUnknownResource(error: Finding, application: Subject): Finding {
  const name = error.path?.slice('resources.'.length) ?? '';
  const ending = new RegExp(`/Resources?/${fileStemOf(name)}\\.php$`, 'i');
  const plugin = application.checksFiles ? findPhpFile(ending, application) : undefined;
  if (plugin) {
    return amend(error, {
      severity: 'warning',
      code: 'php-only',
      message: `${error.path}: is skipped, because it exists only as PHP, in ${plugin}`,
      hint: 'put a .ts or .js plugin beside that file, and name its folder in pluginPaths',
    });
  }
  return !error.meant && mayBeSuppliedByPhp(name, application) ? asWarning(error, 'PHP may supply it') : error;
}

function mayBeSuppliedByPhp(name: string, application: Subject): boolean {
  if (/addPrefixPath|registerPluginResource/i.test(application.phpSource)) return true;
  if (application.checksFiles && lacksLibraries(application)) return true;
  // Zend looks for the plugin at once only if the key is in lower case.
  return name !== name.toLowerCase() && isReplacedByMethod(name, application);
}
