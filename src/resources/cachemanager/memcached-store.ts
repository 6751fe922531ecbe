import { createHash, randomUUID } from 'node:crypto';
import type { ResourceContext } from '../../contract/definition.js';
import type { Server } from './backend.js';
import { Link, socketOptionsOf } from './link.js';
import { connectMemcached, type Memcached } from './memcached-client.js';
import type { Store } from './store.js';

/** Memcached reads a longer lifetime as a date. */
const LONGEST_SECONDS = 30 * 86_400;

function linkTo(server: Server, context: ResourceContext): Link<Memcached> {
  const socket = socketOptionsOf(server, context);
  // Hosted services hand over their login in these variables.
  const fromEnv = (name: string): string | undefined =>
    process.env[`MEMCACHIER_${name}`] || process.env[`MEMCACHE_${name}`];
  const { username = fromEnv('USERNAME'), password = fromEnv('PASSWORD') } = server.settings;
  return new Link('Memcached', server, context, async (life) => {
    const send = await connectMemcached(socket, server.isEncrypted, life);
    if (username && password) await send('login', 'PLAIN', `\0${username}\0${password}`);
    return send;
  });
}

export async function openStore(
  namespace: string,
  servers: readonly Server[],
  context: ResourceContext,
): Promise<Store> {
  const links = servers.map((server) => linkTo(server, context));
  // Which server holds a key is a part of what is stored: another hash would lose the entries that are there.
  const linkOf = (id: string): Link<Memcached> =>
    links[
      Math.abs([...id].reduce((hash, char) => (31 * hash + char.charCodeAt(0)) | 0, 0)) % links.length
    ] as Link<Memcached>;
  const call: Memcached = (command, id, ...rest) => linkOf(id).call((send) => send(command, id, ...rest));
  const hashed = (...parts: string[]): string =>
    createHash('sha256')
      .update([namespace, ...parts].join('\0'))
      .digest('base64url');

  // Keys cannot be listed. Each holds the cache's generation instead, and `clear` begins a new one.
  const generationKey = hashed();
  async function keyOf(key: string): Promise<string> {
    let generation = await call('get', generationKey);
    if (!generation) {
      const fresh = randomUUID();
      await call('add', generationKey, fresh);
      // If it is gone again, a `clear` came between, and this call counts as made before it.
      generation = (await call('get', generationKey)) ?? fresh;
    }
    return hashed(generation, key);
  }

  await linkOf(generationKey).start((send) => send('get', generationKey));
  return {
    get: async (key) => call('get', await keyOf(key)),
    async set(key, value, ttlMs = 0) {
      // Its clock ticks in whole seconds. Keyv knows the exact expiry, so late is better than early.
      const seconds = ttlMs && Math.max(Math.ceil(ttlMs / 1000), 0) + 1;
      const id = await keyOf(key);
      await linkOf(id).call((send) =>
        send('set', id, value, seconds > LONGEST_SECONDS ? 0 : seconds).catch(async (error: unknown) => {
          // The value that a refused one was to replace is out of date, and not every server drops it.
          await send('delete', id);
          throw error;
        }),
      );
    },
    delete: async (key) => (await call('delete', await keyOf(key))) !== undefined,
    clear: async () => void (await call('delete', generationKey)),
    async disconnect() {
      for (const link of links) link.close();
    },
  };
}
