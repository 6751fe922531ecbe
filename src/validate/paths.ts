// What the rules about paths share.
import type { OptionFault } from '../contract/definition.js';
import { type Finding, findingAt } from './finding.js';
import type { Subject, Value } from './subject.js';
import { isFromOutside } from './written.js';

const PATH_KEY = /(?:paths?|dir|directory|folder|stream|file|_log|dbname)$/i;
const PROJECT_KEY =
  /^(?:bootstrap|includePaths|pluginPaths|(?:[\w-]+\.)?resources\.(?:frontController|layout|view))\b/i;

/** The files and folders of the usual structure of a project. */
export const USUAL_NAMES = [
  'controllers',
  'modules',
  'layouts',
  'scripts',
  'views',
  'helpers',
  'library',
  'Bootstrap.php',
];

/** Whether all the text of a value stands in a config file. */
export const isWrittenOut = ({ leaf }: Value): boolean => !isFromOutside(leaf) && leaf.place.source !== undefined;

/** Whether a value is written out under a key that is named like that of a path. */
export const isPath = (value: Value): boolean => isWrittenOut(value) && value.keys.some((key) => PATH_KEY.test(key));

/** Whether a path leads to the project's code or views, and the disk is not at hand to check it. */
export function isUncheckedProjectPath(value: Value, { checksFiles }: Subject): boolean {
  return !checksFiles && PROJECT_KEY.test(value.path) && isPath(value);
}

/** Makes a finding that names the option, and not the index of a path in its list. */
export function findingAtPath({ leaf, keys }: Value, fault: OptionFault): Finding {
  const withoutIndexes = keys.filter((key) => !/^\d+$/.test(key));
  return findingAt(leaf.place, withoutIndexes, fault);
}
