// Guesses what a name under `resources` that has no plugin was meant to be.
import { type ConfigNode, keysOf } from '../config/node.js';
import { splitOptions } from '../options/split-options.js';
import { RESOURCES } from '../resources/option-tables/resources.js';
import { findRow, type Row, rowsOf } from '../resources/option-tables/row.js';
import { fits } from './account.js';
import { withMissingDot } from './missing-dot.js';
import { RESERVED } from './reserved-keys.js';
import { byMeaning, bySpelling, ownerOf } from './suggest.js';

export interface Guess {
  /** The whole path of the key that was probably meant. */
  readonly meant: string;
  /** This is false if the name may just as well be that of the user's own plugin. */
  readonly isSure: boolean;
}

/** Returns the table of a built-in, or of a resource that serves only the web. */
export function tableNamed(name: string | undefined): Row | undefined {
  return name === undefined ? undefined : findRow(RESOURCES, name)?.[1];
}

/** Whether one of the keys of a map is the name of such a resource. */
export function holdsKnownResource(node: ConfigNode | undefined): boolean {
  return keysOf(node).some((key) => tableNamed(key));
}

export function guessResource(key: string, node: ConfigNode): Guess | undefined {
  const { options } = splitOptions(node);
  return (
    asReservedKey(key) ??
    asTwoKeys(key, node) ??
    asMisspelling(key, options) ??
    asSwappedKeys(key, options) ??
    asOption(key, options) ??
    asOtherWord(key, options)
  );
}

/** Guesses `bootstrap` for `resources.bootstrap`. */
function asReservedKey(key: string): Guess | undefined {
  const name = findRow(RESERVED, key)?.[0];
  return name && name !== 'config' ? { meant: name, isSure: true } : undefined;
}

/** Guesses `resources.db.params` for `resources.db_params`. */
function asTwoKeys(key: string, node: ConfigNode): Guess | undefined {
  const dotted = withMissingDot(key, node, RESOURCES);
  return dotted ? { meant: `resources.${dotted}`, isSure: true } : undefined;
}

/** Guesses `resources.layout` for `resources.layot`. */
function asMisspelling(key: string, options: ConfigNode | undefined): Guess | undefined {
  const name = bySpelling(key, RESOURCES);
  const table = tableNamed(name);
  if (!table) return undefined;
  const takesOptions = !options || !table.rows || keysOf(options).some((inner) => findRow(table, inner) ?? table.named);
  return { meant: `resources.${name}`, isSure: takesOptions };
}

/** Guesses `resources.db.params` for `resources.params.db`. */
function asSwappedKeys(key: string, options: ConfigNode | undefined): Guess | undefined {
  const name = keysOf(options).find((inner) => findRow(tableNamed(inner) ?? {}, key));
  return name ? { meant: `resources.${name}.${key}`, isSure: true } : undefined;
}

/** Guesses `resources.frontController.baseUrl` for `resources.baseUrl`. */
function asOption(key: string, options: ConfigNode | undefined): Guess | undefined {
  const hasSuchOption = (table: Row): boolean => {
    const option = findRow(table, key)?.[1];
    if (!option) return false;
    return option.rows ? keysOf(options).some((inner) => findRow(option, inner)) : options?.kind === 'leaf';
  };
  const name = rowsOf(RESOURCES).find(([, table]) => hasSuchOption(table))?.[0];
  const meant = name ? `resources.${name}.${key}` : ownerOf(key)?.join('.');
  return meant ? { meant, isSure: true } : undefined;
}

/** Guesses `resources.log` for `resources.logger`. Plugins are often called so, so all the options must fit. */
function asOtherWord(key: string, options: ConfigNode | undefined): Guess | undefined {
  const name = byMeaning(key, RESOURCES);
  const table = tableNamed(name);
  return table && { meant: `resources.${name}`, isSure: options?.kind === 'branch' && fits(table, options) };
}
