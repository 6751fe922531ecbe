// Tells whether Zend fails to boot too, where Bootwright finds an error in the options of a built-in.
import { findCodeFile } from '../../disk/find-file.js';
import { locate } from '../../options/option-report.js';
import type { Step } from '../../plan/step.js';
import { lookUp } from '../account.js';
import type { Finding } from '../finding.js';
import { tableNamed } from '../guess-resource.js';
import type { Subject } from '../subject.js';
import { isReplacedByMethod } from './php-code.js';
import { asPhpName, fileStemOf, findPhpFile, lacksLibraries } from './php-files.js';

export function failsZend(finding: Finding, { origin }: Step, subject: Subject): boolean {
  const table = tableNamed(origin.name.split('.')[0]);
  if (!table || !isRunByZend(origin.path[1] ?? '', subject)) return false;
  const keys = (finding.meant ?? finding.path ?? '').split('.').slice(2);

  if (finding.code === 'class-not-found') {
    const { node } = locate(origin.node, keys);
    return isMissingClass(node?.kind === 'leaf' ? node.text : '', subject);
  }
  if (finding.code === 'invalid-catalogue') return false;
  const option = lookUp(table, origin.node, keys, subject.root);
  if (!option?.row.failsZend?.(option.text, option.around)) return false;
  return finding.code !== 'unsupported' || !isAddedToZend(option.text ?? '', subject);
}

function isRunByZend(resource: string, subject: Subject): boolean {
  // Zend reads a module's keys only through its Bootstrap.
  if (subject.module !== undefined && !findCodeFile(subject.folder, 'Bootstrap', ['.php'])) return false;
  return !isReplacedByMethod(resource, subject) && !/unregisterPluginResource/i.test(subject.phpSource);
}

function isMissingClass(className: string, subject: Subject): boolean {
  return !lacksLibraries(subject) && !findPhpFile(new RegExp(`[/_]${fileStemOf(className)}\\.php$`, 'i'), subject);
}

/** A class of the user's own may lie among Zend's, as `Zend/Db/Adapter/Firebird.php`. */
function isAddedToZend(name: string, subject: Subject): boolean {
  const stem = asPhpName(name.split('_').at(-1) ?? '');
  if (!subject.checksFiles || !stem) return false;
  const ending = new RegExp(`/Zend/.+/(?:Adapter|Writer|Filter|Formatter|Transport)/(?:\\w+/)?${stem}\\.php$`, 'i');
  return findPhpFile(ending, subject) !== undefined;
}
