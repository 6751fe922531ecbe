import { randomUUID } from 'node:crypto';
import type { DeserializedData, Keyv, KeyvStoreAdapter } from 'keyv';
import { inCallOrder } from './call-order.js';
import type { Store } from './store.js';

/** A Keyv that can also `remember`. If its backend fails, it emits `error`: a read is a miss and a write gives `false`. */
export interface Cache extends Keyv<unknown> {
  /** Drops the entries of this cache alone. */
  clear(): Promise<void>;
  /** Waits for the writes that are under way. From then on, nothing connects. */
  disconnect(): Promise<void>;
  /**
   * The value of `key`. If there is none, `compute` runs once for all who ask meanwhile. Its result is stored, unless the
   * key has been set, deleted or cleared since.
   */
  remember<Value>(key: string, compute: () => Value | PromiseLike<Value>, ttlMs?: number): Promise<Value>;
  /** Throws unless the backend takes an entry. */
  ping(): Promise<void>;
}

/** @internal */
export type CacheClass = new (store: Store, ttl: number | undefined) => Cache;

/**
 * Keyv may not be installed, so the class that extends it is made once Keyv has been imported.
 * @internal
 */
export function cacheClassOf(Base: typeof Keyv): CacheClass {
  return class Cache extends Base<unknown> {
    readonly #store: Store;
    readonly #computing = new Map<string, Promise<unknown>>();
    readonly #writing = new Set<Promise<unknown>>();
    /** Resolves once each `set` so far has reached the store. */
    #serialized: Promise<unknown> = Promise.resolve();

    constructor(store: Store, ttl: number | undefined) {
      const ordered = inCallOrder(store);
      const afterSets = <Result>(call: () => Promise<Result>): Promise<Result> => this.#serialized.then(call);
      const adapter: Store = {
        ...ordered,
        // Keyv tells of a write that failed, but of a read only in `has`.
        get: (key) =>
          afterSets(() => ordered.get(key)).catch((error: unknown) => {
            this.emit('error', error);
            if (this.throwOnErrors) throw error;
          }),
        delete: (key) => afterSets(() => ordered.delete(key)),
        clear: () => afterSets(ordered.clear),
      };
      // Each store keeps its keys apart itself: Keyv's prefix would make `a` and `name:a` one key.
      super({ store: adapter as KeyvStoreAdapter, ttl, useKeyPrefix: false });
      this.#store = store;
      const { deserialize } = this;
      this.deserialize = async <Value>(text: string) => {
        try {
          const entry = await deserialize?.<Value>(text);
          // Keyv would delete an expired entry, and with it what a later call has set meanwhile. The stores drop them.
          return (entry?.expires ?? Infinity) > Date.now() ? entry : undefined;
        } catch (cause) {
          this.emit('error', new Error('an entry of the cache is not JSON', { cause }));
          return undefined;
        }
      };
    }

    /** Keyv awaits this between a `set` and its store, and no later call may overtake it there. */
    override serializeData<Value>(data: DeserializedData<Value>): Promise<string | DeserializedData<Value>> {
      const text = super.serializeData(data);
      const inTurn = Promise.allSettled([this.#serialized, text]).then(() => text);
      this.#serialized = inTurn.catch(() => {});
      return inTurn;
    }

    /** What `remember` is computing for `keys` is out of date from here on. */
    #track<Result>(keys: Iterable<string>, writing: Promise<Result>): Promise<Result> {
      for (const key of keys) this.#computing.delete(key);
      this.#writing.add(writing);
      return writing.finally(() => this.#writing.delete(writing));
    }

    override set<Value = unknown>(key: string, value: Value, ttlMs?: number): Promise<boolean> {
      return this.#track([key], super.set(key, value, ttlMs === Infinity ? 0 : ttlMs));
    }

    override delete(key: string | string[]): Promise<boolean> {
      return this.#track([key].flat(), super.delete(key));
    }

    override deleteMany(keys: string[]): Promise<boolean> {
      return this.#track(keys, super.deleteMany(keys));
    }

    override clear(): Promise<void> {
      return this.#track(this.#computing.keys(), super.clear());
    }

    override async disconnect(): Promise<void> {
      await Promise.allSettled(this.#writing);
      await super.disconnect();
    }

    remember<Value>(key: string, compute: () => Value | PromiseLike<Value>, ttlMs?: number): Promise<Value> {
      const isCurrent = (): boolean => this.#computing.get(key) === result;
      const lookUp = async (): Promise<unknown> => {
        const known = await this.get(key);
        if (known !== undefined) return known;
        const value = await compute();
        if (value !== undefined && isCurrent()) await this.set(key, value, ttlMs);
        return value;
      };
      const result: Promise<unknown> =
        this.#computing.get(key) ?? lookUp().finally(() => isCurrent() && this.#computing.delete(key));
      this.#computing.set(key, result);
      return result as Promise<Value>;
    }

    async ping(): Promise<void> {
      const key = `ping-${randomUUID()}`;
      await this.#store.set(key, '{}', 10_000);
      await this.#store.delete(key);
    }
  };
}
