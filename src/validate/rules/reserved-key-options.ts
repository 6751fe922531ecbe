import { findRow } from '../../resources/option-tables/row.js';
import { account } from '../account.js';
import { RESERVED } from '../reserved-keys.js';
import type { Rule } from '../rule.js';

/** Finds what the table of a reserved key, such as `bootstrap`, has against what is written under it. */
export const reservedKeyOptions: Rule = {
  checkKey({ key, node, reservedName }, { root, isPhp }) {
    const table = reservedName && findRow(RESERVED, reservedName)?.[1];
    return table ? account(table, node, [key], { root, isPhp }) : [];
  },
};
