// What libpq, node-postgres, mysql2, PDO, Zend_Db, Prisma and JDBC call the parameters of a connection, and what each
// does here.
import { notSupported, withoutEffect } from '../option-tables/faults.js';
import { gives, kind, sets, TEXT } from '../option-tables/kinds.js';
import { alike, noEffect, type Row, type Rows, unsupported } from '../option-tables/row.js';
import { bare, DIGITS, digitsUpTo, either, oneOf, PADDED_SWITCH, WHOLE_SECONDS } from './kinds.js';
import type { Engine, Settings } from './settings.js';
import { MYSQL_TLS, POSTGRES_TLS, TLS } from './tls-parameters.js';

const ofPhp = noEffect('it is a setting of PHP');
const ofValues = unsupported('values have the same types on every database; convert them in the query or afterwards');
const UTF8 = 'utf8 utf8mb4 unicode';

const ZEND: Rows<Settings> = {
  driver_options: kind("a key below it for each of PDO's options", () => undefined),
  'persistent adapterNamespace pdoType caseFolding autoQuoteIdentifiers allowSerialization autoReconnectOnUnserialize':
    ofPhp,
  'fetchMode default_fetch_mode errmode emulate_prepares stringify_fetches statement_class case oracle_nulls prefetch':
    ofPhp,
};

/** Both Prisma and node-postgres take 0 for no limit. */
const WAITS: Rows<Settings> = {
  pool_timeout: oneOf({ 0: { poolTimeoutMs: 0 } }, sets('poolTimeoutMs', WHOLE_SECONDS)),
  connectionTimeoutMillis: oneOf({ 0: {} }, sets('connectionTimeoutMillis', DIGITS)),
};

const SERVER: Rows<Settings> = {
  ...ZEND,
  ...WAITS,
  host: gives(TEXT, (host) => (host.startsWith('/') ? { unix_socket: host } : { host })),
  port: sets('port', digitsUpTo(65_535)),
  'unix_socket socket socketPath': sets('unix_socket', TEXT),
  username: sets('username', TEXT),
  password: sets('password', TEXT),
  dbname: sets('dbname', TEXT),
  'poolSize max connection_limit maxPoolSize': sets('poolSize', DIGITS),
  connectTimeoutMs: sets('connectTimeoutMs', DIGITS),
  'connect_timeout timeout loginTimeout': sets('connectTimeoutMs', WHOLE_SECONDS),
  'socket_timeout query_timeout read_timeout': unsupported(
    'have the server limit the time of a statement, or give the script a --timeout',
  ),
  'min minPoolSize maxIdle idleTimeout idleTimeoutMillis maxUses maxLifetimeSeconds allowExitOnIdle queueLimit waitForConnections max_connection_lifetime max_idle_connection_lifetime autoReconnect gracefulEnd':
    noEffect('the pool opens and replaces connections by itself, up to poolSize'),
  'keepalives keepalives_idle keepalives_interval keepalives_count tcp_user_timeout tcpKeepAlive tcpNoDelay keepAlive enableKeepAlive keepAliveInitialDelay keepAliveInitialDelayMillis':
    noEffect('TCP keep-alive is always on'),
  'statement_cache_size maxPreparedStatements prepareThreshold cachePrepStmts prepStmtCacheSize prepStmtCacheSqlLimit useServerPrepStmts rewriteBatchedStatements reWriteBatchedInserts pgbouncer':
    noEffect('no prepared statement is kept'),
  autocommit: oneOf({ 'true on 1': {} }, unsupported('use db.transaction()')),
  'connectionString uri': unsupported('write url'),
  'stream Promise': unsupported('write a plugin that replaces this resource'),
};

function duration(key: 'statement_timeout' | 'lock_timeout' | 'idle_in_transaction_session_timeout'): Row<Settings> {
  return kind('milliseconds, or a time such as 30s', (text) => {
    if (text === 'false') return {};
    return /^\d+ ?(?:ms|s|min|h|d)?$/.test(text) ? { [key]: text } : undefined;
  });
}

const POSTGRES: Rows<Settings> = {
  ...SERVER,
  hostaddr: sets('hostaddr', TEXT),
  options: sets('options', TEXT),
  application_name: sets('application_name', TEXT),
  fallback_application_name: sets('fallback_application_name', TEXT),
  'search_path currentSchema': sets('search_path', TEXT),
  // Prisma writes `public` into every URL, and a pooler refuses a connection that brings settings.
  schema: gives(TEXT, (text) =>
    text === 'public'
      ? { fault: withoutEffect("public is on the server's own search_path") }
      : { search_path: `"${text.replaceAll('"', '""')}"` },
  ),
  statement_timeout: duration('statement_timeout'),
  lock_timeout: duration('lock_timeout'),
  idle_in_transaction_session_timeout: duration('idle_in_transaction_session_timeout'),
  'client_encoding charset encoding': oneOf({ [UTF8]: {} }, noEffect('the server converts all text to UTF-8')),
  'init_command use_buffered_query': noEffect("it is MySQL's"),
  timezone: unsupported('write options=-c TimeZone=UTC'),
  'target_session_attrs targetServerType': oneOf({ any: {} }, unsupported('name the one server that is meant')),
  'load_balance_hosts loadBalanceHosts': noEffect('there is one host'),
  'service servicefile passfile': unsupported('write its values here; a password may come from ${file:PATH}'),
  'require_auth requirepeer krbsrvname gsslib gssdelegation scram_client_key scram_server_key scramMaxIterations oauth_issuer oauth_client_id oauth_client_secret oauth_scope':
    unsupported("the login is by password or certificate, as the server's pg_hba.conf asks"),
  'min_protocol_version max_protocol_version': noEffect('the protocol is 3.0'),
  'replication pipeline': unsupported('use the package pg itself for this'),
  readOnly: either({ fault: notSupported('write options=-c default_transaction_read_only=on') }),
  'binary types stringtype': ofValues,
};

/** In a URL's query, a plus sign stands for a blank. */
const OFFSET = kind('Z, local or an offset such as +02:00', (text) =>
  /^[ +-](?:0\d|1[0-4]):[0-5]\d$/.test(text) ? text.replace(' ', '+') : undefined,
);

const MYSQL: Rows<Settings> = {
  ...SERVER,
  connectTimeout: sets('connectTimeoutMs', DIGITS),
  charset: sets('charset', TEXT),
  'characterEncoding useUnicode': oneOf({ [`${UTF8} true yes`]: {} }, unsupported('write charset')),
  'collation connectionCollation charsetNumber': unsupported('give the name of the collation as charset'),
  'timezone serverTimezone connectionTimeZone': oneOf(
    { 'Z UTC GMT Etc/UTC': { timezone: 'Z' }, local: { timezone: 'local' } },
    sets('timezone', OFFSET),
  ),
  'init_command initSql': sets('initCommand', TEXT),
  'compress useCompression': sets('compress', PADDED_SWITCH),
  'multipleStatements multi_statements allowMultiQueries': sets('multipleStatements', PADDED_SWITCH),
  allowPublicKeyRetrieval: sets('allowPublicKeyRetrieval', PADDED_SWITCH),
  enableCleartextPlugin: sets('enableCleartextPlugin', PADDED_SWITCH),
  flags: gives(TEXT, (text) => ({
    ...(/(?<![\w-])SSL\b/i.test(text) && { need: 'require' }),
    fault: notSupported('write ssl, compress or multipleStatements'),
  })),
  sessionVariables: unsupported('set them in the init command: driver_options.1002'),
  'use_buffered_query direct_query max_buffer_size': ofPhp,
  'found_rows ignore_space supportBigNumbers': oneOf({ 'true on 1': {} }, unsupported('it is always on')),
  'dateStrings decimalNumbers bigNumberStrings jsonStrings typeCast rowsAsArray nestTables stringifyObjects zeroDateTimeBehavior tinyInt1isBit':
    ofValues,
  'namedPlaceholders queryFormat noBackslashEscapes': unsupported('Kysely writes the placeholders'),
  'local_infile local_infile_directory allowLoadLocalInfile infileStreamFactory': unsupported('insert the rows'),
  'read_default_file read_default_group': unsupported('write its values here'),
  'insecureAuth authPlugins authSwitchHandler password1 password2 password3 passwordSha1 server_public_key':
    unsupported('log in with username and password'),
  'localAddress isServer pool pipelining resetOnRelease maxAllowedPacket disableEval connectAttributes': unsupported(
    'use the package mysql2 itself for this',
  ),
  'debug trace': noEffect('profiler = on logs the queries'),
};

const SQLITE: Rows<Settings> = {
  ...ZEND,
  ...WAITS,
  dbname: sets('dbname', TEXT),
  mode: oneOf({ ro: { mode: 'ro' }, rw: { mode: 'rw' }, rwc: { mode: 'rwc' }, memory: { mode: 'memory' } }),
  cache: noEffect('each database has one connection'),
  'immutable nolock psow vfs modeof': unsupported('remove it; mode=ro opens a file only to read'),
  'sqlite2 sqlite3 dsnprefix': ofPhp,
};

/** Separators count only where they tell two apart: MySQL's `connect_timeout` is in seconds, and `connectTimeout` not. */
const tableOf = (rows: Rows<Settings>): Row<Settings> => ({ rows, spellings: [alike(bare)] });

/** These parameters may ask for encryption, so a fault in one cannot be passed over. */
export const TLS_TABLES: Readonly<Record<Engine, Row<Settings>>> = {
  postgres: tableOf({ ...TLS, ...POSTGRES_TLS }),
  mysql: tableOf({ ...TLS, ...MYSQL_TLS }),
  sqlite: tableOf({ 'key hexkey textkey cipher': unsupported('SQLite cannot encrypt its file; encrypt the disk') }),
};

const postgres = { ...POSTGRES, ...TLS_TABLES.postgres.rows };
const mysql = { ...MYSQL, ...TLS_TABLES.mysql.rows };
/** A section for development often inherits the params of a server. */
const namesOfServers = Object.keys({ ...mysql, ...postgres }).join(' ');

export const TABLES: Readonly<Record<Engine, Row<Settings>>> = {
  postgres: tableOf(postgres),
  mysql: tableOf(mysql),
  sqlite: tableOf({ ...SQLITE, ...TLS_TABLES.sqlite.rows, [namesOfServers]: noEffect('SQLite has no server') }),
};

/** PDO's constants, with the numbers that they have where PHP uses mysqlnd. */
const PDO_NUMBERS: Readonly<Record<string, string>> = {
  0: 'autocommit',
  1: 'prefetch',
  2: 'timeout',
  3: 'errmode',
  8: 'case',
  11: 'oracle_nulls',
  12: 'persistent',
  13: 'statement_class',
  17: 'stringify_fetches',
  19: 'default_fetch_mode',
  20: 'emulate_prepares',
  1000: 'use_buffered_query',
  1001: 'local_infile',
  1002: 'init_command',
  1003: 'compress',
  1004: 'direct_query',
  1005: 'found_rows',
  1006: 'ignore_space',
  1007: 'ssl_key',
  1008: 'ssl_cert',
  1009: 'ssl_ca',
  1010: 'ssl_capath',
  1011: 'ssl_cipher',
  1013: 'multi_statements',
  1014: 'ssl_verify_server_cert',
  1015: 'local_infile_directory',
};

/** The parameter that a key of `driver_options` stands for: a number, or a constant of PDO or mysqli. */
export function nameOfDriverOption(key: string): string {
  if (/^\d+$/.test(key)) return PDO_NUMBERS[key] ?? key;
  return /INIT_COMMAND$/i.test(key) ? 'init_command' : key.replace(/^.*?(?:ATTR|MYSQLI(?:_OPT)?)_/i, '');
}
