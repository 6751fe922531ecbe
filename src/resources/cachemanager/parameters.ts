// What each backend makes of the parameters that Zend's backends, Cm_Cache_Backend_Redis, node-redis and ioredis document.
import type { Schemes } from '../connection/address.js';
import { connectionTable, MS, PORT, SECONDS, WHOLE } from '../connection/table.js';
import { TLS_ROWS, type TlsSettings } from '../connection/tls.js';
import { kind, SWITCH, sets, TEXT } from '../option-tables/kinds.js';
import { type Kind, noEffect, type Row, type Rows, unsupported } from '../option-tables/row.js';

export interface ServerSettings extends TlsSettings {
  host: string;
  port: number;
  /** The path is that of a Unix socket. */
  path: string;
  family: number;
  localAddress: string;
  username: string;
  password: string;
  connectMs: number;
  answerMs: number;
  database: number;
  clientName: string;
  disableClientInfo: boolean;
}

export interface FileSettings {
  folder: string;
  prefix: string;
  mode: number;
}

export const DEFAULT_FOLDER = '../data/cache';

const SECURE = { tls: true };
const PORT_6379 = { port: 6379 };
const STREAMS: Schemes = { tcp: {}, unix: {}, tls: SECURE, ssl: SECURE };
export const SCHEMES: Readonly<Record<'redis' | 'memcached', Schemes>> = {
  redis: { ...STREAMS, redis: PORT_6379, rediss: { ...PORT_6379, ...SECURE }, 'redis+unix': {} },
  memcached: { ...STREAMS, memcached: {}, memcache: {} },
};

const FAMILY = kind('4, 6 or 0', (text) => (/^(?:IPv)?[046]$/i.test(text) ? Number(text.at(-1)) : undefined));
const CLIENT_NAME = kind('a name in ASCII, without blanks', (text) => /^[!-~]+$/.exec(text)?.[0]);

const SERVER: Rows<ServerSettings> = {
  host: sets('host', TEXT),
  port: sets('port', PORT),
  path: sets('path', TEXT),
  family: sets('family', FAMILY),
  localAddress: sets('localAddress', TEXT),
  'username user': sets('username', TEXT),
  password: sets('password', TEXT),
  'connectTimeout connectTimeoutMs': sets('connectMs', MS),
  'timeout connect_timeout socket_connect_timeout': sets('connectMs', SECONDS),
  'commandTimeout commandOptions.timeout socketTimeout': sets('answerMs', MS),
  'read_timeout socket_timeout': sets('answerMs', SECONDS),
  'tls ssl tls.enabled secure requireTLS': sets('tls', SWITCH),
  ...TLS_ROWS,
  'persistent lazyConnect': noEffect('a cache connects at its start, and keeps its connection'),
  'noDelay keepAlive keepAliveInitialDelay pingInterval': noEffect('a connection that gives no answer is replaced'),
  'connect_retries retry_interval reconnectStrategy retryStrategy reconnectOnError maxRetriesPerRequest enableOfflineQueue disableOfflineQueue autoResendUnfulfilledCommands commandsQueueMaxLength':
    noEffect('no call is repeated, and the next one connects again'),
  'compression compress_data compress_tags compress_threshold compression_lib': noEffect('nothing is compressed'),
};

export const REDIS = connectionTable<ServerSettings>({
  ...SERVER,
  'database db': sets('database', WHOLE),
  'name connectionName client_name': sets('clientName', CLIENT_NAME),
  disableClientInfo: sets('disableClientInfo', SWITCH),
  'force_standalone use_lua lua_max_c_stack notMatchingTags sunion_chunk_size remove_chunk_size automatic_cleaning_factor preload_keys':
    noEffect('it tunes the PHP backend'),
  'RESP protocol clientInfoTag readonly enableReadyCheck maxLoadingRetryTime autoResubscribe stringNumbers monitor enableAutoPipelining autoPipeliningIgnoredCommands showFriendlyErrorStack disconnectTimeout clientSideCache emitInvalidate maintNotifications maintEndpointType maintRelaxedCommandTimeout maintRelaxedSocketTimeout':
    noEffect('a cache sends plain commands, and no program sees its client'),
  'keyPrefix namespace': unsupported("set the cache's prefix"),
  'lifetimelimit auto_expire_lifetime auto_expire_pattern auto_expire_refresh_on_load':
    unsupported("set the cache's lifetime"),
  credentialsProvider: unsupported('set username and password'),
  'servers cluster rootNodes sentinel sentinels sentinelRootNodes sentinel_master sentinel_master_set sentinel_master_verify sentinelUsername sentinelPassword role natMap load_from_slave load_from_slaves master_write_only retry_reads_on_master slave_select_callable sentinel_primary sentinel_primary_verify load_from_replica':
    unsupported('name the one server that takes reads and writes'),
});

export const MEMCACHED = connectionTable<ServerSettings>({
  ...SERVER,
  weight: noEffect('keys are spread evenly over the servers'),
  'compatibility client status failure_callback': noEffect('it tunes the PHP extension'),
});

/** A number is the mode itself, as `0o640` in code gives it, unless its digits can only have been meant as octal. */
function modeOf(value: unknown): number {
  if (typeof value === 'number' && value <= 0o777 && /^(?!4[04]{2})\d+$/.test(String(value))) return value;
  return Number.parseInt(/^(?:0o?)?([0-7]{3})$/.exec(String(value))?.[1] ?? '', 8);
}

/** A real umask, such as 0022, would give entries that their owner cannot read. */
const MODE: Kind<number> = {
  expected: 'permissions in octal that let the owner read, such as 0640',
  read: (value) => (modeOf(value) & 0o400 ? modeOf(value) : undefined),
};

export const FILE = connectionTable<FileSettings>({
  cache_dir: sets('folder', TEXT),
  file_name_prefix: sets('prefix', TEXT),
  'cache_file_perm cache_file_umask file_mode': sets('mode', MODE),
  file_locking: noEffect('an entry is written beside its place and renamed'),
  'read_control read_control_type metadatas_array_max_size': noEffect('each entry holds its own checksum and expiry'),
  'hashed_directory_level hashed_directory_perm hashed_directory_umask directory_mode': noEffect(
    'all entries lie in the one folder',
  ),
});

/** This table only tells whether some backend knows a name. */
export const ANY_BACKEND: Row = connectionTable<unknown>({ ...REDIS.rows, ...MEMCACHED.rows, ...FILE.rows });
