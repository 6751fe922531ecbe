// Which option an unknown key stands for: by its place, its spelling or its meaning.

import { RESOURCES } from '../resources/option-tables/resources.js';
import { findRow, type Row, rowsOf } from '../resources/option-tables/row.js';
import { closest } from '../text/spelling.js';

/** A map of options, with the row that describes it. */
export interface Level {
  readonly row: Row;
  readonly path: readonly string[];
}

const SAME_WORDS = [
  'path dir directory folder location',
  'password pass passwd pwd pw',
  'db database',
  'param parameter',
  'option opt',
  'display show',
  'exception error',
  'locale language lang',
  'lifetime ttl',
  'email mail',
  'variable var',
  'namespace ns prefix',
  'autoloader autoload',
  'zone tz',
].flatMap((line) => line.split(' ').map((word) => [word, line.split(' ')[0] as string] as const));
const WORDS = new Map(SAME_WORDS);

/** The same for `controllerDirectory`, `controllers_path` and `dirController`, and for `host` and `hostname`. */
function meaningOf(name: string): string {
  const words = name
    .replace(/(?<=[a-z])(?=[A-Z])|(?<=[a-z]{2})(?=(?:name|path|dir|directory|zone)s?$)/g, ' ')
    .toLowerCase()
    .split(/[^a-z\d]+/)
    .map((word) => WORDS.get(word) ?? word.replace(/ies$/, 'y').replace(/(?<=..[^s])s$/, ''))
    .map((word) => WORDS.get(word) ?? word);
  const telling = words.filter((word) => word !== 'name');
  return (telling.length > 0 ? telling : words).sort().join(' ');
}

/** Whether a name has several words, so that nobody would give it to a key of their own by chance. */
export const isDistinctive = (name: string): boolean => /[a-z][A-Z_]/.test(name);

export function bySpelling(key: string, row: Row): string | undefined {
  const bare = (name: string): string => name.toLowerCase().replace(/[^a-z\d]/g, '');
  const names = [...rowsOf(row).map(([name]) => name), ...(row.parameters?.names ?? [])];
  const same = names.find((name) => bare(name) === bare(key));
  // Among keys of the user's own, a short word is near some option by chance.
  return same ?? (row.isOpen && key.length < 4 ? undefined : closest(key, names));
}

export function byMeaning(key: string, row: Row): string | undefined {
  const meaning = meaningOf(key);
  const rows = rowsOf(row);
  const isIt = (name: string): boolean => meaningOf(name) === meaning;
  return (rows.find(([name]) => isIt(name)) ?? rows.find(([, { also }]) => also?.split(' ').some(isIt)))?.[0];
}

/** The one option that a key is the longer part of. */
function byBeginning(key: string, row: Row): string | undefined {
  const names = rowsOf(row).filter(([name]) => name.toLowerCase().startsWith(key.toLowerCase()));
  const [name] = names[0] ?? [];
  return names.length === 1 && name && key.length >= Math.max(8, name.length * 0.7) ? name : undefined;
}

/** `level`, and then the maps under it, the nearest first. */
function levelsFrom(level: Level): Level[] {
  const levels = [level];
  for (const { row, path } of levels) {
    for (const [name, inner] of rowsOf(row)) if (inner.rows) levels.push({ row: inner, path: [...path, name] });
    if (row.named) levels.push({ row: row.named, path: [...path, 'NAME'] });
  }
  return levels;
}

function search(levels: readonly Level[], find: (row: Row) => string | undefined): string[] | undefined {
  for (const { row, path } of levels) {
    const name = find(row);
    if (name) return [...path, name];
  }
  return undefined;
}

function byName(key: string, onlyDistinctive: boolean): (row: Row) => string | undefined {
  return (row) => {
    const [name, found] = findRow(row, key) ?? [];
    return name && !found?.isNotZends && (!onlyDistinctive || isDistinctive(name)) ? name : undefined;
  };
}

/** The resource that has an option of this name, if the name leaves no doubt. */
export function ownerOf(key: string, base: readonly string[] = ['resources']): string[] | undefined {
  // Many things have a `cache_dir`.
  if (key.includes('_')) return undefined;
  return search(levelsFrom({ row: RESOURCES, path: base }).slice(1), byName(key, true));
}

/** The whole path of the option. `levels` lead from the resource to the map that holds the key. */
export function suggest(key: string, levels: readonly Level[]): string[] | undefined {
  const here = levels.at(-1) as Level;
  const isOpen = here.row.isOpen === true;
  const around = levels.toReversed().flatMap(levelsFrom);
  const outer = (levels[0] as Level).path.slice(0, -1);
  return (
    search(levelsFrom(here), byName(key, isOpen)) ??
    search([here], (row) => bySpelling(key, row) ?? byMeaning(key, row) ?? byBeginning(key, row)) ??
    search(around, byName(key, isOpen)) ??
    (isOpen ? undefined : search(around, (row) => byMeaning(key, row))) ??
    (outer.length > 0 ? ownerOf(key, outer) : undefined)
  );
}
