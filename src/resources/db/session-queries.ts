import { STALL_MS } from './patience.js';
import type { Target } from './target.js';

/** What a server calls one of its sessions. */
export interface Identity {
  readonly id: number;
  /** Tells servers apart, since one address may lead to several. */
  readonly server: string;
  /** As the server calls it, whatever the config or a pooler does. Empty if none is selected. */
  readonly database: string;
  /** The server's time when it was asked. A session with this id that began later is another. */
  readonly knownAt: number;
  /** Whether the server sees this very socket, so that no pooler can stand between. */
  readonly isDirect: boolean;
}

/** How one session looks at the others, and ends them. */
export interface SessionQueries {
  /** One row of `id`, `server`, `db`, `known_at` and `ports`. */
  readonly identify: string;
  /** Does nothing, but is answered with the state of the transaction, which an error is not. */
  readonly askStatus: string;
  /** Sheds a default role, which may neither see nor end the sessions of its own login. */
  readonly useLoginRole?: string;
  /** One row whose `Value` is the seconds since the server started. */
  readonly uptime: string;
  /**
   * A row of `is_working` for the session, or without one for each other session of this user. One that waits for its
   * client is not working. With `quietSeconds`, a session that has begun a statement since is left out.
   */
  activity(session?: Identity, quietSeconds?: number): string;
  terminate(id: number): string;
  /** The `id` of each session that keeps the session `id` waiting, and has long been idle. MySQL ends such a wait itself. */
  idleBlockers?(id: number): string;
  /** The codes of errors at which the server may roll the whole transaction back, and then commits each statement. */
  readonly endsTransaction?: RegExp;
}

const postgres: SessionQueries = {
  identify: `select pg_backend_pid() as id, extract(epoch from pg_postmaster_start_time())::text as server,
    current_database() as db,
    extract(epoch from clock_timestamp())::text as known_at, inet_client_port() || ' ' || inet_server_port() as ports`,
  askStatus: ';',
  useLoginRole: 'set role none',
  uptime: 'select extract(epoch from now() - pg_postmaster_start_time())::text as "Value"',
  activity: (session, quietSeconds) => `
    select (state like 'idle%' or wait_event_type = 'Client') is not true as is_working
    from pg_stat_activity where pid <> pg_backend_pid() and usename = session_user
    ${session ? `and pid = ${session.id} and (backend_start > to_timestamp(${session.knownAt})) is not true` : ''}
    ${quietSeconds === undefined ? '' : `and (query_start > now() - interval '${quietSeconds.toFixed(3)} s') is not true`}`,
  terminate: (id) => `select pg_terminate_backend(${id})`,
  idleBlockers: (id) => `
    select pid as id from pg_stat_activity where pid = any(pg_blocking_pids(${id}))
    and state like 'idle in%' and state_change < now() - interval '${STALL_MS} ms'`,
};

const mysql: SessionQueries = {
  identify: `select connection_id() as id, concat_ws(' ', @@hostname, @@port, @@server_id) as server,
    database() as db, 0 as known_at`,
  askStatus: 'do 0',
  uptime: `show global status like 'Uptime'`,
  activity: (session) => `
    select command <> 'Sleep' and coalesce(state, '') not in ('Writing to net', 'Sending to client') as is_working
    from information_schema.processlist where id <> connection_id() ${session ? `and id = ${session.id}` : ''}`,
  terminate: (id) => `kill ${id}`,
  endsTransaction: /^ER_(?:LOCK_DEADLOCK|LOCK_TABLE_FULL|LOCK_WAIT_TIMEOUT|CHECKREAD)$/,
};

export const sessionQueriesOf = ({ engine }: Pick<Target, 'engine'>): SessionQueries =>
  engine === 'postgres' ? postgres : mysql;
