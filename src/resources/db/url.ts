import { sep } from 'node:path';
import { withoutBrackets } from '../../text/url.js';
import { Choices } from '../choices.js';
import type { Engine } from './settings.js';
import { unfold, type Written } from './written.js';

export const ADAPTERS = new Choices<Engine>('adapter', /^zenddbadapter/, {
  sqlite: 'sqlite',
  postgres: 'postgres',
  mysql: 'mysql',
  mariadb: 'mysql',
  sqlite3: 'sqlite',
  postgresql: 'postgres',
  pgsql: 'postgres',
  pg: 'postgres',
  mysqli: 'mysql',
  pdo_sqlite: 'sqlite',
  pdo_pgsql: 'postgres',
  pdo_mysql: 'mysql',
});

export interface ParsedUrl {
  readonly engine: Engine;
  /** Of two that set the same, the earlier holds. */
  readonly written: readonly Written[];
  /** Of SQLite: all that follows the scheme, with its query and its escapes. */
  readonly literal?: string;
}

/** A `%` that begins no escape of UTF-8 stands for itself. */
const decoded = (part: string): string =>
  part.replace(/(?:%[\da-f]{2})+/gi, (escapes) => {
    const text = Buffer.from(escapes.replaceAll('%', ''), 'hex').toString();
    return text.includes('\uFFFD') ? escapes : text;
  });

/** A slip such as `?a=1?sslmode=require` or `#sslmode=require` must not hide a wish for TLS. */
const BEFORE_TLS = /[?;#](?=(?:ssl|tls|usessl|requiressl)[\w-]*=)/gi;

function queryOf(search: string, option: readonly string[]): Written[] {
  // `?ssl` with no value is a switch, where `?ssl=` is not set.
  const pairs = new URLSearchParams(search.replace(/(?<=^|&)(?:ssl|tls|usessl|requiressl)(?=&|$)/gi, '$&=true'));
  return [...pairs].flatMap(([name, value]) => {
    // What follows an unescaped & or ? in a password looks like a parameter too.
    const label = value && /^[\w.;-]{1,40}$/.test(name) ? `the parameter ${name}` : 'a parameter';
    return unfold({
      name: name.replace(/^(?:ssl|tls)\[(\w+)\]$/i, 'ssl.$1'),
      value,
      option,
      label,
      isPartOfUrl: true,
      place: 'query',
    });
  });
}

/** A URL has a slash before the letter of a drive, which Windows would take for the root of the current one. */
const fileAt = (urlPath: string): string =>
  sep === '\\' ? decoded(urlPath).replace(/^\/(?=[a-z]:)/i, '') : decoded(urlPath);

const IN_QUERY: Readonly<Record<string, string>> = { user: 'username', database: 'dbname', db: 'dbname' };

export function parseUrl(url: string, option: readonly string[]): ParsedUrl | undefined {
  const [, scheme, rest = ''] = /^(?:jdbc:)?(\w+):(.*)$/is.exec(url.trim()) ?? [];
  const engine = scheme?.toLowerCase() === 'file' ? 'sqlite' : ADAPTERS.find(scheme);
  const address = (parts: Record<string, string>): Written[] =>
    Object.entries(parts).map(([name, value]) => ({
      name,
      value,
      option,
      label: `its ${name}`,
      isPartOfUrl: true,
      place: 'address',
    }));
  if (engine === 'sqlite') {
    const literal = rest.replace(/^\/\//, '');
    const [path = '', ...query] = rest.replace(/^\/\/(?:localhost(?=\/))?/, '').split('?');
    return { engine, literal, written: [...address({ dbname: fileAt(path) }), ...queryOf(query.join('&'), option)] };
  }
  // libpq lets a URL with a socket in its query leave the host out.
  const whole = `db:${rest.replace(/^(\/\/[^/]*@)\//, '$1localhost/')}`;
  if (!engine || !rest.startsWith('//') || !URL.canParse(whole)) return undefined;
  const { hostname, port, username, password, pathname, search, hash } = new URL(whole);
  const tail = `${search.slice(1)}${hash}`.replace(BEFORE_TLS, '&').replace(/#[^&]*/, '&#=#');
  const query = queryOf(tail, option).map((written) => ({
    ...written,
    name: Object.hasOwn(IN_QUERY, written.name.toLowerCase())
      ? (IN_QUERY[written.name.toLowerCase()] as string)
      : written.name,
  }));
  const login = address({
    username: decoded(username),
    password: decoded(password),
    dbname: decoded(pathname.slice(1)),
  });
  return {
    engine,
    written: [...login, ...query, ...address({ host: decoded(withoutBrackets(hostname)), port })],
  };
}
