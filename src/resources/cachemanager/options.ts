import * as z from 'zod/mini';
import type { CheckContext } from '../../contract/definition.js';
import { Choices } from '../choices.js';
import { type OuterLevel, reportMisplacedTls } from '../connection/misplaced-tls.js';
import { flag, namedIn, option, text, whole } from '../fields.js';
import { BACKEND_FIELDS, type Backend, readBackend, SERVER_FIELDS } from './backend.js';

const lifetime = option(
  z.union([z.number().check(z.gte(0)), z.null(), z.literal(false)]),
  'Seconds that an entry lives; 0, null or false for ever. Default: 3600.',
);
const prefix = option(
  text.check(z.regex(/^[\w.:-]*$/, 'may hold only letters, digits and _ . : -')),
  'Keeps the keys apart from those of other applications.',
);
const SERVER = {
  ...SERVER_FIELDS,
  host: option(text, 'Default: localhost. It may start with tls://, or be the path of a socket.'),
  port: option(whole.check(z.lte(65_535)), 'Default: 6379 or 11211.'),
  username: option(text, 'The user.'),
  password: option(text, 'The password.'),
};
const server = z.looseObject(SERVER);

export const schema = z.looseObject({
  lifetime,
  prefix,
  frontend: z.optional(
    z.looseObject({
      name: option(text, 'Every frontend acts as Core.'),
      options: z.optional(
        z.looseObject({
          lifetime,
          cache_id_prefix: prefix,
          caching: option(flag, 'Off, nothing is stored. Default: on.'),
        }),
      ),
    }),
  ),
  backend: z.optional(
    z.looseObject({
      name: option(text, 'Memory, File, Redis or Memcached. Default: File if there is a cache_dir, or else Memory.'),
      options: z.optional(
        z.looseObject({
          ...BACKEND_FIELDS,
          cache_dir: option(text, 'File: the folder. Default: APPLICATION_PATH/../data/cache.'),
          file_name_prefix: option(z.unknown(), 'File: keeps the entries apart from those of other applications.'),
          cache_file_perm: option(z.unknown(), 'File: the permissions of an entry, such as 0640.'),
          url: option(text, 'Redis: redis:// or rediss://, in place of host and port.'),
          ...SERVER,
          server: option(text, 'The same as host.'),
          tls: option(
            z.unknown(),
            'On, or a map with ca, cert, key and so on: encrypts, and verifies the certificate.',
          ),
          connectTimeout: option(z.unknown(), 'Milliseconds to connect. Default: 10000 at the start, later 3000.'),
          commandTimeout: option(z.unknown(), 'Milliseconds that the server may take to answer. Default: 3000.'),
          database: option(whole, 'Redis: the number of the database.'),
          servers: option(
            z.union([z.array(server), z.catchall(z.object(SERVER), z.union([server, text, z.number(), flag]))]),
            'Memcached: one or several servers, each with a host and a port.',
          ),
        }),
      ),
    }),
  ),
});

export type CacheOptions = z.output<typeof schema>;

export const BACKENDS = new Choices('backend', /^(?:zend|cm)cachebackend/, {
  Memory: 'memory',
  File: 'file',
  Redis: 'redis',
  Memcached: 'memcached',
  Apc: 'memory',
  Apcu: 'memory',
  Libmemcached: 'memcached',
  BlackHole: 'none',
} as const);

function kindOf({ backend }: CacheOptions): Backend['kind'] {
  return BACKENDS.find(backend?.name || (backend?.options?.cache_dir ? 'File' : 'Memory')) ?? 'none';
}

export function backendOf(options: CacheOptions): Backend {
  return readBackend(options.frontend?.options?.caching === false ? 'none' : kindOf(options), options.backend?.options);
}

/** What sets a cache's keys apart. A module's own cache of the same name is another cache: `blog.pages`. */
export function namespaceOf(resource: string, options: CacheOptions): string {
  const prefix = options.prefix ?? options.frontend?.options?.cache_id_prefix ?? '';
  return prefix + resource.toLowerCase().replace('cachemanager.', '').replace(':', '.');
}

/** Memory and files have nothing to encrypt. */
function checkLevels(report: CheckContext['report'], levels: OuterLevel[], home: string, caches: CacheOptions[]): void {
  const servers = caches.map(backendOf).flatMap((backend) => ('servers' in backend ? backend.servers : []));
  const mayBePlain = servers.some(({ isEncrypted, settings }) => !isEncrypted && settings.tls !== false);
  if (servers.length > 0) reportMisplacedTls(report, levels, { home, mayBePlain });
}

export function checkManagerLevel({ options, report }: CheckContext<object>): void {
  // To the schema, `tls.ca` is an option of a cache called `tls`.
  const caches = namedIn<CacheOptions>(options).filter(([, cache]) =>
    Object.keys(schema.shape).some((key) => cache[key] !== undefined),
  );
  const level = { options, path: [], known: caches.map(([name]) => name) };
  checkLevels(
    report,
    [level],
    'NAME.backend.options',
    caches.map(([, cache]) => cache),
  );
}

export function checkCache(context: CheckContext<CacheOptions>): void {
  const { options, report } = context;
  const { backend, frontend } = options;
  const isKnown = !backend?.name || BACKENDS.check(context, 'backend.name', backend.name);
  if (isKnown && frontend?.options?.caching !== false) readBackend(kindOf(options), backend?.options, report);
  const levels = [
    { options, path: [], known: ['backend', 'frontend'] },
    { options: backend, path: ['backend'], known: ['options'] },
    { options: frontend, path: ['frontend'], known: [] },
  ];
  checkLevels(report, levels, 'backend.options', [options]);
  const address = (['url', 'host', 'server', 'servers'] as const).find((key) => backend?.options?.[key]);
  if (address && !backend?.name) {
    const [message, hint] = ['is not set, so no server is used', 'set it to Redis or Memcached'];
    report('backend.name', { severity: 'warning', code: 'missing-option', message, hint });
  }
  if (frontend?.name && !/core$/i.test(frontend.name)) {
    const [message, hint] = ['this frontend exists only in PHP, and acts as Core', 'use get, set and remember'];
    report('frontend.name', { severity: 'notice', code: 'php-only', message, hint });
  }
}
