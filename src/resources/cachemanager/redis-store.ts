import { messageOf } from '../../diagnostics/errors.js';

import { addressOf, connectionError, missingDriver } from '../servers.js';
import { answered, type OpenStore } from './store.js';

const CONNECT_MS = 10_000;

export const openRedisStore: OpenStore = async (namespace, options, context) => {
  const { default: KeyvRedis, createClient } = await import('@keyv/redis').catch(missingDriver('@keyv/redis'));
  const { url, username, password, database } = options;
  const [host, port] = [options.host || options.server || 'localhost', options.port ?? 6379];
  let wasUp = false;
  const client = createClient({
    url: url || `redis://${addressOf(host, port)}`,
    ...(username && { username }),
    ...(password && { password }),
    database,
    // While the server is away, a read is a miss at once.
    disableOfflineQueue: true,
    socket: { reconnectStrategy: (tries, cause) => (wasUp ? Math.min(50 * 2 ** tries, 1000) : cause) },
  }).on('error', () => {});
  const destroy = (): void => {
    if (client.isOpen) client.destroy();
  };
  try {
    await answered(
      client.connect().then(() => client.ping()),
      CONNECT_MS,
    );
    wasUp = true;
  } catch (cause) {
    destroy();
    const isLogin = /AUTH|PASS/.test(messageOf(cause));
    throw connectionError(context, {
      server: `Redis at ${url ? new URL(url).host : addressOf(host, port)}`,
      option: ['backend', 'options', url ? 'url' : isLogin ? 'password' : 'host'],
      hint: isLogin ? 'check the username and the password' : 'check the address and that the server is up',
      cause,
    });
  }
  const redis = new KeyvRedis<string>(client, { namespace, keyPrefixSeparator: ':', throwOnErrors: true });
  redis.on('error', () => {});
  return {
    get: (key) => answered(redis.get(key)),
    set: (key, value, ttlMs) => answered(redis.set(key, value, ttlMs && Math.ceil(ttlMs))),
    delete: (key) => answered(redis.delete(key)),
    clear: () => redis.clear(),
    async disconnect() {
      // A ping comes back after all that was sent before it.
      await answered(client.ping()).catch(() => {});
      destroy();
    },
  };
};
