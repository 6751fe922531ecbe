import { AsyncResource } from 'node:async_hooks';
import { describe, expect, test, vi } from 'vitest';
import { rejection } from '../project.js';
import { fail, gate, pass, rig } from './rig.js';

/** A `server` whose `dispose` waits for one request, which reaches the application as a socket's callback would. */
function serving(request: (app) => unknown, others = {}, config = {}) {
  const outside = new AsyncResource('request');
  const answers: PromiseSettledResult<unknown>[] = [];
  const made = rig(
    {
      db: { defaults: { v: 0 } },
      ...others,
      server: {
        dependsOn: ['db'],
        dispose: async () =>
          answers.push(...(await Promise.allSettled([outside.runInAsyncScope(async () => request(made.app))]))),
      },
    },
    {},
    config,
  );
  return { ...made, answers };
}

describe('a stop drains', () => {
  test.each([
    ['resource', (app) => app.resource('db'), 'db'],
    ['getResource', (app) => app.getResource('db'), 'db'],
    ['bootstrap without a restart', (app) => app.bootstrap('db', { restart: false }).then(() => 'db'), 'db'],
    ['health', (app) => app.health().then((reports) => reports.map(({ ok }) => ok)), [false, false]],
  ])('%s is answered at once, and all stops', async (_, request, value) => {
    const { app, events, answers } = serving(request);
    await (await app.bootstrap()).shutdown();
    await pass(5);
    expect(answers).toEqual([{ status: 'fulfilled', value }]);
    expect([events, app.state]).toEqual([['+db', '+server', '-server', '-db'], 'stopped']);
  });

  test.each(['cache', 'server'])('%s, which is not to be had, is refused and never started', async (name) => {
    const { app, events, answers } = serving((app) => app.resource(name), { cache: {} });
    await (await app.bootstrap('server')).shutdown();
    await pass(5);
    expect([answers[0].reason.code, events]).toEqual(['aborted', ['+db', '+server', '-server', '-db']]);
  });

  test('a health that nobody awaits starts nothing after the shutdown', async () => {
    const { app, events } = rig({ a: {}, b: { dependsOn: ['a'] } });
    await app.bootstrap();
    const health = app.health();
    await app.shutdown();
    expect((await health).some(({ ok }) => !ok)).toBe(true);
    await vi.dynamicImportSettled();
    await pass(5);
    expect([events, app.state]).toEqual([['+a', '+b', '-b', '-a'], 'stopped']);
  });

  test('bootstrap starts afresh when the stop has ended, unless a later shutdown cancels it', async () => {
    const { app, events } = rig({ a: { dispose: () => pass(2) } });
    await app.bootstrap();
    await Promise.all([app.shutdown(), app.bootstrap()]);
    expect([events, app.state]).toEqual([['+a', '-a', '+a'], 'ready']);
    const [, error] = await Promise.all([app.shutdown(), rejection(app.bootstrap()), app.shutdown()]);
    expect([error.code, events.slice(3), app.state]).toEqual(['aborted', ['-a'], 'stopped']);
    expect(await app.resource('a')).toBe('a');
  });

  test('a bootstrap from a dispose starts nothing', async () => {
    let error: unknown;
    const { app, events } = rig({
      other: {},
      a: { dispose: async () => (error = await rejection(app.bootstrap('other'))) },
    });
    await (await app.bootstrap('a')).shutdown();
    expect([error.code, events]).toEqual(['aborted', ['+a', '-a']]);
  });

  test('the context of a resource that has been shut down starts nothing', async () => {
    const { app } = rig({ db: {}, server: { init: ({ resource }) => resource } });
    const resource = await app.resource('server');
    await app.shutdown();
    expect([(await rejection(resource('db'))).code, app.state]).toEqual(['aborted', 'stopped']);
  });

  test('lifetime is aborted when the stop has ended', async () => {
    let during: boolean;
    const { app } = rig({ a: { dispose: () => (during = lifetime.aborted) } });
    const { lifetime } = await app.bootstrap();
    await app.shutdown();
    expect([during, lifetime.aborted, app.lifetime.aborted]).toEqual([false, true, false]);
  });
});

test('a request that fails during a rollback does not wait for the dispose that waits for it', async () => {
  const bad = { dependsOn: ['db'], init: () => pass(2).then(fail) };
  const { app, events, answers } = serving((app) => app.resource('bad'), { bad });
  await rejection(app.bootstrap());
  expect([answers[0].reason.code, events.slice(-3)]).toEqual(['init-failed', ['-server', '+bad', '-db']]);
});

describe('a reload drains', () => {
  const reloadWith = async (request, others = {}) => {
    const config = { resources: { db: { v: 1 } } };
    const made = serving(request, others, config);
    await made.app.bootstrap('server');
    config.resources.db.v = 2;
    return { ...made, restarted: await made.app.reload() };
  };

  test('an instance that is about to be replaced is handed out', async () => {
    const { answers, restarted } = await reloadWith((app) => app.resource('db'));
    expect([answers, restarted]).toEqual([[{ status: 'fulfilled', value: 'db' }], ['db', 'server']]);
  });

  test('health answers, and starts nothing', async () => {
    const { answers, events } = await reloadWith((app) => app.health(), { cache: {} });
    expect([answers[0].status, events.includes('+cache')]).toEqual(['fulfilled', false]);
  });

  test('a request for anything else fails before it holds up the dispose for long', async () => {
    const { answers, events } = await reloadWith((app) => app.resource('cache'), { cache: {} });
    expect([answers[0].reason.code, events.slice(2)]).toEqual(['aborted', ['-server', '-db', '+db', '+server']]);
  });
});

describe('a need that comes after init', () => {
  test('orders the stop', async () => {
    const { app, events } = rig({
      db: {},
      server: {
        init:
          ({ resource }) =>
          () =>
            resource('db'),
      },
    });
    await (await app.resource('server'))();
    await app.shutdown();
    expect(events).toEqual(['+server', '+db', '-server', '-db']);
  });

  test('spreads no restart', async () => {
    const config = { resources: { db: { v: 1 } } };
    const { app, events } = rig(
      {
        db: {},
        server: {
          init:
            ({ resource }) =>
            () =>
              resource('db'),
        },
      },
      {},
      config,
    );
    await (await app.resource('server'))();
    config.resources.db.v = 2;
    expect(await app.reload()).toEqual(['db']);
    await app.shutdown();
    expect(events.slice(2)).toEqual(['-db', '+db', '-server', '-db']);
  });

  test('gives the value where it would close a loop', async () => {
    const { app, events } = rig({
      db: {
        init:
          ({ resource }) =>
          () =>
            resource('cache'),
      },
      cache: { dependsOn: ['db'] },
    });
    expect(await (await app.resource('db'))()).toBe('cache');
    await app.shutdown();
    expect(events).toEqual(['+db', '+cache', '-cache', '-db']);
  });

  test.each([0, 3])('is none where init did not wait %i turns for a resource that needs it', async (turns) => {
    let asked: Promise<unknown>;
    const { app, events } = rig({
      db: {
        init() {
          asked = pass(turns).then(() => app.resource('cache'));
        },
      },
      cache: { dependsOn: ['db'] },
    });
    await app.bootstrap('db');
    expect(await asked).toBe('cache');
    await app.shutdown();
    expect(events).toEqual(['+db', '+cache', '-cache', '-db']);
  });
});

test.each([
  ['resource', (app) => app.resource('db')],
  ['getResource', (app) => app.getResource('db')],
])('a value taken with %s outlives the rollback of the call that started it', async (_, take) => {
  const failing = gate();
  const { app, events, until } = rig({ db: {}, api: { dependsOn: ['db'], init: () => failing.then(fail) } });
  const starting = rejection(app.bootstrap('api'));
  await until('+api');
  await take(app);
  failing.open();
  await starting;
  expect([events, app.hasResource('db')]).toEqual([['+db', '+api'], true]);
});

test('the state follows the calls', async () => {
  const seen: string[] = [];
  const config = { resources: { a: { v: 1 } } };
  const look = () => void seen.push(app.state);
  const { app } = rig({ bad: { init: fail }, a: { init: look, dispose: look }, b: { init: look } }, {}, config);
  look();
  await rejection(app.bootstrap('bad'));
  look();
  await app.bootstrap('a');
  await app.bootstrap('b');
  config.resources.a.v = 2;
  await app.reload();
  look();
  await app.shutdown();
  look();
  expect(seen.join(' ')).toBe('idle idle starting ready reloading reloading ready stopping stopped');
});

test('a probe checks what is running, and starts nothing', async () => {
  const { app, events } = rig({ a: { health: () => false }, b: {} });
  expect(await app.health({ start: false })).toEqual([]);
  await app.bootstrap('a');
  expect([await app.health({ start: false }), events]).toMatchObject([[{ resource: 'a', ok: false }], ['+a']]);
});
