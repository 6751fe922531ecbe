// What is held, and for whom, where calls overlap or a reload comes between.
import { expect, test, vi } from 'vitest';
import { plan } from '../../src/plan/plan.js';
import { fail, gate, rig } from './rig.js';

vi.mock('../../src/plan/plan.js', { spy: true });

test('a rollback spares what another call has planned, and has not reached yet', async () => {
  const loaded = gate();
  const { app, events } = rig({
    db: {},
    broken: { dependsOn: ['db'], init: fail },
    slow: { dependsOn: ['db'], preload: () => loaded },
  });
  const slow = app.bootstrap('slow');
  await expect(app.bootstrap('broken')).rejects.toThrow('boom');
  loaded.open();
  await slow;
  expect(events).toEqual(['+db', '+broken', '+slow']);
});

test('a reload restarts what did without a resource that failed, once the options of that one have changed', async () => {
  const cache = { host: 'down' };
  const { app } = rig(
    {
      cache: { init: ({ options }) => (options.host === 'down' ? fail() : options.host) },
      api: { init: ({ resource }) => resource('cache').catch(() => 'no cache') },
    },
    {},
    { resources: { cache } },
  );
  expect(await app.resource('api')).toBe('no cache');
  expect(await app.reload()).toEqual([]);
  cache.host = 'up';
  expect(await app.reload()).toEqual(['api', 'cache']);
  expect(app.getResource('api')).toBe('up');
});

test('a restarted resource keeps what it had asked for after its init, and stops before that', async () => {
  const api = { port: 1 };
  const { app, events } = rig(
    { api: { init: ({ resource }) => ({ send: () => resource('mailer') }) }, mailer: {} },
    {},
    { resources: { api } },
  );
  await (await app.resource('api')).send();
  api.port = 2;
  expect(await app.reload()).toEqual(['api']);
  await app.shutdown();
  expect(events).toEqual(['+api', '+mailer', '-api', '+api', '-api', '-mailer']);
});

test('a reload that changes nothing plans once', async () => {
  const { app } = rig({ db: {}, cache: {}, api: { dependsOn: ['db'], init: ({ resource }) => resource('cache') } });
  await app.bootstrap();
  plan.mockClear();
  expect(await app.reload()).toEqual([]);
  expect(plan).toHaveBeenCalledTimes(1);
});

test('in a reload, a check gets the application itself, which answers it from the new config', async () => {
  const config = { name: 'old' };
  const seen = [];
  const check = (context) => seen.push([context.app === app, context.app.getOption('name')]);
  const { app } = rig({ db: { check } }, {}, config);
  await app.bootstrap();
  config.name = 'new';
  await app.reload();
  expect(seen).toEqual([
    [true, 'old'],
    [true, 'new'],
  ]);
});
