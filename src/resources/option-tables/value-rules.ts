// The doubts about a value that several tables share. Only `validate` and the JSON Schemas load them.
import { closest, didYouMean } from '../../text/spelling.js';
import type { Row, ValueRule } from './row.js';

/** Doubts a value that does not match `pattern`. */
export const matching = (pattern: RegExp, message: string, hint: string): ValueRule => ({
  doubt: (text) => (pattern.test(text) ? undefined : { message, hint }),
});

/** Doubts a value that matches `pattern`. */
export const without = (pattern: RegExp, message: string, hint: string): ValueRule => ({
  doubt: (text) => (pattern.test(text) ? { message, hint } : undefined),
});

export const firstOf = (...rules: readonly ValueRule[]): ValueRule => ({
  doubt: (text, around) => rules.map((rule) => rule.doubt?.(text, around)).find(Boolean),
});

export const SWITCH_WORDS = 'true|false|on|off|yes|no|none|null|0|1';

export const FLAG: ValueRule = {
  ...matching(new RegExp(`^(?:${SWITCH_WORDS}|y|n)$`, 'i'), 'expected true or false', 'write true or false here'),
  type: 'boolean',
};

export const NUMBER: ValueRule = {
  ...matching(/^(?:-?\d+(?:\.\d+)?|null|false|off)$/i, 'expected a number', 'write only digits here, without a unit'),
  type: 'number',
};

export const flag: Row = { value: FLAG };

/** Doubts a name of the user's choosing only if it is nearly one of the usual ones. */
export const usually = (names: readonly string[]): ValueRule => ({
  doubt(text) {
    const meant = closest(text, names);
    if (!meant || meant.toLowerCase() === text.toLowerCase()) return undefined;
    return { message: `did you mean ${meant}?`, hint: 'correct it, or ignore this if the name is your own' };
  },
});

function isEncoding(label: string): boolean {
  try {
    return Boolean(new TextDecoder(label));
  } catch {
    return /^(?:utf-?(?:7|32)|(?:cp|ibm)-?\d{3,4}|iso-?8859-?1[0-6]|euc-?\w+|sjis[\w-]*|macroman|pass|auto)$/i.test(
      label,
    );
  }
}

export const ENCODING: ValueRule = {
  doubt: (text) => (isEncoding(text) ? undefined : { message: 'is no encoding', hint: 'write one such as UTF-8' }),
};

export const CONTENT_TYPE: ValueRule = {
  doubt(text, around) {
    const [whole, charset] = /^[\w.+-]+\/[\w.+-]+\s*(?:;\s*charset\s*=\s*"?([\w-]+)"?\s*)?(?:;.*)?$/i.exec(text) ?? [];
    if (!whole) return { message: 'is no content type', hint: 'write one such as "text/html; charset=UTF-8"' };
    return charset ? ENCODING.doubt?.(charset, around) : undefined;
  },
};

export const ADDRESS = matching(
  /^[^@<>]*[^\s@<>]@[^\s@,;<>]+$|^[^@]*<[^\s@]+@[^\s@]+>$|^[^\s@]+@[^\s@]+(?:\s*,\s*[^\s@]+@[^\s@]+)+$/,
  'is no mail address',
  'write one such as shop@example.com',
);

/** A mailbox is an address, or a map with one. */
export const mailbox: Row = { value: ADDRESS, rows: { email: { value: ADDRESS, also: 'address mail' }, name: {} } };

/** Zend passes over a name that the cache manager lacks, and then caches nothing. */
export const CACHE_NAME: ValueRule = {
  doubt(text, { keysAt }) {
    const names = keysAt('resources.cachemanager');
    if (names.length === 0 || [...names, 'default', 'page', 'pagetag'].includes(text)) return undefined;
    return {
      message: 'names no cache of cachemanager',
      hint: didYouMean(text, names) ?? `it has: ${names.join(', ')}`,
    };
  },
};

export const LOCALE = without(/^en[-_]UK\b/i, 'has a region that does not exist', 'the United Kingdom is GB: en_GB');

function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en-US', { timeZone }));
  } catch {
    return false;
  }
}

export const TIME_ZONE: ValueRule = {
  doubt: (text) =>
    isTimeZone(text)
      ? undefined
      : {
          message: 'is no time zone, and is ignored',
          hint: didYouMean(text, Intl.supportedValuesOf('timeZone')) ?? 'write one such as Europe/Berlin or UTC',
        },
};
