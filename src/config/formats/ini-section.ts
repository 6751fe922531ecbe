import type { Diagnostic } from '../../diagnostics/diagnostic.js';
import { ConfigError } from '../../diagnostics/errors.js';
import { forbiddenKey, type Section, writtenTwice } from '../document.js';
import { inZone, type Zone, zoneUnder } from '../letter-case.js';
import { MAX_DEPTH, tooDeep } from '../limits.js';
import { markerOf } from '../markers.js';
import { replacing } from '../merge.js';
import { type Branch, type ConfigNode, childOf, copyBranch, createBranch, type Leaf, setChild } from '../node.js';
import { faultAt, type Place } from '../source.js';

interface IniEntry {
  keys: readonly string[];
  node: ConfigNode;
  /** The index that the next `key[]` gets. */
  next: number;
}

/** The lines of one INI section. They nest only over the parent's tree, because Zend lets that change their meaning. */
export class IniSection implements Section {
  readonly place: Place;
  readonly parent?: string;
  readonly diagnostics: Diagnostic[] = [];
  mayInclude = false;
  readonly #entries = new Map<string, IniEntry>();

  readonly #asZend: boolean;

  constructor(place: Place, asZend = false, parent?: string) {
    this.#asZend = asZend;
    this.place = place;
    this.parent = parent;
  }

  get isEmpty(): boolean {
    return this.#entries.size === 0;
  }

  /** Adds `key = leaf`, or with an `index`, `key[index] = leaf`. */
  add(key: string, index: string | undefined, leaf: Leaf): void {
    const { place } = leaf;
    const keys = key.split('.', MAX_DEPTH + 1);
    if (keys.length + (index === undefined ? 0 : 1) > MAX_DEPTH) throw new ConfigError([tooDeep(place)]);
    if (keys.includes('__proto__') || index === '__proto__') {
      this.diagnostics.push(forbiddenKey(place));
      return;
    }
    if (keys.includes('')) {
      const fault = {
        code: 'invalid-key',
        message: `the key "${key}" has an empty part`,
        hint: 'a dot must stand between two names',
      };
      this.diagnostics.push(faultAt(place, { severity: 'error', ...fault }));
      return;
    }
    if (keys[0]?.length === 6 && keys[0].toLowerCase() === 'config') this.mayInclude = true;

    let entry = this.#entries.get(key);
    if (!entry) {
      entry = { keys, node: index === undefined ? leaf : createBranch(place, true), next: 0 };
      this.#entries.set(key, entry);
    } else if (index === undefined || entry.node.kind === 'leaf') {
      this.diagnostics.push(writtenTwice('key', key, place, entry.node.place));
      entry.node = { ...(index === undefined ? leaf : createBranch(place, true)), replaced: entry.node };
      entry.next = 0;
    }
    if (index === undefined || entry.node.kind === 'leaf') return;

    const slot = index === '' ? String(entry.next) : index;
    const earlier = entry.node.children.get(slot);
    if (earlier) this.diagnostics.push(writtenTwice('key', `${key}[${slot}]`, place, earlier.place));
    entry.node.children.set(slot, earlier ? { ...leaf, replaced: earlier } : leaf);
    if (index !== '') entry.node.list = false;
    if (/^\d{1,9}$/.test(slot)) entry.next = Math.max(entry.next, Number(slot) + 1);
  }

  /** Zend takes `a.b[]` in a file without sections for a section called `a.b`, and so does not nest it. */
  unnestLists(): void {
    for (const [key, entry] of this.#entries) {
      if (entry.node.kind === 'leaf' || entry.keys.length === 1) continue;
      entry.keys = [key];
      const message = `${key}: in a file without sections, Zend keeps a list under its whole dotted name`;
      this.diagnostics.push(
        faultAt(entry.node.place, {
          severity: 'warning',
          code: 'unnested-list',
          path: key,
          message,
          hint: 'put the keys in a section, or load the file with configFile(path, { flat: true })',
        }),
      );
    }
  }

  applyTo(tree: Branch, diagnostics: Diagnostic[]): Branch {
    this.#entries.forEach((entry) => {
      assign(tree, entry, this.#asZend, diagnostics);
    });
    return tree;
  }
}

function assign(tree: Branch, entry: IniEntry, asZend: boolean, diagnostics: Diagnostic[]): void {
  const { keys, node } = entry;
  const { place } = node;
  const last = keys.length - 1;
  let branch = tree;
  let zone: Zone = 'root';
  for (let depth = 0; depth < last; depth++) {
    const key = keys[depth] as string;
    const inner = zoneUnder(zone, key);
    let child = childOf(branch, key);
    if (child?.kind !== 'branch') {
      const pathTo = (end: number): string => keys.slice(0, end).join('.');
      if (child && !givesWay(child, zone, place) && !isSpelt(child, pathTo(depth + 1))) {
        // The two keys clash only because letter case is ignored. Zend reads both, so this is no error.
        diagnostics.push(writtenTwice('key', pathTo(depth + 1), place, child.place));
        if (asZend && spellApart(tree, keys.slice(0, depth + 1), place)) {
          assign(tree, entry, asZend, diagnostics);
          return;
        }
      } else if (child && !givesWay(child, zone, place)) {
        const path = pathTo(depth + 1);
        const message = `${keys.join('.')}: ${path} already has a value (line ${lineOf(child)}), so it cannot hold keys`;
        diagnostics.push(
          faultAt(place, {
            severity: 'error',
            code: 'key-under-value',
            path: keys.join('.'),
            message,
            hint: 'remove or rename one of the two',
          }),
        );
        return;
      }
      if (!child && key === '0' && branch.children.size > 0) {
        child = copyBranch(branch);
        branch.children.clear();
        branch.spellings?.clear();
        const message = `the new key 0 makes all that ${pathTo(depth) || 'the section'} held so far its element 0`;
        diagnostics.push(
          faultAt(place, {
            severity: 'warning',
            code: 'map-becomes-element',
            path: keys.join('.'),
            message,
            hint: 'number the elements from the first line on, or name them',
          }),
        );
      } else {
        const created = inZone(createBranch(place), inner);
        child = child ? { ...created, replaced: child } : created;
      }
      setChild(branch, key, child);
    }
    branch = child;
    branch.list = false;
    zone = inner;
  }

  const key = keys[last] as string;
  const own = node.kind === 'leaf' ? node : ownCopy(node, zoneUnder(zone, key));
  const earlier = childOf(branch, key);
  if (earlier) warnOfLoss(keys, own, earlier, zone, diagnostics);
  setChild(branch, key, earlier ? replacing(own, earlier) : own);
}

/** The tree is changed in place, and the entry must serve other environments too. */
function ownCopy(branch: Branch, zone: Zone): Branch {
  const copy = inZone({ ...branch, children: new Map() }, zone);
  for (const [key, child] of branch.children) setChild(copy, key, child);
  return copy;
}

/** Options may follow a resource's marker, and a child section may switch on what its parent switched off. */
function givesWay(leaf: Leaf, zone: Zone, place: Place): boolean {
  if (zone !== 'resources') return false;
  const marker = markerOf(leaf);
  return marker === 'on' || (marker === 'off' && leaf.place.section !== place.section);
}

function isSpelt({ place }: Leaf, path: string): boolean {
  const written = place.source?.text.slice(place.offset, (place.offset ?? 0) + path.length);
  return written === path || written?.toLowerCase() !== path.toLowerCase();
}

/** Gives a key's other spelling a map of its own, beside the one that the tree has. */
function spellApart(tree: Branch, keys: readonly string[], place: Place): boolean {
  let branch: ConfigNode | undefined = tree;
  let zone: Zone = 'root';
  for (const key of keys) {
    zone = zoneUnder(zone, key);
    if (branch?.kind !== 'branch') break;
    if (!branch.children.has(key)) {
      branch.children.set(key, inZone(createBranch(place), zone));
      return true;
    }
    branch = branch.children.get(key);
  }
  return false;
}

function lineOf({ place }: ConfigNode): number | undefined {
  return place.source?.position(place.offset ?? 0).line;
}

function warnOfLoss(
  keys: readonly string[],
  node: ConfigNode,
  earlier: ConfigNode,
  zone: Zone,
  diagnostics: Diagnostic[],
): void {
  const sameSection = earlier.place.section === node.place.section;
  const dropsOptions =
    zone === 'resources' && markerOf(node) === 'on' && earlier.kind === 'branch' && !markerOf(earlier);
  if (dropsOptions) {
    const path = keys.join('.');
    const message = `${path}: this marker drops the options that the file gave it from line ${lineOf(earlier)} on`;
    diagnostics.push(
      faultAt(node.place, {
        severity: 'warning',
        code: 'marker-drops-options',
        path,
        message,
        hint: 'remove this line: options alone switch a resource on',
      }),
    );
  } else if (sameSection) {
    diagnostics.push(writtenTwice('key', keys.join('.'), node.place, earlier.place));
  }
}
