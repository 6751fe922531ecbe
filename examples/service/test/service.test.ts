import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import definition from '../src/application.js';

/** An application of the test's own, which sees neither the shell's variables nor `.env`. */
function create(options: Parameters<typeof definition.create>[1] = {}) {
  const app = definition.create('test', { env: {}, dotenv: [], ...options });
  onTestFinished(() => app.shutdown());
  return app;
}

test('an order is taken, and the worker confirms it', async () => {
  const api = (await create().bootstrap()).getResource('api');
  const created = await api.inject({ method: 'POST', url: '/orders', body: { item: 'boots' } });
  expect(created.statusCode).toBe(201);

  const order = async () => (await api.inject(`/orders/${created.json().id}`)).json();
  await expect.poll(order, { timeout: 20_000 }).toMatchObject({ item: 'boots', status: 'confirmed' });
});

test('an order needs an item, and an unknown one is not found', async () => {
  const api = await create().resource('api');
  expect((await api.inject({ method: 'POST', url: '/orders', body: {} })).statusCode).toBe(400);
  expect((await api.inject('/orders/none')).statusCode).toBe(404);
});

test('without its database, the service is alive and not ready', async () => {
  const app = await create().bootstrap('api');
  const probe = async (url: string) => (await app.getResource('api').inject(url)).statusCode;
  expect([await probe('/livez'), await probe('/readyz')]).toEqual([200, 200]);

  await app.getResource('db').destroy();
  expect([await probe('/livez'), await probe('/readyz')]).toEqual([200, 503]);
});

test('at a stop it is not ready, and still serves', async () => {
  const app = await create({ config: { resources: { api: { drainMs: 2000 } } } }).bootstrap('api');
  const origin = app.getResource('api').listeningOrigin;
  const stopped = app.shutdown();

  const answers = await Promise.all(['/readyz', '/orders/none'].map((path) => fetch(origin + path)));
  expect(answers.map(({ status }) => status)).toEqual([503, 404]);
  await stopped;
});

test('of replicas that start together, one migrates', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'orders-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const config = { resources: { db: { url: `sqlite:${join(folder, 'orders.sqlite')}` } } };

  const applied = await Promise.all([1, 2, 3].map(() => create({ config }).resource('migrations')));
  expect(applied.flat()).toEqual(['001-orders', '002-orders-by-status']);
});
