import { type RawBuilder, sql } from 'kysely';

/** `key` is a SHA-256 hash. */
interface LockQueries {
  /** Gives one row whose `taken` is truthy if this connection now holds the lock. */
  tryLock(key: Buffer): RawBuilder<{ taken: unknown }>;
  unlock(key: Buffer): RawBuilder<unknown>;
}

const idOf = (key: Buffer): string => String(key.readBigInt64BE());

/** A name is the server's, not one database's, and has at most 64 characters. */
const nameOf = (key: Buffer): string => `bootwright.${key.toString('hex', 0, 24)}`;

export const LOCK_QUERIES: Readonly<Record<'postgres' | 'mysql', LockQueries>> = {
  postgres: {
    // The keep-alives free the lock of a host that has vanished within a minute, not within the default two hours.
    tryLock: (key) => sql`
      select pg_try_advisory_lock(${idOf(key)}) as taken, set_config('tcp_keepalives_idle', '30', false),
        set_config('tcp_keepalives_interval', '10', false), set_config('tcp_keepalives_count', '3', false)`,
    unlock: (key) => sql`select pg_advisory_unlock(${idOf(key)})`,
  },
  mysql: {
    tryLock: (key) => sql`select get_lock(${nameOf(key)}, 0) as taken`,
    unlock: (key) => sql`select release_lock(${nameOf(key)})`,
  },
};
