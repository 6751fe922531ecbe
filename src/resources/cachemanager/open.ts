import type { ResourceContext } from '../../contract/definition.js';
import type { Backend } from './backend.js';
import { Cache } from './cache.js';
import { openFileStore } from './file-store.js';
import { memoryStore } from './memory-store.js';
import { backendOf, type CacheOptions, namespaceOf } from './options.js';
import type { Store } from './store.js';

async function openStore(namespace: string, backend: Backend, context: ResourceContext): Promise<Store> {
  if (backend.kind === 'file') return openFileStore(namespace, backend, context);
  if (!('servers' in backend)) return memoryStore(backend.kind === 'memory');
  const { openStore } = await (backend.kind === 'redis' ? import('./redis-store.js') : import('./memcached-store.js'));
  return openStore(namespace, backend.servers, context);
}

export async function openCache(context: ResourceContext<CacheOptions>): Promise<Cache> {
  const { name, options } = context;
  const [seconds = 3600] = [options.lifetime, options.frontend?.options?.lifetime].filter(
    (given) => given !== undefined,
  );
  const store = await openStore(namespaceOf(name, options), backendOf(options), context);
  return new Cache(store, seconds ? seconds * 1000 : undefined);
}
