// What libpq, node-postgres, mysql2, PDO, Zend_Db, Prisma and JDBC call the parameters of a connection, and what each
// does here. Each key holds names, between blanks, that mean the same.
import {
  asFlag,
  asNumber,
  asText,
  bare,
  type Engine,
  either,
  invalid,
  noEffect,
  oneOf,
  type Rule,
  unsupported,
} from './settings.js';
import { MYSQL_TLS, POSTGRES_TLS, TLS } from './tls-parameters.js';

type Rules = Readonly<Record<string, Rule>>;

const ofPhp = noEffect('it is a setting of PHP');
const ofValues = unsupported('values have the same types on every database; convert them in the query or afterwards');
const inSeconds = asNumber('connectTimeoutMs', 1000);
const UTF8 = 'utf8 utf8mb4 unicode';

const ZEND: Rules = {
  driver_options: () => invalid("a key below it for each of PDO's options"),
  'persistent adapterNamespace pdoType caseFolding autoQuoteIdentifiers allowSerialization autoReconnectOnUnserialize':
    ofPhp,
  'fetchMode default_fetch_mode errmode emulate_prepares stringify_fetches statement_class case oracle_nulls prefetch':
    ofPhp,
};

/** Both Prisma and node-postgres take 0 for no limit. */
const WAITS: Rules = {
  pool_timeout: oneOf({ 0: { poolTimeoutMs: 0 } }, asNumber('poolTimeoutMs', 1000)),
  connectionTimeoutMillis: oneOf({ 0: {} }, asNumber('connectionTimeoutMillis')),
};

const SERVER: Rules = {
  ...ZEND,
  ...WAITS,
  host: (text) => (text.startsWith('/') ? { unix_socket: text } : { host: text }),
  port: asNumber('port', 1, 65_535),
  'unix_socket socket socketPath': asText('unix_socket'),
  username: asText('username'),
  password: asText('password'),
  dbname: asText('dbname'),
  'poolSize max connection_limit maxPoolSize': asNumber('poolSize'),
  connectTimeoutMs: asNumber('connectTimeoutMs'),
  'connect_timeout timeout loginTimeout': inSeconds,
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

const duration =
  (key: 'statement_timeout' | 'lock_timeout' | 'idle_in_transaction_session_timeout'): Rule =>
  (text) => {
    if (text === 'false') return {};
    return /^\d+ ?(?:ms|s|min|h|d)?$/.test(text) ? { [key]: text } : invalid('milliseconds, or a time such as 30s');
  };

const POSTGRES: Rules = {
  ...SERVER,
  hostaddr: asText('hostaddr'),
  options: asText('options'),
  application_name: asText('application_name'),
  fallback_application_name: asText('fallback_application_name'),
  'search_path currentSchema': asText('search_path'),
  // Prisma writes `public` into every URL, and a pooler refuses a connection that brings settings.
  schema: (text) =>
    text === 'public'
      ? noEffect("public is on the server's own search_path")(text)
      : { search_path: `"${text.replaceAll('"', '""')}"` },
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
  readOnly: either(unsupported('write options=-c default_transaction_read_only=on')),
  'binary types stringtype': ofValues,
};

const MYSQL: Rules = {
  ...SERVER,
  connectTimeout: asNumber('connectTimeoutMs'),
  charset: asText('charset'),
  'characterEncoding useUnicode': oneOf({ [`${UTF8} true yes`]: {} }, unsupported('write charset')),
  'collation connectionCollation charsetNumber': unsupported('give the name of the collation as charset'),
  'timezone serverTimezone connectionTimeZone': (text) =>
    // In a URL's query, a plus sign stands for a blank.
    /^[ +-](?:0\d|1[0-4]):[0-5]\d$/.test(text)
      ? { timezone: text.replace(' ', '+') }
      : oneOf({ 'Z UTC GMT Etc/UTC': { timezone: 'Z' }, local: { timezone: 'local' } }, () =>
          invalid('Z, local or an offset such as +02:00'),
        )(text),
  'init_command initSql': asText('initCommand'),
  'compress useCompression': asFlag('compress'),
  'multipleStatements multi_statements allowMultiQueries': asFlag('multipleStatements'),
  allowPublicKeyRetrieval: asFlag('allowPublicKeyRetrieval'),
  enableCleartextPlugin: asFlag('enableCleartextPlugin'),
  flags: (text) => ({
    ...(/(?<![\w-])SSL\b/i.test(text) && { need: 'require' }),
    ...unsupported('write ssl, compress or multipleStatements')(text),
  }),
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

const SQLITE: Rules = {
  ...ZEND,
  ...WAITS,
  dbname: asText('dbname'),
  mode: oneOf({ ro: { mode: 'ro' }, rw: { mode: 'rw' }, rwc: { mode: 'rwc' }, memory: { mode: 'memory' } }),
  cache: noEffect('each database has one connection'),
  'immutable nolock psow vfs modeof': unsupported('remove it; mode=ro opens a file only to read'),
  'sqlite2 sqlite3 dsnprefix': ofPhp,
};

export interface Parameter {
  readonly name: string;
  readonly rule: Rule;
  /** Whether it may ask for encryption, so that it cannot be passed over. */
  readonly encrypts: boolean;
}

const listOf = (rules: Rules, encrypts: boolean): Parameter[] =>
  Object.entries(rules).flatMap(([names, rule]) => names.split(' ').map((name) => ({ name, rule, encrypts })));

const ofServers = noEffect('SQLite has no server');

export function parametersOf(engine: Engine): Parameter[] {
  if (engine === 'postgres') return [...listOf(POSTGRES, false), ...listOf({ ...TLS, ...POSTGRES_TLS }, true)];
  if (engine === 'mysql') return [...listOf(MYSQL, false), ...listOf({ ...TLS, ...MYSQL_TLS }, true)];
  // A section for development often inherits the params of a server.
  const inherited = [...parametersOf('mysql'), ...parametersOf('postgres')];
  return [
    ...listOf(SQLITE, false),
    ...listOf({ 'key hexkey textkey cipher': unsupported('SQLite cannot encrypt its file; encrypt the disk') }, true),
    ...inherited.map(({ name }) => ({ name, rule: ofServers, encrypts: false })),
  ];
}

/** Separators count only where they tell two apart: MySQL's `connect_timeout` is in seconds, and `connectTimeout` not. */
export function findParameter(parameters: readonly Parameter[], written: string): Parameter | undefined {
  const [lower, wanted] = [written.toLowerCase(), bare(written)];
  return (
    parameters.find(({ name }) => name.toLowerCase() === lower) ?? parameters.find(({ name }) => bare(name) === wanted)
  );
}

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
