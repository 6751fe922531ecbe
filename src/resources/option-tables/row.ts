// What the tables of options are made of. Only `validate` and the JSON Schemas read them; a start loads none.
import type { OptionFault } from '../../contract/definition.js';

export type Doubt = Pick<OptionFault, 'message' | 'hint'>;

export interface ValueRule {
  /** What is wrong with a text that is not empty. The message does not quote it, since it may be a secret. */
  doubt?(text: string, around: Surroundings): Doubt | undefined;
  /** For the JSON Schema: what the value must be, if the resource's own schema leaves that open. */
  readonly type?: 'boolean' | 'number';
  /** For the JSON Schema: the names to offer, and a pattern for what else may be written. */
  readonly choices?: readonly string[];
  readonly otherForms?: string;
}

export interface Surroundings {
  /** The text of the nearest option of this name: beside the one in question, or further out. */
  near(key: string): string | undefined;
  /** The keys of a map elsewhere in the config, by its whole path. */
  keysAt(path: string): string[];
}

/** One option. Without a `fault`, it is honoured. */
export interface Row {
  /** Reported wherever the option is set. */
  readonly fault?: OptionFault;
  /** What people and other libraries call it, between blanks. */
  readonly also?: string;
  /** Zend has no such option, so a key in the wrong place is pointed to one that both read. */
  readonly isNotZends?: boolean;
  readonly value?: ValueRule;
  /** The options under it. A key holds one name, or several between blanks. Without rows, anything may be under it. */
  readonly rows?: Rows;
  /** For a map under a name of the user's choosing. */
  readonly named?: Row;
  /** Other keys are the user's own. */
  readonly isOpen?: boolean;
  /** They are where this option, which names a class of the user's own, is set and not off. */
  readonly isOpenWith?: string;
  /** Further keys, which the resource's `check` reads by a table of parameters. */
  readonly parameters?: { readonly names: readonly string[]; has(key: string): boolean };
  /** A better hint for a key under it that is unknown, and the option that is missing because of it. */
  explain?(keysUnder: readonly string[]): { why: string; hint: string; meant: string } | undefined;
  /** Zend takes the keys under it, at any depth, only in this letter case. */
  readonly isExactInZend?: boolean;
  /** Whether Zend fails to boot too, where Bootwright finds an error here. `text` is nothing for a missing option. */
  failsZend?(text: string | undefined, around: Surroundings): boolean;
  /** What is wrong with a text that `value` accepts, where it is Zend that reads it. */
  doubtInZend?(text: string, around: Surroundings): Doubt | undefined;
  /** Why the options beside it cannot do without it, though the resource starts. */
  whyNeeded?(around: Surroundings): string | undefined;
  /** Whether Zend fails to boot without it, although Bootwright has a default. */
  isNeededByZend?(around: Surroundings): boolean;
}

export type Rows = Readonly<Record<string, Row>>;

export const always = (): boolean => true;

export const noEffect = (why: string, more: Row = {}): Row => ({
  ...more,
  fault: { severity: 'notice', code: 'no-effect', message: `has no effect: ${why}`, hint: 'it can be removed' },
});

/** For an option that the application may rely on. */
export const unsupported = (hint: string, more: Row = {}): Row => ({
  ...more,
  fault: { severity: 'warning', code: 'unsupported', message: 'is not supported, and is ignored', hint },
});

/** For an option of the library beneath a built-in. */
export const ofLibrary = (hint: string): Row => unsupported(hint, { isNotZends: true });

/** Zend fails at a name that is none of `names`, unless the option `namespace` says where else to look for its class. */
export function unlessZendHas(names: string, namespace?: string): NonNullable<Row['failsZend']> {
  const bare = (name: string): string => name.toLowerCase().replace(/^zend_\w+?_(?:adapter|transport)_|[_ ]/g, '');
  return (text, { near }) =>
    !(namespace && near(namespace) !== undefined) && !names.split(' ').some((name) => bare(name) === bare(text ?? ''));
}

/** Whether a text is a whole class name, which Zend takes in place of some of its own. */
export const isOwnClass = (text = ''): boolean => /^\\?(?!Zend_)[A-Z]\w*[_\\]\w/.test(text);

/** Each unknown key is looked for in every table, so their names are split once. */
const splitRows = new WeakMap<Row, readonly [string, Row][]>();

export function rowsOf(parent: Row): readonly [string, Row][] {
  const split = ([names, row]: [string, Row]): [string, Row][] => names.split(' ').map((name) => [name, row]);
  const rows = splitRows.get(parent) ?? Object.entries(parent.rows ?? {}).flatMap(split);
  splitRows.set(parent, rows);
  return rows;
}

/** The row of a key in any letter case, with the name as the table spells it. */
export function findRow(parent: Row, key: string): [string, Row] | undefined {
  return rowsOf(parent).find(([name]) => name.toLowerCase() === key.toLowerCase());
}
