import { readFileSync } from 'node:fs';
import { builtIn } from 'bootwright';
import { expect, test } from 'vitest';
import { INI, project, rejection } from '../project.js';
import { fail, rig } from './rig.js';

async function start(handler: (options) => unknown, others = {}) {
  const config = { resources: { base: { v: 1 }, pool: { v: 1 } } };
  const failures: string[] = [];
  const made = rig(
    {
      base: {},
      pool: { dependsOn: ['base'], init: (context) => context.onReconfigure(handler) },
      api: { dependsOn: ['pool'] },
      ...others,
    },
    { onEvent: ({ error }) => error && failures.push(error.code) },
    config,
  );
  await made.app.bootstrap();
  made.events.length = 0;
  return { ...made, failures, ...config.resources, resources: config.resources };
}

test('new options are handed over, once, and nothing restarts', async () => {
  const seen = [];
  const { app, events, pool } = await start((options) => seen.push([options, app.getOption('resources.pool.v')]));
  pool.v = 2;
  expect([await app.reload(), await app.reload(), events, seen]).toEqual([['pool'], [], [], [[{ v: 2 }, 2]]]);
});

test.each([
  [async () => false, []],
  [fail, ['reconfigure-failed']],
])('a handler that declines or fails gets the restart', async (handler, codes) => {
  const { app, events, pool, failures } = await start(handler);
  pool.v = 2;
  await app.reload();
  expect([events, failures]).toEqual([['-api', '-pool', '+pool', '+api'], codes]);
});

test('it is not called where a dependency restarts', async () => {
  const { app, events, pool, base } = await start(() => events.push('called'));
  [pool.v, base.v] = [2, 2];
  await app.reload();
  expect(events).toEqual(['-api', '-pool', '-base', '+base', '+pool', '+api']);
});

test('if the reload fails elsewhere, the old options are handed back', async () => {
  const seen = [];
  const other = { init: ({ options }) => options.v && fail() };
  const { app, pool, resources } = await start(({ v }) => seen.push(v), { other });
  [pool.v, resources.other] = [2, { v: 2 }];
  await rejection(app.reload());
  expect(seen).toEqual([2, 1]);
});

const logAt = (level: string, file = 'a.log') => `resources.log.path = ${file}\nresources.log.level = ${level}\n`;

test("a change of the log's level reaches its children, and restarts nothing", async () => {
  const { app: create, write, path } = project({ [INI]: logAt('warn') });
  const resources = [{ type: 'api', dependsOn: ['log'], init: ({ deps }) => deps.log.child({ part: 'api' }) }];
  const app = await create('production', { resources }).bootstrap();
  const child = app.getResource('api');
  child.info('hidden');
  write(INI, logAt('info'));
  expect(await app.reload()).toEqual(['log']);
  child.info('shown');
  write(INI, logAt('info', 'b.log'));
  expect(await app.reload()).toEqual(['log', 'api']);
  expect(readFileSync(path('application/a.log'), 'utf8')).toMatch(/^[^\n]*"shown"[^\n]*\n$/);
});

test('a wrapper that passes other options on is restarted', async () => {
  const log = await builtIn('log');
  const resources = [
    { ...log, init: (context) => log.init({ ...context, options: { ...context.options, level: 'err' } }) },
  ];
  const { app: create, write } = project({ [INI]: logAt('warn') });
  const app = await create('production', { resources }).bootstrap();
  write(INI, logAt('info'));
  await app.reload();
  expect(app.getResource('log').level).toBe('err');
});
