// Finds the option that an unknown key stands for: by its place, its spelling or its meaning.

import { RESOURCES } from '../resources/option-tables/resources.js';
import { findRow, type Row, rowsOf } from '../resources/option-tables/row.js';
import { closest } from '../text/spelling.js';

/** A map of options, with the row that describes it. */
export interface Level {
  readonly row: Row;
  readonly path: readonly string[];
}

const SYNONYMS = [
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
].map((line) => line.split(' '));

/** Each word of a group leads to the first of that group. */
const USUAL_WORDS = new Map(SYNONYMS.flatMap((group) => group.map((word) => [word, group[0] as string])));

/** A word begins at a capital, and at an ending such as that of `hostname`. */
const WORD_START = /(?<=[a-z])(?=[A-Z])|(?<=[a-z]{2})(?=(?:name|path|dir|directory|zone)s?$)/g;

function usualWordFor(word: string): string {
  const singular = word.replace(/ies$/, 'y').replace(/(?<=..[^s])s$/, '');
  return USUAL_WORDS.get(word) ?? USUAL_WORDS.get(singular) ?? singular;
}

/** Returns one text for `controllerDirectory` and `controllers_path`, and one for `host` and `hostname`. */
function meaningOf(name: string): string {
  const spaced = name.replace(WORD_START, ' ').toLowerCase();
  const words = spaced.split(/[^a-z\d]+/).map(usualWordFor);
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
  const found = rows.find(([name]) => isIt(name)) ?? rows.find(([, { also }]) => also?.split(' ').some(isIt));
  return found?.[0];
}

/** Returns the one option that begins with the key, if the key is most of its name. */
function byBeginning(key: string, row: Row): string | undefined {
  const names = rowsOf(row).filter(([name]) => name.toLowerCase().startsWith(key.toLowerCase()));
  const [name] = names[0] ?? [];
  return names.length === 1 && name && key.length >= Math.max(8, name.length * 0.7) ? name : undefined;
}

/** Returns `level`, and then the maps under it, the nearest first. */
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

function byName(key: string, row: Row): string | undefined {
  const [name, found] = findRow(row, key) ?? [];
  return found?.isNotZends ? undefined : name;
}

function byDistinctiveName(key: string, row: Row): string | undefined {
  const name = byName(key, row);
  return name && isDistinctive(name) ? name : undefined;
}

/** Returns the path of the option of this name in some resource, if the name leaves no doubt. */
export function ownerOf(key: string, base: readonly string[] = ['resources']): string[] | undefined {
  // Many things have a `cache_dir`.
  if (key.includes('_')) return undefined;
  return search(levelsFrom({ row: RESOURCES, path: base }).slice(1), (row) => byDistinctiveName(key, row));
}

/** Returns the whole path of the option. `levels` lead from the resource to the map that holds the key. */
export function suggest(key: string, levels: readonly Level[]): string[] | undefined {
  const here = levels.at(-1) as Level;
  const isOpen = here.row.isOpen === true;
  // Among keys of the user's own, a plain word is the name of some option by chance.
  const sameName = (row: Row): string | undefined => (isOpen ? byDistinctiveName(key, row) : byName(key, row));
  const around = levels.toReversed().flatMap(levelsFrom);
  const outer = (levels[0] as Level).path.slice(0, -1);
  return (
    search(levelsFrom(here), sameName) ??
    search([here], (row) => bySpelling(key, row) ?? byMeaning(key, row) ?? byBeginning(key, row)) ??
    search(around, sameName) ??
    (isOpen ? undefined : search(around, (row) => byMeaning(key, row))) ??
    (outer.length > 0 ? ownerOf(key, outer) : undefined)
  );
}
