// Keys that are no error where they stand, and that nothing reads there.
import { loneValue, markerOf } from '../config/markers.js';
import { type ConfigNode, childOf, childrenOf, nodeAt } from '../config/node.js';
import { formatOf } from '../config/read-file.js';
import { listFolder } from '../disk/find-file.js';
import { splitOptions } from '../options/split-options.js';
import { RESOURCES } from '../resources/option-tables/resources.js';
import { findRow, type Row, rowsOf } from '../resources/option-tables/row.js';
import { zendNameOf } from '../text/names.js';
import { closest, didYouMean } from '../text/spelling.js';
import { account, fits } from './account.js';
import { type Finding, findingAt, leafPaths, OR_YOUR_OWN, standingFor } from './finding.js';
import { settingLike } from './php-settings.js';
import { RESERVED } from './reserved-keys.js';
import type { Subject } from './subject.js';
import { byMeaning, bySpelling, isDistinctive, ownerOf } from './suggest.js';

const hasResources = (node: ConfigNode | undefined): boolean =>
  [...childrenOf(node).keys()].some((key) => findRow(RESOURCES, key));

/** A key such as `appSettings` or `resource.path` is near a reserved one by chance: what it holds tells. */
function looksLike(name: string, node: ConfigNode, { setup }: Subject): boolean {
  const paths = leafPaths(node);
  if (name === 'resources') {
    const isKnown = (key: string): boolean => setup.catalog.entries.has(key.toLowerCase());
    const children = [...childrenOf(node)];
    return (
      hasResources(node) || children.some(([key, child]) => isKnown(key) || child.kind === 'branch' || markerOf(child))
    );
  }
  if (name === 'phpSettings') return paths.some((path) => settingLike(path.join('.')));
  if (name === 'config') return node.kind === 'leaf' && formatOf(node.text) !== undefined;
  return name !== 'dependsOn' || setup.module !== undefined;
}

function reservedLike(key: string, node: ConfigNode, subject: Subject): string | undefined {
  const name = bySpelling(key, RESERVED) ?? (key.length > 'configs'.length ? byMeaning(key, RESERVED) : undefined);
  if (name && looksLike(name, node, subject)) return name;
  if (/^(?:include|import|require)s?$/i.test(key) && looksLike('config', loneValue(node) ?? node, subject))
    return 'config';
  const isSetting = (path: string[]): boolean => settingLike(path.join('.')) === path.join('.');
  const isOfPhp = /^(?:php|ini)(?:_?(?:ini|set|config|options?))?$/i.test(key) && leafPaths(node).some(isSetting);
  return isOfPhp ? 'phpSettings' : undefined;
}

/** Whether a top-level key holds what the resource of its name would take. */
function lacksResources(key: string, node: ConfigNode, { setup, phpSource, isPhp, files }: Subject): boolean {
  const [name, row] = findRow(RESOURCES, key) ?? [];
  const { entries, methods, definitions } = setup.catalog;
  const id = key.toLowerCase();
  const isReadByCode = new RegExp(`\\b_init${name}\\b|(?:getOption\\(|\\[)\\s*['"]${name}['"]`, 'i').test(phpSource);
  if (!name || !row?.rows || methods.has(id) || definitions.has(id) || isReadByCode) return false;
  const { options } = splitOptions(node);
  if (!options) return node.kind === 'branch' || node.text === '';
  if (options.kind === 'leaf') return false;
  if (/^(?:frontController|cachemanager|multidb)$/.test(name)) return true;
  const paths = leafPaths(options);
  // A Zend application often hands such a block to Zend_Db or to its router by itself.
  const mayBeOwn = /^(?:session|router)$/.test(name) || (isPhp && !files && paths.length > 2);
  if (mayBeOwn && !entries.has(id)) return false;
  const isTelling = (path: string[]): boolean => path.length > 1 || path.some(isDistinctive) || path[0] === 'adapter';
  // `db.url` is a usual key of one's own, but then the application's schema would have it.
  return (
    fits(row, options) &&
    (entries.has(id) ||
      (setup.schema !== undefined && paths[0]?.[0] === 'url') ||
      paths.length > 1 ||
      paths.some(isTelling))
  );
}

/** Whether a top-level key holds only options of the user's own resource of its name. */
function isOfOwnResource(key: string, node: ConfigNode, { setup, optionNames }: Subject): boolean {
  // A variable's name cannot say where an option has a capital and where an underscore.
  const bare = (name: string): string => name.toLowerCase().replaceAll('_', '');
  const names = optionNames.get(key.toLowerCase())?.map(bare) ?? [];
  const written = [...childrenOf(node).keys()].map(bare);
  // A Bootstrap method takes no options, and so reads such a key by itself.
  if (setup.catalog.methods.has(key.toLowerCase()) || written.length === 0) return false;
  return written.every((name) => names.includes(name) || closest(name, names));
}

/** `db_params`, `db,params` or `dbparams` for `db.params`. */
function withDot(key: string, node: ConfigNode, table: Row): string | undefined {
  const [name, row] = rowsOf(table).find(([known]) => key.toLowerCase().startsWith(known.toLowerCase())) ?? [];
  const [, mark = '', rest] = /^([^a-z\d.]*)([a-z\d].*)$/i.exec(key.slice(name?.length)) ?? [];
  if (!row || !rest) return undefined;
  const inner = name === 'resources' ? RESOURCES : row;
  const hasRest = findRow(inner, rest) ?? (mark && inner.named && node.kind === 'branch' && fits(inner.named, node));
  const isSetting = name === 'phpSettings' && settingLike([rest, ...(leafPaths(node)[0] ?? [])].join('.'));
  const isResource = mark && name === 'resources' && leafPaths(node).some((path) => path.length > 1);
  return hasRest || isSetting || isResource || !/^[-_]?$/.test(mark) ? `${name}.${rest}` : undefined;
}

/** Where a top-level key was probably meant to stand. */
function placeOf(key: string, node: ConfigNode, subject: Subject): string | undefined {
  const reserved = withDot(key, node, RESERVED) ?? reservedLike(key, node, subject);
  if (reserved) return reserved;
  if (lacksResources(key, node, subject) || isOfOwnResource(key, node, subject)) return `resources.${key}`;
  const names = leafPaths(node).map((path) => [key, ...path].join('.'));
  if (findRow(RESOURCES, key)) return undefined;
  // `precision` and `from` are settings of PHP too.
  if (names.every((name) => /[._]/.test(name) && settingLike(name) === name) && names.length > 0)
    return `phpSettings.${key}`;
  const owner =
    /^(?:controller|module|layout|helper)(?:Directory|Path)$|^displayExceptions$/i.test(key) && ownerOf(key);
  return owner ? owner.join('.') : undefined;
}

/** What a name under `resources` that has no plugin was probably meant to be, by its whole path. */
export function resourceLike(key: string, node: ConfigNode): { meant: string; isSure: boolean } | undefined {
  const { options } = splitOptions(node);
  const reserved = findRow(RESERVED, key)?.[0];
  if (reserved && reserved !== 'config') return { meant: reserved, isSure: true };
  const dotted = withDot(key, node, RESOURCES);
  if (dotted) return { meant: `resources.${dotted}`, isSure: true };
  const takes = (row: Row): boolean =>
    !options || !row.rows || [...childrenOf(options).keys()].some((inner) => findRow(row, inner) ?? row.named);
  const name = bySpelling(key, RESOURCES);
  const row = name === undefined ? undefined : findRow(RESOURCES, name)?.[1];
  if (row) return { meant: `resources.${name}`, isSure: takes(row) };
  const inner = [...childrenOf(options).keys()];
  const swapped = inner.find((first) => findRow(findRow(RESOURCES, first)?.[1] ?? {}, key));
  if (swapped) return { meant: `resources.${swapped}.${key}`, isSure: true };
  const holders = rowsOf(RESOURCES).filter(([, table]) => {
    const [, option] = findRow(table, key) ?? [];
    return option && (option.rows ? inner.some((first) => findRow(option, first)) : options?.kind === 'leaf');
  });
  const owner = holders[0] ? `resources.${holders[0][0]}.${key}` : ownerOf(key)?.join('.');
  if (owner) return { meant: owner, isSure: true };
  // `cache` and `logger` are usual names for a plugin of one's own, so all its options must fit.
  const other = byMeaning(key, RESOURCES);
  const table = other === undefined ? undefined : findRow(RESOURCES, other)?.[1];
  return table && { meant: `resources.${other}`, isSure: options?.kind === 'branch' && fits(table, options) };
}

/** The keys of a module that has not been read, so that no plan has checked them. */
function checkModuleKeys(key: string, node: ConfigNode, subject: Subject): Finding[] {
  return [...childrenOf(node)].flatMap(([inner, resources]) => {
    if (!closest(inner, ['resources']) || !hasResources(resources)) return [];
    if (inner.toLowerCase() !== 'resources') return misplaced([key, inner], resources, `${key}.resources`);
    return [...childrenOf(resources)].flatMap(([name, options]) => {
      const [, row] = findRow(RESOURCES, name) ?? [];
      const path = [key, inner, name];
      if (row) return account(row, splitOptions(options).options, path, { root: node, isPhp: false });
      const like = resourceLike(name, options);
      return like?.isSure && !subject.files ? misplaced(path, options, `${key}.${like.meant}`) : [];
    });
  });
}

/** The front controller reads its own keys under any name that has controllers, though that is no module. */
function isReadByFront(key: string, node: ConfigNode, root: ConfigNode, folders: readonly string[]): boolean {
  const front = [...childrenOf(nodeAt(root, 'resources.frontController'))];
  const option = (name: string): ConfigNode | undefined =>
    front.find(([written]) => written.toLowerCase() === name)?.[1];
  const defaultModule = option('defaultmodule');
  const names = ['default', ...folders, ...childrenOf(option('controllerdirectory')).keys()];
  if (defaultModule?.kind === 'leaf') names.push(defaultModule.text);
  const hasOnlyFront = [...childrenOf(childOf(node, 'resources')).keys()].every((name) =>
    /^frontController$/i.test(name),
  );
  return hasOnlyFront && names.some((name) => zendNameOf(name) === zendNameOf(key));
}

function checkModuleNames(keys: readonly [string, ConfigNode][], { setup, files, isPhp }: Subject): Finding[] {
  const { modules, catalog, config } = setup;
  const folders = modules.directories.flatMap(listFolder);
  const isThere = (key: string): boolean => !files || folders.some((name) => zendNameOf(name) === zendNameOf(key));
  // A Zend application often reads such keys in a controller plugin, without the modules resource.
  const isRead = isPhp || !files || catalog.entries.has('modules');
  const unread = keys.filter(
    ([key, node]) =>
      hasResources(childOf(node, 'resources')) &&
      !(isRead && isThere(key)) &&
      !isReadByFront(key, node, config.root, folders),
  );
  const [first] = unread.filter(([key]) => !isPhp || key !== 'default');
  if (!first) return [];
  const [key, node] = first;
  const fault = isThere(key)
    ? { message: 'is not read, because modules are off', hint: 'switch them on with resources.modules[] =' }
    : {
        message: `is not read, because no module is called ${unread
          .map(([name]) => name)
          .slice(0, 20)
          .join(', ')}`,
        hint: didYouMean(key, folders) ?? `create its folder in ${modules.directories.join(' or ')}`,
      };
  return [findingAt(node.place, [key, 'resources'], { code: 'unknown-module', ...fault })];
}

function misplaced(path: readonly string[], node: ConfigNode, meant: string): Finding {
  const isMoved = meant.split('.').length > path.length;
  const message = `${isMoved ? 'is read only by your own code; ' : ''}did you mean ${meant}?`;
  const fault = { code: 'unknown-option', message, hint: `rename it to ${meant}, ${OR_YOUR_OWN}` };
  return { ...findingAt(node.place, path, fault), ...standingFor(meant, node) };
}

export function checkTopLevel(subject: Subject): Finding[] {
  const { config, modules, module } = subject.setup;
  const isOwn = (key: string): boolean =>
    !findRow(RESERVED, key) &&
    !subject.claimed.has(key.toLowerCase()) &&
    (module !== undefined || !modules.ownerOf(key));
  const keys = [...config.root.children].filter(([key]) => isOwn(key));
  const found = keys.flatMap(([key, node]) => {
    const warn = (message: string, hint: string): Finding =>
      findingAt(node.place, [key], { code: 'unknown-option', message, hint });
    if (/^(?:resources|pluginPaths|phpSettings|bootstrap)\./i.test(key))
      return warn('dots nest keys only in INI, so this is not read', 'write nested maps');
    const meant = placeOf(key, node, subject);
    return meant ? misplaced([key], node, meant) : checkModuleKeys(key, node, subject);
  });
  return module === undefined ? [...found, ...checkModuleNames(keys, subject)] : found;
}
