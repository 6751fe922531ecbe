import * as z from 'zod/mini';
import type { CheckContext } from '../../contract/definition.js';
import { Choices } from '../choices.js';
import { flag, option, port, text, whole } from '../fields.js';

const lifetime = option(
  z.union([z.number().check(z.gte(0)), z.null(), z.literal(false)]),
  'Seconds that an entry lives; 0, null or false for ever. Default: 3600.',
);
const prefix = option(
  text.check(z.regex(/^[\w.:-]*$/, 'may hold only letters, digits and _ . : -')),
  'Keeps the keys apart from those of other applications.',
);
const SERVER = { host: option(text, 'Default: localhost.'), port: option(port, 'Default: 6379 or 11211.') };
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
          cache_dir: option(text, 'File: the folder. Default: APPLICATION_PATH/../data/cache.'),
          url: option(text, 'Redis: redis:// or rediss://, in place of host and port.'),
          ...SERVER,
          server: option(text, 'The same as host.'),
          username: option(text, 'Redis: the user.'),
          password: option(text, 'Redis: the password.'),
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
export type BackendOptions = NonNullable<NonNullable<CacheOptions['backend']>['options']>;

const BACKENDS = new Choices('backend', /^(?:zend|cm)cachebackend/, {
  Memory: 'memory',
  File: 'file',
  Redis: 'redis',
  Memcached: 'memcached',
  Apc: 'memory',
  Apcu: 'memory',
  Libmemcached: 'memcached',
  BlackHole: 'none',
} as const);

export function backendOf({ backend, frontend }: CacheOptions): ReturnType<typeof BACKENDS.find> {
  if (frontend?.options?.caching === false) return 'none';
  return BACKENDS.find(backend?.name || (backend?.options?.cache_dir ? 'File' : 'Memory'));
}

export function checkCache(context: CheckContext<CacheOptions>): void {
  const { backend, frontend } = context.options;
  if (backend?.name) BACKENDS.check(context, 'backend.name', backend.name);
  const url = backend?.options?.url;
  if (url && backendOf(context.options) === 'redis' && !(/^rediss?:\/\//.test(url) && URL.canParse(url))) {
    const [message, hint] = ['is not the URL of a Redis server', 'write redis://host:6379/0'];
    context.report('backend.options.url', { code: 'invalid-option', message, hint });
  }
  if (frontend?.name && !/core$/i.test(frontend.name)) {
    const [message, hint] = ['this frontend exists only in PHP, and acts as Core', 'use get, set and remember'];
    context.report('frontend.name', { severity: 'notice', code: 'php-only', message, hint });
  }
}
