import type { Severity } from '../../diagnostics/diagnostic.js';

const MILDEST_FIRST: readonly Severity[] = ['notice', 'warning', 'error'];

export const rankOf = (severity: Severity): number => MILDEST_FIRST.indexOf(severity);

export const worseOf = (a: Severity, b: Severity): Severity => (rankOf(b) > rankOf(a) ? b : a);

export const allWorseThan = (severity: Severity): Severity[] => MILDEST_FIRST.slice(rankOf(severity) + 1);
