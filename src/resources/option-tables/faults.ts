// Words what a table finds, so that each kind of finding has one code, one severity and one text.
import type { OptionFault } from '../../contract/definition.js';

export const OR_YOUR_OWN = 'or ignore this if the key is your own';
export const REMOVABLE = 'it can be removed';

export function warning(code: string, message: string, hint: string): OptionFault {
  return { severity: 'warning', code, message, hint };
}

export function withoutEffect(why: string, hint?: string): OptionFault {
  return { severity: 'notice', code: 'no-effect', message: `has no effect: ${why}`, hint };
}

export function notSupported(hint: string): OptionFault {
  return warning('unsupported', 'is not supported, and is ignored', hint);
}

/** The message does not quote the value, since that may be a secret. */
export function unreadable(expected: string): OptionFault {
  return warning('invalid-option', 'cannot be read', `write ${expected}`);
}

/** A database has its own words for three of these faults. */
export function unreadableByDatabase(expected: string): OptionFault {
  return { ...unreadable(expected), message: 'cannot have this value' };
}

export function inDatabaseWords(fault: OptionFault): OptionFault {
  if (fault.code === 'no-effect') return { ...fault, hint: undefined };
  return fault.code === 'unsupported' ? { ...fault, message: 'is not supported' } : fault;
}

/** Names the part that is at fault, where an option holds several, as a URL does. */
export function labelled(
  { label, isPartOfUrl }: { label?: string; isPartOfUrl?: boolean },
  fault: OptionFault,
): OptionFault {
  return label ? { ...fault, message: `${label} ${fault.message}`, facts: { isPartOfUrl } } : fault;
}
