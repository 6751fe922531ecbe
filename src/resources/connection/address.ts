// Takes a URL, a `host:port` or a socket's path apart into parameters.
import { decoded, withoutBrackets } from '../../text/url.js';
import { ABOUT_TLS, AGAINST_TLS, type Parameter } from './parameters.js';

/** Each scheme that an address may have implies these parameters. */
export type Schemes = Readonly<Record<string, object>>;

/** A slip such as `?db=1?tls=true` or `#tls` must not hide a wish for TLS. */
const BEFORE_TLS = /[?;#](?=(?:tls|ssl|secure|requiretls|starttls)[\w.-]*(?:[=&]|$))/gi;

function queryOf({ search, hash }: URL): [string, string][] {
  const [query = ''] = `${search}${hash}`.replace(BEFORE_TLS, '&').split('#');
  // `?tls` with no value is a switch, where `?tls=` is not set.
  const switched = (pair: string): string =>
    !pair.includes('=') && ABOUT_TLS.test(pair) && !AGAINST_TLS.test(pair) ? `${pair}=true` : pair;
  return [...new URLSearchParams(query.split('&').map(switched).join('&'))];
}

function partsOfHost(text: string): object {
  if (text.startsWith('/')) return { path: text };
  const [, host = text, port] = /^([^:]+|\[.+\])(?::(\d+))?$/.exec(text) ?? [];
  return { host: withoutBrackets(host), port };
}

function partsOfUrl(url: URL): object {
  const path = decoded(url.pathname);
  const login = { username: decoded(url.username), password: decoded(url.password) };
  if (url.protocol.endsWith('unix:')) return { path, ...login };
  return {
    host: withoutBrackets(url.hostname),
    ...(url.port && { port: url.port }),
    database: path.slice(1),
    ...login,
  };
}

/** Returns `undefined` for a URL that cannot be read. */
export function partsOfAddress({ name, value, option }: Parameter, schemes: Schemes): Parameter[] | undefined {
  const inAddress = (parts: object): Parameter[] =>
    Object.entries(parts).flatMap(([name, value]) => (value ? { name, value, option, source: 'address' } : []));
  const text = String(value).trim();
  if (name !== 'url' && !text.includes('://')) return inAddress(partsOfHost(text));
  if (!URL.canParse(text) || !text.includes(':/')) return undefined;
  const url = new URL(text);
  const scheme = url.protocol.slice(0, -1);
  if (!Object.hasOwn(schemes, scheme)) return undefined;
  const inQuery = queryOf(url).map(([name, value]): Parameter => ({ name, value, option, source: 'query' }));
  return [...inAddress({ ...schemes[scheme], ...partsOfUrl(url) }), ...inQuery];
}
