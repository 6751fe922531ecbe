import type { Level, Logger } from 'pino';

/** Syslog's levels by priority, from 0 for `emerg`, each with its number on pino's scale. */
export const LEVELS = { emerg: 80, alert: 70, crit: 60, err: 50, warn: 40, notice: 35, info: 30, debug: 20 } as const;

/** Beside pino's own forms, each level takes Zend's: a message, and then its extras. */
export type Log = Logger<'emerg' | 'alert' | 'crit' | 'err' | 'notice'> &
  Record<keyof typeof LEVELS | Level, (message: string, ...extras: unknown[]) => void>;

export const LEVEL_NAMES = Object.keys(LEVELS);

const OTHER_NAMES = new Map([
  ['emergency', 'emerg'],
  ['critical', 'crit'],
  ['fatal', 'crit'],
  ['error', 'err'],
  ['warning', 'warn'],
  ['trace', 'debug'],
]);

/** From `4`, `warn`, `WARNING` or `Zend_Log::WARN`. */
export function priorityOf(written: string | number): number | undefined {
  const name = String(written)
    .trim()
    .toLowerCase()
    .replace(/^\\?zend_log::|^log_/, '');
  const priority = /^\d+$/.test(name) ? Number(name) : LEVEL_NAMES.indexOf(OTHER_NAMES.get(name) ?? name);
  return priority < 0 ? undefined : priority;
}

/** pino's `trace`, which lies below syslog's levels, counts as `debug`. */
export function priorityOfLevel(level: number): number {
  const priority = Object.values(LEVELS).findIndex((least) => level >= least);
  return priority < 0 ? LEVEL_NAMES.length - 1 : priority;
}

export function priorityName(priority: number): string {
  return (LEVEL_NAMES[priority] as string).toUpperCase();
}
