import type { ResourceContext } from '../../contract/definition.js';
import { missingLibrary } from '../missing-library.js';
import type { Backend } from './backend.js';
import { type Cache, type CacheClass, cacheClassOf } from './cache.js';
import { openFileStore } from './file-store.js';
import { memoryStore } from './memory-store.js';
import { backendOf, type CacheOptions, namespaceOf } from './options.js';
import type { Store } from './store.js';

let cacheClass: CacheClass | undefined;

async function loadCacheClass(backend: Backend): Promise<CacheClass> {
  if (cacheClass) return cacheClass;
  const drivers = backend.kind === 'redis' ? ['@keyv/redis'] : [];
  const { Keyv } = await import('keyv').catch(missingLibrary('keyv', drivers));
  cacheClass ??= cacheClassOf(Keyv);
  return cacheClass;
}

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
  const backend = backendOf(options);
  const KeyvCache = await loadCacheClass(backend);
  const store = await openStore(namespaceOf(name, options), backend, context);
  return new KeyvCache(store, seconds ? seconds * 1000 : undefined);
}
