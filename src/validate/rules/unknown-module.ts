import { type ConfigNode, childOf, childrenOf, keysOf, nodeAt } from '../../config/node.js';
import { listFolder } from '../../disk/find-file.js';
import { zendNameOf } from '../../text/names.js';
import { didYouMean } from '../../text/spelling.js';
import { findingAt } from '../finding.js';
import { holdsKnownResource } from '../guess-resource.js';
import type { Rule } from '../rule.js';
import type { Subject, TopLevelKey } from '../subject.js';

const MOST_NAMES = 20;

/** Finds `blog.resources` where there is no module `blog`, or modules are off. One finding speaks for all such keys. */
export const unknownModule: Rule = {
  checkScope(subject) {
    if (subject.module !== undefined) return [];
    const folders = subject.moduleDirectories.flatMap(listFolder);
    const unread = subject.topLevelKeys.filter((key) => isOfModule(key) && !isRead(key, folders, subject));
    // Zend's default module needs no folder of its own.
    const first = unread.find(({ key }) => !(subject.isPhp && key === 'default'));
    if (!first) return [];

    const names = unread.slice(0, MOST_NAMES).map(({ key }) => key);
    const fault = mayHaveFolder(first.key, folders, subject)
      ? { message: 'is not read, because modules are off', hint: 'switch them on with resources.modules[] =' }
      : {
          message: `is not read, because no module is called ${names.join(', ')}`,
          hint: didYouMean(first.key, folders) ?? `create its folder in ${subject.moduleDirectories.join(' or ')}`,
        };
    return [findingAt(first.node.place, [first.key, 'resources'], { code: 'unknown-module', ...fault })];
  },
};

function isOfModule({ node, isUnclaimed }: TopLevelKey): boolean {
  return isUnclaimed && holdsKnownResource(childOf(node, 'resources'));
}

const isAmong = (key: string, names: readonly string[]): boolean =>
  names.some((name) => zendNameOf(name) === zendNameOf(key));

function mayHaveFolder(key: string, folders: readonly string[], { checksFiles }: Subject): boolean {
  return !checksFiles || isAmong(key, folders);
}

function isRead({ key, node }: TopLevelKey, folders: readonly string[], subject: Subject): boolean {
  // A Zend application often reads such keys in a controller plugin, without the modules resource.
  const mayReadModules = subject.isPhp || !subject.checksFiles || subject.listedResources.has('modules');
  if (mayReadModules && mayHaveFolder(key, folders, subject)) return true;
  // The front controller reads its own keys under any name that has controllers, though that is no module.
  const resources = keysOf(childOf(node, 'resources'));
  const hasOnlyFront = resources.every((name) => name.toLowerCase() === 'frontcontroller');
  return hasOnlyFront && isAmong(key, [...folders, ...namesWithControllers(subject)]);
}

function namesWithControllers({ root }: Subject): string[] {
  const options = [...childrenOf(nodeAt(root, 'resources.frontController'))];
  const option = (name: string): ConfigNode | undefined => options.find(([key]) => key.toLowerCase() === name)?.[1];
  const names = ['default', ...keysOf(option('controllerdirectory'))];
  const defaultModule = option('defaultmodule');
  return defaultModule?.kind === 'leaf' ? [...names, defaultModule.text] : names;
}
