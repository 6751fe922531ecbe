import type { ConfigNode } from '../config/node.js';
import { RESOURCES } from '../resources/option-tables/resources.js';
import { findRow, type Row, rowsOf } from '../resources/option-tables/row.js';
import { fits } from './account.js';
import { leafPaths } from './finding.js';
import { settingLike } from './zend/php-settings.js';

/** A key that begins with a name from a table, such as `db_params`. */
interface SplitKey {
  readonly name: string;
  readonly row: Row;
  /** What stands where the dot would. It may be empty. */
  readonly mark: string;
  readonly rest: string;
}

/** Returns `db.params` for `db_params`, `db,params` or `dbparams`, if `table` has `db`. */
export function withMissingDot(key: string, node: ConfigNode, table: Row): string | undefined {
  const split = splitKey(key, table);
  if (!split) return undefined;
  // Nobody joins the words of a key of their own with any other sign.
  const hasOddMark = !/^[-_]?$/.test(split.mark);
  return hasOddMark || belongsUnderName(split, node) ? `${split.name}.${split.rest}` : undefined;
}

function splitKey(key: string, table: Row): SplitKey | undefined {
  const known = rowsOf(table).find(([name]) => key.toLowerCase().startsWith(name.toLowerCase()));
  if (!known) return undefined;
  const [name, row] = known;
  const [, mark = '', rest] = /^([^a-z\d.]*)([a-z\d].*)$/i.exec(key.slice(name.length)) ?? [];
  return rest ? { name, row: name === 'resources' ? RESOURCES : row, mark, rest } : undefined;
}

function belongsUnderName({ name, row, mark, rest }: SplitKey, node: ConfigNode): boolean {
  if (findRow(row, rest)) return true;
  if (mark && row.named && node.kind === 'branch' && fits(row.named, node)) return true;
  const paths = leafPaths(node);
  if (name === 'phpSettings') return settingLike([rest, ...(paths[0] ?? [])].join('.')) !== undefined;
  return name === 'resources' && mark !== '' && paths.some((path) => path.length > 1);
}
