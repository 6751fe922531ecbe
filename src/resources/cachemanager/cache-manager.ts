import type { Parts } from '../parts.js';
import type { Cache } from './cache.js';

export class CacheManager {
  readonly #caches: Parts<Cache>;

  /** @internal */
  constructor(caches: Parts<Cache>) {
    this.#caches = caches;
  }

  /** Without a name, the cache called `default`, or else the first. */
  getCache(name?: string): Cache {
    return this.#caches.get(name ?? (this.hasCache('default') ? 'default' : this.getNames()[0]));
  }

  hasCache(name: string): boolean {
    return this.#caches.find(name) !== undefined;
  }

  getNames(): string[] {
    return this.#caches.names();
  }
}
