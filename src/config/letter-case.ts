import type { Branch } from './node.js';

/** Where in the tree a map lies. In every zone but `data`, keys ignore letter case. */
export type Zone = 'root' | 'resources' | 'options' | 'frontController' | 'data';

const FOLDED_OPTIONS = new Set([
  'db',
  'multidb',
  'log',
  'view',
  'layout',
  'modules',
  'cachemanager',
  'mail',
  'locale',
  'translate',
]);
/** Options of built-ins whose keys are the user's own names. */
const USER_MAPS = new Set(['assign', 'columnmap', 'content', 'data', 'headers']);

export function zoneUnder(zone: Zone, key: string): Zone {
  if (zone === 'data') return zone;
  const name = key.toLowerCase();
  switch (zone) {
    case 'root':
      return name === 'resources' ? name : name === 'bootstrap' ? 'options' : 'data';
    case 'resources':
      return name === 'frontcontroller' ? 'frontController' : FOLDED_OPTIONS.has(name) ? 'options' : 'data';
    case 'frontController':
      return name === 'params' || name === 'plugins' ? 'data' : 'options';
    default:
      return USER_MAPS.has(name) ? 'data' : 'options';
  }
}

/** Makes a new, empty branch treat its keys as its zone demands. */
export function inZone(branch: Branch, zone: Zone): Branch {
  if (zone !== 'data') branch.spellings = new Map();
  return branch;
}
