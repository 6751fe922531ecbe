// Paths that cannot be what their author meant, as the text alone shows.
import { resolve } from 'node:path';
import { eachLeaf, type Leaf, nodeAt } from '../config/node.js';
import type { OptionFault } from '../contract/definition.js';
import { kindOf } from '../disk/find-file.js';
import type { Doubt } from '../resources/option-tables/row.js';
import { closest } from '../text/spelling.js';
import { type Finding, findingAt } from './finding.js';
import type { Subject } from './subject.js';
import { outlineOf } from './value-slips.js';

const PATH_KEY = /(?:paths?|dir|directory|folder|stream|file|_log|dbname)$/i;
const OF_ZEND = /^(?:bootstrap|includePaths|pluginPaths|(?:[\w-]+\.)?resources\.(?:frontController|layout|view))\b/i;
/** As Zend's project structure spells them. */
const USUAL_NAMES = ['controllers', 'modules', 'layouts', 'scripts', 'views', 'helpers', 'library', 'Bootstrap.php'];

function constantSlip(leaf: Leaf, isPath: boolean, constants: readonly string[]): OptionFault | undefined {
  const [, name, rest] = /^([A-Za-z]\w+)(\/|\\|\s*\.?\s*["']?\/|$)/.exec(leaf.text) ?? [];
  if (!name) return undefined;
  const isMisspelt = rest !== '' && closest(name, ['APPLICATION_PATH']) !== undefined;
  if (!isMisspelt && name !== name.toUpperCase()) return undefined;
  const isNamedLikeOne = isMisspelt || (/(?:^|_)(?:PATH|DIR|ROOT|HOME|BASE)(?:_|$)/.test(name) && name.includes('_'));
  if (rest ? !isNamedLikeOne && !(isPath && name.includes('_')) : !isNamedLikeOne || !isPath) return undefined;
  const isIni = outlineOf(leaf) !== undefined;
  const joined = `write ${name} "/text"`;
  if (constants.includes(name))
    return isIni
      ? { code: 'constant-joined-badly', message: `${name} is not replaced inside quotes`, hint: joined }
      : undefined;
  return {
    code: 'undefined-constant',
    message: `the constant ${name} is not defined, so its name is kept as text`,
    hint: `define it with -D ${name}=… or the constants option${isIni && rest ? `, and ${joined}` : ''}`,
  };
}

/** What is wrong with the way in which a path begins. */
function startSlip(leaf: Leaf, path: string, applicationPath: string, isOfZend: boolean): Doubt | undefined {
  const { text } = leaf;
  const outline = outlineOf(leaf)?.trim() ?? '';
  const isGlued = outline.startsWith('APPLICATION_PATH') && /^[a-z]|^\.\.\//i.test(text.slice(applicationPath.length));
  if (isGlued && !/[/\\]$/.test(applicationPath))
    return { message: 'has no slash after APPLICATION_PATH', hint: 'write APPLICATION_PATH "/text"' };
  if (
    /^APPLICATION_ENV\s*""$/.test(outline) &&
    /^[^/]+\/(?:\.\.|\w+\.php$|(?:controllers|modules|layouts|views)\b)/.test(text)
  )
    return { message: 'starts with the name of the environment', hint: 'did you mean APPLICATION_PATH?' };
  const [, first = ''] = /^\/([^/]+)/.exec(text) ?? [];
  // The user's own code may put a folder before such a path, and a URL may well start with `/scripts`.
  const isAtRoot = isOfZend
    ? ['..', ...USUAL_NAMES].includes(first)
    : first === '..' && /^(?:resources|phpSettings)\./i.test(path);
  if (!isAtRoot || text.startsWith(applicationPath)) return undefined;
  return { message: 'starts at the root of the disk', hint: 'put APPLICATION_PATH before it' };
}

/** What is wrong with the names in a path of Zend's own. */
function nameSlip(text: string, path: string, applicationPath: string): Doubt | undefined {
  const isOfBootstrap = /^bootstrap(?:\.path)?$/i.test(path);
  if (isOfBootstrap && text !== '' && !/\.(?:php|inc|[cm]?[jt]s)$/i.test(text))
    return { message: 'names no file of code', hint: 'add its extension: .php, .ts or .js' };
  if (!isOfBootstrap && /\.(?:php|phtml|eta)$/i.test(text))
    return { message: 'names a file, where a folder is expected', hint: 'name the folder that holds it' };
  const parts = (text.startsWith(applicationPath) ? text.slice(applicationPath.length) : text).split(/[/\\]/);
  for (const part of parts) {
    const meant = closest(part, USUAL_NAMES);
    const stem = (name: string): string => name.toLowerCase().replace(/\.\w+$|s$/, '');
    if (meant && part.length > 3 && stem(meant) !== stem(part) && isOneSlip(part, meant))
      return {
        message: `did you mean ${meant} for ${part}?`,
        hint: 'correct it, or ignore this if it is spelt so on disk',
      };
  }
  return undefined;
}

/** `models` is two edits from `modules`, and a word of its own. */
function isOneSlip(word: string, meant: string): boolean {
  const [a, b] = [word.toLowerCase(), meant.toLowerCase()];
  let start = 0;
  while (start < a.length && a[start] === b[start]) start++;
  const [x, y] = [a.slice(start), b.slice(start)];
  const isSwap = x[0] === y[1] && x[1] === y[0] && x.slice(2) === y.slice(2);
  return isSwap || x.slice(1) === y.slice(1) || x.slice(1) === y || x === y.slice(1);
}

/** PHP does not create the folder of its sessions. One outside the project may exist only on the server. */
export function checkSessionFolder({ setup: { config, configSet } }: Subject): Finding[] {
  if (nodeAt(config.root, 'resources.session.saveHandler')) return [];
  return ['resources.session', 'phpSettings.session'].flatMap((map) => {
    const leaf = nodeAt(config.root, `${map}.save_path`);
    if (leaf?.kind !== 'leaf' || leaf.unset || !leaf.text.startsWith(configSet.applicationPath)) return [];
    const folder = resolve(leaf.text);
    const fault = { message: `the folder ${folder} does not exist`, hint: 'create it, or correct the path' };
    return kindOf(folder) ? [] : findingAt(leaf.place, [map, 'save_path'], { code: 'missing-path', ...fault });
  });
}

/** With the disk at hand, a wrong folder is found there. */
export function checkPaths({ setup, files }: Subject, given: readonly string[]): Finding[] {
  const constants = ['APPLICATION_PATH', ...given];
  const found: Finding[] = [];
  eachLeaf(setup.config.root, (leaf, keys) => {
    if (leaf.unset || leaf.variables?.length || leaf.secrets?.length || !leaf.place.source) return;
    const isPath = keys.some((key) => PATH_KEY.test(key));
    const isOfZend = isPath && !files && OF_ZEND.test(keys.join('.'));
    const { applicationPath } = setup.configSet;
    const slip =
      (isPath ? startSlip(leaf, keys.join('.'), applicationPath, isOfZend) : undefined) ??
      (isOfZend ? nameSlip(leaf.text, keys.join('.'), applicationPath) : undefined);
    const fault = constantSlip(leaf, isPath, constants) ?? (slip && { code: 'doubtful-path', ...slip });
    if (fault)
      found.push(
        findingAt(
          leaf.place,
          keys.filter((key) => !/^\d+$/.test(key)),
          fault,
        ),
      );
  });
  return found;
}
