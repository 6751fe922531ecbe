import { randomUUID } from 'node:crypto';
import type { RedisClientType } from '@keyv/redis';
import type { ResourceContext } from '../../contract/definition.js';
import { messageOf } from '../../diagnostics/errors.js';
import { missingLibrary } from '../missing-library.js';
import type { Server } from './backend.js';
import { Link, socketOptionsOf } from './link.js';
import type { Store } from './store.js';

/** With these replies a server says that it is not the primary, or not yet. Its address may lead to another by now. */
const NOT_PRIMARY = /^(?:READONLY|MASTERDOWN|LOADING|UNBLOCKED|NOREPLICAS|REDIRECT|CLUSTERDOWN)\b/;

/**
 * Version 6 of the client speaks RESP3, which older servers and proxies lack, and has a time limit beside ours. Version 5
 * must not be told to speak RESP2, or it greets with HELLO. A client has maintenance notices on only under RESP3.
 */
function versionOptionsOf(unconnected: RedisClientType): object {
  return unconnected.options?.maintNotifications === 'auto' ? { RESP: 2, commandOptions: { timeout: undefined } } : {};
}

type Send = <Result>(ask: (client: RedisClientType) => Promise<Result>) => Promise<Result>;

async function linkTo(server: Server, namespace: string, context: ResourceContext): Promise<Link<Send>> {
  // The adapter connects again by itself and hides failures, so only its client is used.
  const driver = await import('@keyv/redis').catch(missingLibrary('@keyv/redis'));
  const { username, password, database, clientName: name, disableClientInfo } = server.settings;
  const options = {
    ...versionOptionsOf(driver.createClient()),
    username,
    password,
    database,
    name,
    disableClientInfo,
    disableOfflineQueue: true,
  };
  const socket = {
    ...socketOptionsOf(server, context),
    tls: server.isEncrypted,
    reconnectStrategy: false,
    connectTimeout: 0,
  };
  let hasRefused = false;
  return new Link('Redis', server, context, async (life) => {
    // The signal reaches a socket that is still connecting, which `destroy` does not.
    const client: RedisClientType = driver.createClient({
      ...options,
      socket: { ...socket, signal: life.signal } as object,
    });
    client.on('error', (error) => life.abort(error));
    life.signal.addEventListener('abort', () => client.isOpen && client.destroy());
    const send: Send = (ask) =>
      ask(client).catch((error: unknown) => {
        if (NOT_PRIMARY.test(messageOf(error))) {
          hasRefused = true;
          life.abort(error);
        }
        throw error;
      });
    await client.connect();
    if (hasRefused) {
      // The address may still lead to the replica, which would serve what the refused write was to replace. This write
      // changes nothing, and only a refusal of the same kind counts.
      await send(() => client.unlink(`${namespace}:ping-${randomUUID()}`)).catch(() => life.signal.throwIfAborted());
      hasRefused = false;
    }
    return send;
  });
}

export async function openStore(
  namespace: string,
  servers: readonly Server[],
  context: ResourceContext,
): Promise<Store> {
  const link = await linkTo(servers[0] as Server, namespace, context);
  const call: Send = (ask) => link.call((send) => send(ask));
  await link.start((send) => send((client) => client.ping()));

  const keyOf = (key: string): string => `${namespace}:${key}`;
  const scan = { MATCH: `${namespace.replace(/[*?[\]\\]/g, '\\$&')}:*`, COUNT: 1000, TYPE: 'string' };
  return {
    get: async (key) => (await call((client) => client.get(keyOf(key)))) ?? undefined,
    set: (key, value, ttlMs) =>
      call((client) => client.set(keyOf(key), value, ttlMs ? { PX: Math.max(Math.ceil(ttlMs), 1) } : {})),
    delete: async (key) => (await call((client) => client.unlink(keyOf(key)))) > 0,
    async clear() {
      let next = '0';
      do {
        const { cursor, keys } = await call((client) => client.scan(next, scan));
        if (keys.length > 0) await call((client) => client.unlink(keys));
        next = cursor;
      } while (next !== '0');
    },
    disconnect: async () => link.close(),
  };
}
