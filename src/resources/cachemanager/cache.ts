import { randomUUID } from 'node:crypto';
import { Keyv, type KeyvStoreAdapter } from 'keyv';
import type { Store } from './store.js';

/** A Keyv that can also `remember`. If its backend fails, a read is a miss and a write gives `false`. */
export class Cache extends Keyv<unknown> {
  readonly #store: Store;
  readonly #computing = new Map<string, Promise<unknown>>();

  /** @internal */
  constructor(store: Store, ttl: number | undefined) {
    // Each store keeps its keys apart itself: Keyv's prefix would make `a` and `name:a` one key.
    super({ store: store as KeyvStoreAdapter, ttl, useKeyPrefix: false });
    this.#store = store;
    const { deserialize } = this;
    this.deserialize = async (text) => {
      try {
        return await deserialize?.(text);
      } catch {
        return undefined;
      }
    };
  }

  /** The value of `key`. If there is none, `compute` runs once for all who ask meanwhile, and its result is stored. */
  remember<Value>(key: string, compute: () => Value | PromiseLike<Value>, ttlMs?: number): Promise<Value> {
    const lookUp = async (): Promise<unknown> => {
      const known = await this.get(key);
      if (known !== undefined) return known;
      const value = await compute();
      if (value !== undefined) await this.set(key, value, ttlMs);
      return value;
    };
    const result = this.#computing.get(key) ?? lookUp().finally(() => this.#computing.delete(key));
    this.#computing.set(key, result);
    return result as Promise<Value>;
  }

  /** Throws unless the backend takes an entry. */
  async ping(): Promise<void> {
    const key = `ping-${randomUUID()}`;
    await this.#store.set(key, '{}', 10_000);
    await this.#store.delete(key);
  }
}
