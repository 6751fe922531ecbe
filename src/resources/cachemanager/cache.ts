import { randomUUID } from 'node:crypto';
import { Keyv, type KeyvStoreAdapter } from 'keyv';
import type { Store } from './store.js';

/** A Keyv that can also `remember`. If its backend fails, it emits `error`: a read is a miss and a write gives `false`. */
export class Cache extends Keyv<unknown> {
  readonly #store: Store;
  readonly #computing = new Map<string, Promise<unknown>>();
  readonly #writing = new Set<Promise<unknown>>();

  /** @internal */
  constructor(store: Store, ttl: number | undefined) {
    // Keyv tells of a write that failed, but of a read only in `has`.
    const get = (key: string): Promise<unknown> =>
      store.get(key).catch((error: unknown) => {
        this.emit('error', error);
        if (this.throwOnErrors) throw error;
      });
    // Each store keeps its keys apart itself: Keyv's prefix would make `a` and `name:a` one key.
    super({ store: { ...store, get } as KeyvStoreAdapter, ttl, useKeyPrefix: false });
    this.#store = store;
    const { deserialize } = this;
    this.deserialize = async (text) => {
      try {
        return await deserialize?.(text);
      } catch (cause) {
        this.emit('error', new Error('an entry of the cache is not JSON', { cause }));
        return undefined;
      }
    };
  }

  #track<Result>(writing: Promise<Result>): Promise<Result> {
    this.#writing.add(writing);
    return writing.finally(() => this.#writing.delete(writing));
  }

  override set<Value = unknown>(key: string, value: Value, ttlMs?: number): Promise<boolean> {
    return this.#track(super.set(key, value, ttlMs === Infinity ? 0 : ttlMs));
  }

  override delete(key: string | string[]): Promise<boolean> {
    return this.#track(super.delete(key));
  }

  override deleteMany(keys: string[]): Promise<boolean> {
    return this.#track(super.deleteMany(keys));
  }

  /** Drops the entries of this cache alone. */
  override clear(): Promise<void> {
    return this.#track(super.clear());
  }

  /** Waits for the writes that are under way. From then on, nothing connects. */
  override async disconnect(): Promise<void> {
    await Promise.allSettled(this.#writing);
    await super.disconnect();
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
