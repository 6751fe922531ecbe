import type { LogEvent } from 'kysely';
import type { OptionsContext } from '../../contract/definition.js';
import { codeOf } from '../../values/kinds.js';
import type { Log } from '../log/levels.js';

/** A quoted name, which stays, or a text written into the SQL, which is a value too. */
const QUOTED = /"[^"]*"|`[^`]*`|'(?:[^'\\]|\\.|'')*'|'.*/gs;

/** It looks the log up at each query and is no dependant of it, since the log may itself write to this database. */
export function createProfiler({ app, name }: OptionsContext): (event: LogEvent) => Promise<void> {
  let starting: Promise<unknown> | undefined;
  return async (event) => {
    // Only once: a log that is gone later has been shut down, and must stay so.
    starting ??= app.resource('log').catch(() => {});
    await starting;
    if (!app.hasResource('log')) return;
    const sql = event.query.sql.replace(QUOTED, (quoted) => (quoted.startsWith("'") ? '?' : quoted));
    const durationMs = Number(event.queryDurationMillis.toFixed(2));
    // The message of a failed query often quotes a value.
    const failure = event.level === 'error' && { failed: codeOf(event.error) };
    (app.getResource('log') as Partial<Log> | undefined)?.debug?.({ db: name, durationMs, ...failure }, sql);
  };
}
