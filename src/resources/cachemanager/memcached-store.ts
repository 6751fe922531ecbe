import { createHash, randomUUID } from 'node:crypto';
import { namedIn } from '../fields.js';
import { addressOf, connectionError, missingDriver } from '../servers.js';
import type { BackendOptions } from './options.js';
import { answered, type OpenStore } from './store.js';

/** Memcached reads a longer lifetime as a date. */
const LONGEST_SECONDS = 30 * 86_400;

function addressesOf({ servers, host, server, port }: BackendOptions): string[] {
  const single = servers ?? { host: host || server, port };
  const several = Array.isArray(single) ? single : namedIn<BackendOptions>(single).map(([, one]) => one);
  return ((several.length > 0 ? several : [single]) as BackendOptions[]).map((one) =>
    addressOf(one.host || 'localhost', one.port ?? 11_211),
  );
}

export const openMemcachedStore: OpenStore = async (namespace, options, context) => {
  const { default: KeyvMemcache } = await import('@keyv/memcache').catch(missingDriver('@keyv/memcache'));
  const addresses = addressesOf(options).join(',');
  const settings = { retries: 1, timeout: 2, logger: { log() {} } };
  // The adapter's own methods trim keys, and its `clear` empties the whole server, so its client is used bare.
  const { client } = new KeyvMemcache(addresses, settings as never);
  const hashed = (...parts: string[]): string =>
    createHash('sha256')
      .update([namespace, ...parts].join('\0'))
      .digest('base64url');

  // Keys cannot be listed. Each holds the cache's generation instead, and `clear` begins a new one.
  const generationKey = hashed();
  async function keyOf(key: string): Promise<string> {
    let generation = (await client.get(generationKey)).value?.toString();
    if (!generation) {
      await client.add(generationKey, randomUUID(), { expires: 0 });
      generation = String((await client.get(generationKey)).value);
    }
    return hashed(generation, key);
  }

  await answered(keyOf('')).catch((cause: unknown) => {
    client.close();
    const option = ['backend', 'options', options.servers ? 'servers' : 'host'];
    const hint = 'check the address and that the server is up';
    throw connectionError(context, { server: `Memcached at ${addresses}`, option, hint, cause });
  });
  return {
    get: async (key) => (await answered(keyOf(key).then((id) => client.get(id)))).value?.toString(),
    async set(key, value, ttlMs = 0) {
      // Its clock ticks in whole seconds. Keyv knows the exact expiry, so late is better than early.
      const seconds = ttlMs && Math.ceil(ttlMs / 1000) + 1;
      const expires = seconds > LONGEST_SECONDS ? 0 : seconds;
      return answered(keyOf(key).then((id) => client.set(id, value, { expires })));
    },
    delete: (key) => answered(keyOf(key).then((id) => client.delete(id))),
    clear: async () => void (await answered(client.delete(generationKey))),
    disconnect: async () => client.close(),
  };
};
