import type { OptionsContext } from '../../contract/definition.js';
import { Cache } from './cache.js';
import { openFileStore } from './file-store.js';
import { openMemcachedStore } from './memcached-store.js';
import { memoryStore } from './memory-store.js';
import { backendOf, type CacheOptions } from './options.js';
import { openRedisStore } from './redis-store.js';
import type { OpenStore } from './store.js';

const STORES = {
  memory: async () => memoryStore(true),
  none: async () => memoryStore(false),
  file: openFileStore,
  redis: openRedisStore,
  memcached: openMemcachedStore,
} satisfies Record<string, OpenStore>;

export async function openCache(context: OptionsContext<CacheOptions>): Promise<Cache> {
  const { name, options } = context;
  const zend = options.frontend?.options;
  const [seconds = 3600] = [options.lifetime, zend?.lifetime].filter((given) => given !== undefined);
  // A module's own cache of the same name is another cache: `blog.pages`.
  const namespace =
    (options.prefix ?? zend?.cache_id_prefix ?? '') + name.toLowerCase().replace('cachemanager.', '').replace(':', '.');
  const open: OpenStore = STORES[backendOf(options) ?? 'memory'];
  return new Cache(
    await open(namespace, options.backend?.options ?? {}, context),
    seconds ? seconds * 1000 : undefined,
  );
}
