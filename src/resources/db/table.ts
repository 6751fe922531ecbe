import { didYouMean } from '../../text/spelling.js';
import {
  findRow,
  namesOf,
  noEffect,
  type Row,
  type Rows,
  type Surroundings,
  type ValueRule,
} from '../option-tables/row.js';
import { CACHE_NAME, FLAG, firstOf, flag, without } from '../option-tables/value-rules.js';
import { always, unlessZendHas } from '../option-tables/zend-rules.js';
import { TABLES, TLS_TABLES } from './parameters.js';
import { ADAPTERS } from './url.js';

const notZends = unlessZendHas(
  'Db2 Mysqli Oracle Sqlsrv Pdo_Ibm Pdo_Mssql Pdo_Mysql Pdo_Oci Pdo_Pgsql Pdo_Sqlite',
  'adapterNamespace',
);

const engineOf = ({ near }: Surroundings): string | undefined => ADAPTERS.find(near('adapter'));

const MYSQL_CHARSETS =
  `armscii8 ascii big5 binary cp1250 cp1251 cp1256 cp1257 cp850 cp852 cp866 cp932 dec8 eucjpms euckr
  gb18030 gb2312 gbk geostd8 greek hebrew hp8 keybcs2 koi8r koi8u latin1 latin2 latin5 latin7 macce macroman sjis swe7
  tis620 ucs2 ujis utf16 utf16le utf32 utf8 utf-8 utf8mb3 utf8mb4`.split(/\s+/);

const charset: Row = {
  also: 'encoding characterSet',
  doubtInZend: (text, around) =>
    engineOf(around) === 'mysql' && /^utf-8$/i.test(text)
      ? { message: 'is passed on by Zend as it is, and MySQL has no such name', hint: 'write utf8mb4' }
      : undefined,
  value: {
    doubt(text, around) {
      // A collation begins with its character set.
      const name = text.toLowerCase().replace(/_\w+$/, '');
      if (engineOf(around) !== 'mysql' || MYSQL_CHARSETS.includes(name)) return undefined;
      return { message: 'is no character set of MySQL', hint: didYouMean(name, MYSQL_CHARSETS) ?? 'write utf8mb4' };
    },
  },
};

const login = (also: string): Row => ({
  also,
  isNeededByZend: (around) =>
    /^(?:mysql|postgres)$/.test(engineOf(around) ?? '') && around.near('dbname') !== undefined,
});

const tls: Row = { isOpen: true, rows: { 'ca cert key rejectUnauthorized': {} } };
const profiler: Row = {
  rows: { enabled: {}, 'class instance': noEffect('queries go to the resource log') },
};

const USUAL_PORTS: Readonly<Record<string, string>> = { mysql: '3306', postgres: '5432' };

const NOT_MEMORY = 'names a file, and no database in memory';

const URL_VALUE: ValueRule = firstOf(
  without(/^(?:sqlite3?|file):(?:\/\/)?(?::memory|memory:?)(?:\?|$)/i, NOT_MEMORY, 'write sqlite::memory:'),
  without(
    /^[\w:]+\/\/[^/?]*\/[^?@]*[&;]\w+=[^@]*$/,
    'has a parameter in the name of its database',
    'begin the parameters with ?',
  ),
  without(
    /^(?!sqlite|file)[\w:]+\/\/[^/?]*\/\d{2,5}\/[^@]*$/i,
    'has its port in the name of its database',
    'write host:port/name',
  ),
  without(
    /[/:@](?:<[a-z][\w -]*>|\[[A-Z]+[-_][A-Z_-]+\]|\{\{[^{}]+\}\})(?:[/:@?]|$)/i,
    'holds a placeholder that nothing has filled',
    'write the value, or ${NAME} for a variable',
  ),
);

const PARAMS: Rows = {
  url: { also: 'dsn', value: URL_VALUE },
  dbname: {
    also: 'database db name databaseName file filename path',
    value: firstOf(
      without(/^(?::memory|memory:)$/i, NOT_MEMORY, 'write :memory:'),
      without(
        /^(?:(?:mysql|pgsql|sqlite):|(?:postgres(?:ql)?|mariadb):\/\/)/i,
        'is a whole address',
        'write only the name, or set url in its place',
      ),
    ),
    failsZend: (text) => text === undefined,
  },
  host: {
    also: 'hostname server address',
    doubtInZend: (text, around) =>
      engineOf(around) === 'postgres' && /^[^:/]+:\d+$/.test(text)
        ? { message: "holds a port, which PHP's driver takes for part of the name", hint: 'set port beside it' }
        : undefined,
    value: without(
      /^\w+:\/\/|^[^/]*[\s@]|^\d+$/,
      'is no name of a host',
      'write only the name, or set url in its place',
    ),
  },
  port: {
    value: {
      doubt(text, around) {
        const usual = USUAL_PORTS[engineOf(around) ?? ''];
        if (!usual || text === usual || !Object.values(USUAL_PORTS).includes(text)) return undefined;
        return { message: 'is the usual port of another kind of server', hint: `this one's is ${usual}` };
      },
    },
  },
  'unix_socket poolSize connectTimeoutMs connect_timeout connectTimeout driver_options': {},
  username: login('user login uid'),
  password: login('pass secret'),
  charset,
  'ssl tls': tls,
  profiler,
};

// SQLite's table includes the names of both servers.
const parameters = { names: namesOf(TABLES.sqlite), has: (key: string) => findRow(TABLES.sqlite, key) !== undefined };

const adapter: Row = { also: 'driver type engine dialect client', value: ADAPTERS.rule };
const params: Row = { also: 'parameters config connection', rows: PARAMS, parameters, isExactInZend: true };
const defaultMetadataCache = noEffect('the columns of tables are not read', { value: CACHE_NAME });

const CONNECTION: Rows = {
  url: { value: URL_VALUE },
  lazy: {},
  profiler,
  retry: { rows: { attempts: { also: 'retries tries count' }, delayMs: { also: 'delay' }, maxDelayMs: {} } },
};

export const db: Row = {
  also: 'database',
  rows: {
    // Without an adapter, Zend starts with no database.
    adapter: { ...adapter, failsZend: (text, around) => text !== undefined && notZends(text, around) },
    params: { ...params, failsZend: always },
    ...CONNECTION,
    isDefaultTableAdapter: noEffect('there is no Zend_Db_Table', { value: FLAG, also: 'default' }),
    defaultMetadataCache,
  },
  // A wish for encryption is honoured wherever it stands.
  parameters: { names: [], has: (key) => [TLS_TABLES.postgres, TLS_TABLES.mysql].some((table) => findRow(table, key)) },
  explain: (keys) =>
    keys.some((key) => /^adapter$/i.test(key))
      ? {
          why: 'db is one connection, and multidb has several',
          hint: 'write resources.multidb.NAME.adapter',
          meant: 'adapter',
        }
      : undefined,
};

export const multidb: Row = {
  also: 'databases dbs',
  isExactInZend: true,
  rows: { defaultMetadataCache },
  named: {
    parameters,
    rows: {
      adapter: { ...adapter, failsZend: notZends },
      ...PARAMS,
      params,
      ...CONNECTION,
      'default isDefaultTableAdapter': flag,
    },
  },
};
