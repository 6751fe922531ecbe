// What each backend makes of the parameters that Zend's backends, Cm_Cache_Backend_Redis, node-redis and ioredis document.
import {
  FLAG,
  honoured,
  type Kind,
  kind,
  MS,
  noEffect,
  PORT,
  type Row,
  type Schemes,
  SECONDS,
  TEXT,
  unsupported,
  WHOLE,
} from '../connection/parameters.js';
import { TLS_ROWS, type TlsSettings } from '../connection/tls.js';

export interface ServerSettings extends TlsSettings {
  host: string;
  port: number;
  /** Of a Unix socket. */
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

const [SECURE, PORT_6379] = [{ tls: true }, { port: 6379 }];
const STREAMS: Schemes = { tcp: {}, unix: {}, tls: SECURE, ssl: SECURE };
export const SCHEMES: Readonly<Record<'redis' | 'memcached', Schemes>> = {
  redis: { ...STREAMS, redis: PORT_6379, rediss: { ...PORT_6379, ...SECURE }, 'redis+unix': {} },
  memcached: { ...STREAMS, memcached: {}, memcache: {} },
};

const FAMILY = kind('4, 6 or 0', (text) => (/^(?:IPv)?[046]$/i.test(text) ? Number(text.at(-1)) : undefined));
const CLIENT_NAME = kind('a name in ASCII, without blanks', (text) => /^[!-~]+$/.exec(text)?.[0]);

const SERVER: readonly Row<ServerSettings>[] = [
  honoured('host', TEXT, 'host'),
  honoured('port', PORT, 'port'),
  honoured('path', TEXT, 'path'),
  honoured('family', FAMILY, 'family'),
  honoured('localAddress', TEXT, 'localAddress'),
  honoured('username user', TEXT, 'username'),
  honoured('password', TEXT, 'password'),
  honoured('connectTimeout connectTimeoutMs', MS, 'connectMs'),
  honoured('timeout connect_timeout socket_connect_timeout', SECONDS, 'connectMs'),
  honoured('commandTimeout commandOptions.timeout socketTimeout', MS, 'answerMs'),
  honoured('read_timeout socket_timeout', SECONDS, 'answerMs'),
  honoured('tls ssl tls.enabled secure requireTLS', FLAG, 'tls'),
  ...TLS_ROWS,
  noEffect('persistent lazyConnect', 'a cache connects at its start, and keeps its connection'),
  noEffect('noDelay keepAlive keepAliveInitialDelay pingInterval', 'a connection that gives no answer is replaced'),
  noEffect(
    'connect_retries retry_interval reconnectStrategy retryStrategy reconnectOnError maxRetriesPerRequest ' +
      'enableOfflineQueue disableOfflineQueue autoResendUnfulfilledCommands commandsQueueMaxLength',
    'no call is repeated, and the next one connects again',
  ),
  noEffect('compression compress_data compress_tags compress_threshold compression_lib', 'nothing is compressed'),
];

export const REDIS: readonly Row<ServerSettings>[] = [
  ...SERVER,
  honoured('database db', WHOLE, 'database'),
  honoured('name connectionName client_name', CLIENT_NAME, 'clientName'),
  honoured('disableClientInfo', FLAG, 'disableClientInfo'),
  noEffect(
    'force_standalone use_lua lua_max_c_stack notMatchingTags sunion_chunk_size remove_chunk_size ' +
      'automatic_cleaning_factor preload_keys',
    'it tunes the PHP backend',
  ),
  noEffect(
    'RESP protocol clientInfoTag readonly enableReadyCheck maxLoadingRetryTime autoResubscribe stringNumbers monitor ' +
      'enableAutoPipelining autoPipeliningIgnoredCommands showFriendlyErrorStack disconnectTimeout clientSideCache ' +
      'emitInvalidate maintNotifications maintEndpointType maintRelaxedCommandTimeout maintRelaxedSocketTimeout',
    'a cache sends plain commands, and no program sees its client',
  ),
  unsupported('keyPrefix namespace', "set the cache's prefix"),
  unsupported(
    'lifetimelimit auto_expire_lifetime auto_expire_pattern auto_expire_refresh_on_load',
    "set the cache's lifetime",
  ),
  unsupported('credentialsProvider', 'set username and password'),
  unsupported(
    'servers cluster rootNodes sentinel sentinels sentinelRootNodes sentinel_master sentinel_master_set sentinel_master_verify ' +
      'sentinelUsername sentinelPassword role natMap load_from_slave load_from_slaves master_write_only ' +
      'retry_reads_on_master slave_select_callable sentinel_primary sentinel_primary_verify load_from_replica',
    'name the one server that takes reads and writes',
  ),
];

export const MEMCACHED: readonly Row<ServerSettings>[] = [
  ...SERVER,
  noEffect('weight', 'keys are spread evenly over the servers'),
  noEffect('compatibility client status failure_callback', 'it tunes the PHP extension'),
];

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

export const FILE: readonly Row<FileSettings>[] = [
  honoured('cache_dir', TEXT, 'folder'),
  honoured('file_name_prefix', TEXT, 'prefix'),
  honoured('cache_file_perm cache_file_umask file_mode', MODE, 'mode'),
  noEffect('file_locking', 'an entry is written beside its place and renamed'),
  noEffect('read_control read_control_type metadatas_array_max_size', 'each entry holds its own checksum and expiry'),
  noEffect(
    'hashed_directory_level hashed_directory_perm hashed_directory_umask directory_mode',
    'all entries lie in the one folder',
  ),
];
