import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { faultAt, type Place } from './source.js';

export const MAX_FILE_BYTES = 16 * 1024 * 1024;
export const MAX_DEPTH = 64;
export const MAX_INCLUDES = 1000;
/** Both keep the stack from overflowing: placeholders within each other, and a chain of `${config:…}`. */
export const MAX_PLACEHOLDER_DEPTH = 1000;
export const MAX_REFERENCE_DEPTH = 250;
/** What one text may join from other keys, each of which could double the one before. */
export const MAX_COPIED_TEXT = 1024 * 1024;
/** What placeholders or aliases may give in all, as budget.ts counts it. */
export const MAX_COPIED_SIZE = 64 * 1024 * 1024;

export function overLimit(place: Place | undefined, message: string, hint: string): Diagnostic {
  return faultAt(place, { severity: 'error', code: 'limit-exceeded', message, hint });
}

export function tooDeep(place: Place): Diagnostic {
  return overLimit(place, `nesting is over the limit of ${MAX_DEPTH} levels`, 'flatten these keys');
}
