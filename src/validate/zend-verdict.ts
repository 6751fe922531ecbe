// In an application whose Bootstrap exists only as PHP, an error stays one only where Zend fails to boot too.
import { resolve } from 'node:path';
import type { ConfigNode } from '../config/node.js';
import { faultAt } from '../config/source.js';
import { isError } from '../diagnostics/diagnostic.js';
import { findCodeFile, kindOf } from '../disk/find-file.js';
import { locate } from '../options/option-report.js';
import type { Step } from '../plan/step.js';
import { RESOURCES } from '../resources/option-tables/resources.js';
import { findRow } from '../resources/option-tables/row.js';
import { lookUp } from './account.js';
import { type Finding, findingAt, isUnder } from './finding.js';
import { findPhpFile } from './php-files.js';
import type { Subject } from './subject.js';

/** Faults in the user's TypeScript or JavaScript, which no PHP has a say in. */
const OF_CODE = ['import-failed', 'invalid-plugin', 'invalid-schema'];

const word = (name: string): string => name.replace(/\W/g, '');

function asWarning(finding: Finding, why = 'Zend boots with this, and Bootwright may not'): Finding {
  return { ...finding, severity: 'warning', hint: [finding.hint, why].filter(Boolean).join('; ') };
}

/** The PHP plugin that Zend runs in place of its own resource of this name. */
export function phpPluginOf({ setup, isPhp }: Subject, name: string): string | undefined {
  return isPhp ? setup.paths.find(name, { php: true }) : undefined;
}

/** An `_init` method runs in place of the plugin, unless it asks for that itself. */
export function isReplacedByMethod({ phpSource }: Subject, name: string): boolean {
  const asks = new RegExp(`getPluginResource\\(\\s*['"]${word(name)}['"]`, 'i');
  return new RegExp(`function\\s+_init${word(name)}\\s*\\(`, 'i').test(phpSource) && !asks.test(phpSource);
}

/** Whether the application's libraries are not all on this disk. */
function lacksLibraries({ setup }: Subject): boolean {
  const project = resolve(setup.root.folder, '..');
  return kindOf(resolve(project, 'composer.json')) !== undefined && !kindOf(resolve(project, 'vendor'));
}

function failsZend(finding: Finding, { origin }: Step, subject: Subject): boolean {
  const { setup, files } = subject;
  const [, name = ''] = origin.path;
  const [, table] = findRow(RESOURCES, origin.name.split('.')[0] as string) ?? [];
  // Zend reads a module's keys only through its Bootstrap.
  const isUnread = setup.module !== undefined && !findCodeFile(setup.folder, 'Bootstrap', ['.php']);
  if (!table || isUnread || isReplacedByMethod(subject, name) || /unregisterPluginResource/i.test(subject.phpSource))
    return false;
  const { root } = setup.config;
  const keys = (finding.meant ?? finding.path ?? '').split('.').slice(2);
  const option = lookUp(table, origin.node, keys, root);
  if (finding.code === 'class-not-found') {
    const written = locate(origin.node, keys).node;
    const last = word((written?.kind === 'leaf' && written.text.split(/[_\\]/).at(-1)) || '');
    return !lacksLibraries(subject) && !findPhpFile(setup, new RegExp(`[/_]${last}\\.php$`, 'i'));
  }
  if (!option?.row.failsZend?.(option.text, option.around) || finding.code === 'invalid-catalogue') return false;
  // A class of the user's own may lie among Zend's, as `Zend/Db/Adapter/Firebird.php`.
  const last = finding.code === 'unsupported' && files ? word(option.text?.split('_').at(-1) ?? '') : '';
  return (
    !last ||
    !findPhpFile(
      setup,
      new RegExp(`/Zend/.+/(?:Adapter|Writer|Filter|Formatter|Transport)/(?:\\w+/)?${last}\\.php$`, 'i'),
    )
  );
}

function judgeUnknown(finding: Finding, subject: Subject): Finding {
  const { setup, files, phpSource } = subject;
  const name = finding.path?.slice('resources.'.length) ?? '';
  const last = word(name.split(/[_\\]/).at(-1) ?? '');
  const php = files ? findPhpFile(setup, new RegExp(`/Resources?/${last}\\.php$`, 'i')) : undefined;
  if (php) {
    const [message, hint] = [
      `is skipped, because it exists only as PHP, in ${php}`,
      'put a .ts or .js plugin beside that file, and name its folder in pluginPaths',
    ];
    return { ...finding, severity: 'warning', code: 'php-only', message: `${finding.path}: ${message}`, hint };
  }
  const mayBeElsewhere = /addPrefixPath|registerPluginResource/i.test(phpSource) || (files && lacksLibraries(subject));
  // Zend looks for the plugin at once only if the key is in lower case.
  const isOfMethod = name !== name.toLowerCase() && isReplacedByMethod(subject, name);
  return !finding.meant && (mayBeElsewhere || isOfMethod) ? asWarning(finding, 'PHP may supply it') : finding;
}

/** Whether a finding was made at a line of this node, or about it as a whole. */
function isAbout(finding: Finding, path: readonly string[], node: ConfigNode | undefined): boolean {
  if (!isUnder(finding.path, path.join('.'))) return false;
  const written = locate(node, (finding.path as string).split('.').slice(path.length)).node;
  const { file, line } = faultAt(written?.place, finding);
  return file === finding.file && line === finding.line;
}

/** The options of a built-in that a PHP plugin replaces are that plugin's, so they get one diagnostic in all. */
function judgeReplaced(
  findings: readonly Finding[],
  steps: readonly Step[],
  subjectOf: (step: Step) => Subject,
): Finding[] {
  let kept = [...findings];
  for (const step of steps.filter(({ origin }) => origin.kind === 'built-in' && origin.path.length === 2)) {
    const { path, node, name } = step.origin;
    const php = node && phpPluginOf(subjectOf(step), name);
    if (!php) continue;
    const own = kept.filter(
      (finding) => isAbout(finding, path, node) && !/constant|variable|duplicate/.test(finding.code),
    );
    const isUnusable = own.some(isError);
    const fault = {
      severity: isUnusable ? 'warning' : 'notice',
      code: 'php-only',
      message: `Zend runs ${php}; the built-in ${isUnusable ? 'cannot start from these options' : 'is used in its place'}`,
      hint: 'put a .ts or .js plugin beside that file',
    } as const;
    kept = [...kept.filter((finding) => !own.includes(finding)), findingAt(node.place, path, fault)];
  }
  return kept;
}

export function judgeAsZend(
  findings: readonly Finding[],
  steps: readonly Step[],
  subjects: readonly Subject[],
): Finding[] {
  const application = subjects.find(({ setup }) => setup.module === undefined) as Subject;
  const subjectOf = ({ module }: Step): Subject => subjects.find(({ setup }) => setup.module === module) ?? application;
  const { documents } = application.setup.config;
  const wholes = steps.filter(({ origin }) => origin.path.length === 2);
  const isOfPhpModule = (file: string): boolean =>
    !documents.some(({ source }) => source?.file === file) &&
    !/\.[cm]?[jt]s$/.test(file) &&
    !subjects.some(({ setup }) => setup.module !== undefined && setup.bootstrapFile && file.startsWith(setup.folder));

  return judgeReplaced(findings, steps, subjectOf).map((finding) => {
    const { code, path, file } = finding;
    if (!isError(finding) || OF_CODE.includes(code) || /^un(?:set-variable|readable-secret)$/.test(code))
      return finding;
    if (file !== undefined && isOfPhpModule(file)) return asWarning(finding, "Zend itself reads no module's file");
    if (code === 'unknown-resource') return judgeUnknown(finding, application);
    if (code === 'missing-path' && isUnder(path, 'pluginPaths')) return { ...finding, severity: 'warning' };
    const candidates = wholes.filter(({ origin }) => isUnder(path, origin.path.join('.')));
    const step = candidates.find(({ origin }) => isAbout(finding, origin.path, origin.node)) ?? candidates[0];
    if (step?.origin.kind !== 'built-in') return finding;
    return failsZend(finding, step, subjectOf(step)) ? finding : asWarning(finding);
  });
}
