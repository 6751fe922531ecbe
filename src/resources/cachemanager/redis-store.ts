import type { ResourceContext } from '../../contract/definition.js';
import { missingDriver } from '../servers.js';
import type { Server } from './backend.js';
import { Link, socketOptionsOf } from './link.js';
import type { Store } from './store.js';

export async function openStore(
  namespace: string,
  servers: readonly Server[],
  context: ResourceContext,
): Promise<Store> {
  // The adapter connects again by itself and hides failures, so only its client is used.
  const { createClient } = await import('@keyv/redis').catch(missingDriver('@keyv/redis'));
  const server = servers[0] as Server;
  const { username, password, database, clientName: name, disableClientInfo } = server.settings;
  const socket = {
    ...socketOptionsOf(server, context),
    tls: server.isEncrypted,
    reconnectStrategy: false,
    connectTimeout: 0,
  };
  const link = new Link('Redis', server, context, async (life) => {
    const options = { username, password, database, name, disableClientInfo, disableOfflineQueue: true };
    // The signal reaches a socket that is still connecting, which `destroy` does not.
    const client = createClient({ ...options, socket: { ...socket, signal: life.signal } as object });
    client.on('error', (error) => life.abort(error));
    life.signal.addEventListener('abort', () => client.isOpen && client.destroy());
    return client.connect();
  });
  await link.start((client) => client.ping());

  const keyOf = (key: string): string => `${namespace}:${key}`;
  const scan = { MATCH: `${namespace.replace(/[*?[\]\\]/g, '\\$&')}:*`, COUNT: 1000, TYPE: 'string' };
  return {
    get: async (key) => (await link.call((client) => client.get(keyOf(key)))) ?? undefined,
    set: (key, value, ttlMs) =>
      link.call((client) => client.set(keyOf(key), value, ttlMs ? { PX: Math.max(Math.ceil(ttlMs), 1) } : {})),
    delete: async (key) => (await link.call((client) => client.unlink(keyOf(key)))) > 0,
    async clear() {
      let next = '0';
      do {
        const { cursor, keys } = await link.call((client) => client.scan(next, scan));
        if (keys.length > 0) await link.call((client) => client.unlink(keys));
        next = cursor;
      } while (next !== '0');
    },
    disconnect: async () => link.close(),
  };
}
