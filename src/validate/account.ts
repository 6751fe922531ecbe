// Goes through what is written under a resource or a reserved key, and accounts for each key by its table.
import { type ConfigNode, childrenOf, type Leaf, leavesOf, nodeAt } from '../config/node.js';
import { always, type Doubt, findRow, type Row, rowsOf, type Surroundings } from '../resources/option-tables/row.js';
import { type Finding, findingAt, OR_YOUR_OWN, standingFor } from './finding.js';
import { bySpelling, isDistinctive, type Level, suggest } from './suggest.js';
import { outlineOf } from './value-slips.js';

/** A map as it is written, or where it would be. */
interface Visit extends Level {
  readonly node?: ConfigNode;
}

export interface Reader {
  /** The config that the options lie in. */
  readonly root: ConfigNode;
  /** Whether Zend reads them too. */
  readonly isPhp: boolean;
}

function childNamed(node: ConfigNode | undefined, key: string): ConfigNode | undefined {
  return [...childrenOf(node)].findLast(([written]) => written.toLowerCase() === key.toLowerCase())?.[1];
}

function surroundingsOf(visits: readonly Visit[], root: ConfigNode): Surroundings {
  return {
    near(key) {
      const maps = visits.toReversed().flatMap(({ node }) => [node, childNamed(node, 'params')]);
      const found = maps.map((map) => childNamed(map, key)).find(Boolean);
      return found && (found.kind === 'leaf' ? found.text : '');
    },
    keysAt: (path) => [...childrenOf(nodeAt(root, path)).keys()],
  };
}

/** The row of a key, and the name that the table has for it. */
function rowFor(parent: Row, key: string, node: ConfigNode | undefined): [string, Row] | undefined {
  const isOfVariable = node?.place.variable !== undefined;
  const found = findRow(parent, key) ?? (isOfVariable ? findRow(parent, looseName(parent, key)) : undefined);
  const { named } = parent;
  // A list, such as a misspelt `redact`, is no map under a name of the user's choosing.
  if (!named || node?.kind === 'leaf' || (node?.list && !found)) return found;
  const hasKeysOfNamed = [...childrenOf(node).keys()].some((inner) => findRow(named, inner));
  if (found) return !found[1].rows && hasKeysOfNamed ? [key, named] : found;
  // `writerParam.stream` is no writer called `writerParam`.
  const isMisspelt = !hasKeysOfNamed && findRow(parent, bySpelling(key, parent) ?? '')?.[1].rows;
  return isMisspelt ? undefined : [key, named];
}

/** A variable's name cannot say where an option has a capital and where an underscore. */
function looseName(parent: Row, key: string): string {
  const bare = (name: string): string => name.toLowerCase().replaceAll('_', '');
  return rowsOf(parent).find(([name]) => bare(name) === bare(key))?.[0] ?? key;
}

/** In an open map, a key of the user's own has no options of that map under it: `options.displayExceptions`. */
function optionsUnder(key: string, node: ConfigNode, visits: readonly Visit[]): Finding[] {
  const { row, path } = visits.at(-1) as Visit;
  return [...childrenOf(node)].flatMap(([inner, child]) => {
    const [name] = findRow(row, inner) ?? [];
    if (!name || !isDistinctive(name)) return [];
    const meant = [...path, name].join('.');
    const fault = { message: `is not read here; did you mean ${meant}?`, hint: `move it there, ${OR_YOUR_OWN}` };
    return { ...findingAt(child.place, [...path, key, inner], { code: 'unknown-option', ...fault }), meant };
  });
}

function unknownKey(key: string, node: ConfigNode, visits: readonly Visit[]): Finding[] {
  const { row, path } = visits.at(-1) as Visit;
  const unknown = (message: string, hint: string, meant?: readonly string[]): Finding[] => [
    {
      ...findingAt(node.place, [...path, key], { code: 'unknown-option', message, hint }),
      ...(meant && standingFor(meant.join('.'), node)),
    },
  ];
  const explained = row.explain?.([...childrenOf(node).keys()]);
  if (explained) return unknown(`is not an option: ${explained.why}`, explained.hint, [...path, explained.meant]);
  if (key.includes('.') && findRow(row, key.split('.')[0] as string))
    return unknown('dots nest keys only in INI, so this is not read', 'write nested maps', [...path, key]);
  const meant = row.isOpen && row.named ? undefined : suggest(key, visits);
  if (!meant)
    return row.isOpen
      ? optionsUnder(key, node, visits)
      : unknown('is not an option, and is ignored', `remove it, ${OR_YOUR_OWN}`);
  const name = meant.at(-1) as string;
  return meant.join('.') === [...path, name].join('.')
    ? unknown(`did you mean ${name}?`, `rename it to ${name}, ${OR_YOUR_OWN}`, meant)
    : unknown(`is not read here; did you mean ${meant.join('.')}?`, `move it there, ${OR_YOUR_OWN}`, meant);
}

/** PHP's own settings, which a session's are, read such a word by themselves. */
function quotedSwitch({ row, path }: Visit, leaf: Leaf): Doubt | undefined {
  const isOff = row.value?.type === 'boolean' && /^(?:false|off|no|none|null)$/i.test(leaf.text);
  if (!isOff || outlineOf(leaf)?.trim() !== '""' || leaf.variables || /^session$/i.test(path[1] ?? ''))
    return undefined;
  return { message: 'is a text in quotes, which PHP takes for true', hint: 'remove the quotes' };
}

function checkValue(visits: readonly Visit[], { root, isPhp }: Reader): Finding[] {
  const { row, path, node } = visits.at(-1) as Visit;
  if (!row.value?.doubt || (row.rows && node?.kind === 'branch')) return [];
  if (row.value.type && node?.kind === 'branch') {
    const [message, hint] = ['expected one value', 'write it without keys or brackets'];
    return [findingAt(node.place, path, { code: 'invalid-option', message, hint })];
  }
  const around = surroundingsOf(visits, root);
  return leavesOf(node).flatMap((leaf) => {
    const text = leaf.text.trim();
    if (leaf.unset || !text) return [];
    const inZend = isPhp ? (row.doubtInZend?.(text, around) ?? quotedSwitch(visits.at(-1) as Visit, leaf)) : undefined;
    const doubt = row.value?.doubt?.(text, around) ?? inZend;
    return doubt ? findingAt(leaf.place, path, { code: 'invalid-option', ...doubt }) : [];
  });
}

/** A name that only Bootwright has, in a file that Zend reads. */
function checkChoice(visits: readonly Visit[], { root }: Reader): Finding[] {
  const { row, path, node } = visits.at(-1) as Visit;
  if (node?.kind !== 'leaf' || node.unset || !row.failsZend || row.failsZend === always) return [];
  const isOurs = row.value?.choices?.some((name) => name.toLowerCase() === node.text.toLowerCase());
  if (!isOurs || !row.failsZend(node.text, surroundingsOf(visits, root))) return [];
  const [message, hint] = ['is a name that Zend does not have', "write Zend's, which Bootwright takes too"];
  return [findingAt(node.place, path, { code: 'unsupported', message, hint })];
}

function checkNeeds(visits: readonly Visit[], { root }: Reader): Finding[] {
  const { row, path, node } = visits.at(-1) as Visit;
  const around = surroundingsOf(visits, root);
  const isGiven = (name: string): boolean => [name, 'url'].some((key) => around.near(key) !== undefined);
  return rowsOf(row)
    .filter(([name, { isNeededByZend }]) => isNeededByZend?.(around) && !isGiven(name))
    .map(([name]) => {
      const [message, hint] = ['is not set, and Zend does not boot without it', `set ${[...path, name].join('.')}`];
      return findingAt(node?.place, [...path, name], { code: 'missing-option', message, hint });
    });
}

function checkCompanions(visits: readonly Visit[], { root }: Reader): Finding[] {
  const { row, path, node } = visits.at(-1) as Visit;
  return rowsOf(row).flatMap(([name, { whyNeeded }]) => {
    const why = childNamed(node, name) ? undefined : whyNeeded?.(surroundingsOf(visits, root));
    const fault = { code: 'missing-option', message: `is not set, ${why}`, hint: `set ${[...path, name].join('.')}` };
    return why ? findingAt(node?.place, [...path, name], fault) : [];
  });
}

function visit(visits: readonly Visit[], reader: Reader): Finding[] {
  const current = visits.at(-1) as Visit;
  const { path, node } = current;
  const doubts = [...checkValue(visits, reader), ...(reader.isPhp ? checkChoice(visits, reader) : [])];
  const { fault, isNotZends } = current.row;
  // What only Zend does is no mistake where it is Zend that runs.
  const lowered = reader.isPhp && !isNotZends && ({ severity: 'notice' } as const);
  if (fault && doubts.length === 0) return [findingAt(node?.place, path, { ...fault, ...lowered })];
  if (!current.row.rows || node?.kind !== 'branch') return doubts;

  const opener = current.row.isOpenWith && surroundingsOf(visits, reader.root).near(current.row.isOpenWith);
  const row = opener && !/^(?:false|off|no|0)$/i.test(opener) ? { ...current.row, isOpen: true } : current.row;
  const levels = visits.with(-1, { ...current, row });
  const isExact = reader.isPhp && visits.some((level) => level.row.isExactInZend);
  const found = [...node.children].flatMap(([key, child]) => {
    const [name, inner] = rowFor(row, key, child) ?? [];
    if (!inner) {
      if (row.parameters?.has(key)) return [];
      if (!/^\d+$/.test(key) || row.isOpen) return unknownKey(key, child, levels);
      const [message, hint] = ['has no effect: this is no list', 'it can be removed'];
      const fault = { severity: 'notice', code: 'no-effect', message, hint } as const;
      return child.kind === 'leaf' ? findingAt(child.place, path, fault) : unknownKey(key, child, levels);
    }
    if (isExact && name !== key && child.place.source && child.place.variable === undefined) {
      const [message, hint] = [`Zend reads this only as ${name}`, `rename it to ${name}`];
      return findingAt(child.place, [...path, key], { code: 'letter-case', message, hint });
    }
    return visit([...levels, { row: inner, path: [...path, key], node: child }], reader);
  });
  // What is lacking may be there under a wrong name.
  const lacking = found.some(({ meant }) => meant) ? [] : checkCompanions(levels, reader);
  return [...doubts, ...found, ...lacking, ...(reader.isPhp ? checkNeeds(levels, reader) : [])];
}

export function account(row: Row, node: ConfigNode | undefined, path: readonly string[], reader: Reader): Finding[] {
  return node ? visit([{ row, path, node }], reader) : [];
}

/** Whether every key under `node` is an option of this row. */
export function fits(row: Row, node: ConfigNode): boolean {
  return [...childrenOf(node)].every(([key, child]) => {
    const [, inner] = rowFor(row, key, child) ?? [];
    return inner ? !inner.rows || (inner.isOpen ?? fits(inner, child)) : row.parameters?.has(key);
  });
}

/** The row of an option, by its keys below a resource, with its text and what lies around it. */
export function lookUp(table: Row, node: ConfigNode | undefined, keys: readonly string[], root: ConfigNode) {
  const visits: Visit[] = [{ row: table, path: [], node }];
  for (const key of keys) {
    const { row, node: parent } = visits.at(-1) as Visit;
    // An item of a list, or a folder under its class prefix.
    if (!row.rows) break;
    const child = childNamed(parent, key);
    const [, inner] = rowFor(row, key, child) ?? [];
    if (!inner) return undefined;
    visits.push({ row: inner, path: [], node: child });
  }
  const last = visits.at(-1) as Visit;
  const text = last.node && (last.node.kind === 'leaf' ? last.node.text : (leavesOf(last.node)[0]?.text ?? ''));
  return { row: last.row, text, around: surroundingsOf(visits, root) };
}
