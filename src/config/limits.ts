import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { faultAt, type Place } from './source.js';

export const MAX_FILE_BYTES = 16 * 1024 * 1024;
export const MAX_DEPTH = 64;
export const MAX_INCLUDES = 1000;
/** How many values the aliases of one YAML file may stand for. */
export const MAX_ALIASED_VALUES = 200_000;

export function overLimit(place: Place | undefined, message: string, hint: string): Diagnostic {
  return faultAt(place, { severity: 'error', code: 'limit-exceeded', message, hint });
}

export function tooDeep(place: Place): Diagnostic {
  return overLimit(place, `nesting is over the limit of ${MAX_DEPTH} levels`, 'flatten these keys');
}
