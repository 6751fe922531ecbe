import { BootstrapError, createApplication } from 'bootwright';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { rejection } from '../project.js';
import { fail, gate, rig } from './rig.js';

const aborted = ({ signal }) => new Promise((resolve) => signal.addEventListener('abort', () => resolve('half')));

afterEach(() => vi.useRealTimers());

describe('starting', () => {
  test('init runs once for all callers, also when it gives nothing', async () => {
    const { app, events } = rig({ a: { init: async () => {} } });
    await Promise.all([app.bootstrap(), app.resource('A'), app.bootstrap(['a', 'a'])]);
    await app.bootstrap();
    expect([events, app.hasResource('a'), app.getResource('a')]).toEqual([['+a'], true, undefined]);
  });

  test('a resource waits for its own dependencies and no others', async () => {
    const slow = gate();
    const { app, events, until } = rig({
      slow: { init: () => slow },
      quick: {},
      next: { dependsOn: ['quick'] },
      last: { dependsOn: ['slow', 'next'] },
    });
    const booting = app.bootstrap();
    await until('+next');
    expect([events, app.getStartingNames()]).toEqual([['+slow', '+quick', '+next'], ['slow']]);
    slow.open();
    await booting;
    expect(events.at(-1)).toBe('+last');
  });

  test('getResource says what to do', () => {
    expect(() => rig({ a: {} }).app.getResource('a')).toThrow(/await bootstrap\('a'\)/);
  });

  test('values go into the container, and events to the listener, even one that throws', async () => {
    const [container, seen] = [new Map(), []];
    const onEvent = (event) => seen.push(event) && JSON.parse('{');
    const { app } = rig({ myThing: {} }, { container, onEvent });
    await app.bootstrap();
    expect([...container]).toEqual([['myThing', 'myThing']]);
    await app.shutdown();
    expect(container.size).toBe(0);
    expect(seen).toEqual(
      ['start', 'stop'].map((type) => ({ type, resource: 'myThing', durationMs: expect.any(Number) })),
    );
  });

  test('an override is never started, disposed of or checked', async () => {
    const { app, events } = rig(
      { db: { dependsOn: ['missing'] }, a: { dependsOn: ['db'], init: ({ deps }) => deps.db } },
      { overrides: { DB: 'fake' } },
    );
    expect(await (await app.bootstrap()).resource('a')).toBe('fake');
    await app.shutdown();
    expect([events, app.getResource('db')]).toEqual([['+a', '-a'], 'fake']);
  });

  test.each([
    ['declared', 50_000, (next: string) => ({ dependsOn: [next] })],
    ['asked for', 5_000, (next: string) => ({ init: ({ resource }) => resource(next) })],
  ])('a long chain that is %s starts, stops and fails without overflow', async (_, length, link) => {
    let broken = false;
    const specs = Array.from({ length }, (_, n) => [
      `r${n}`,
      n < length - 1 ? link(`r${n + 1}`) : { init: () => (broken ? fail() : 1) },
    ]);
    const { app, events } = rig(Object.fromEntries(specs));
    await app.bootstrap('r0');
    await app.shutdown();
    expect([events.length, events.at(-1)]).toEqual([2 * length, `-r${length - 1}`]);
    broken = true;
    expect((await rejection(app.bootstrap('r0'))).chain).toHaveLength(length);
  });
});

describe('requests from an init', () => {
  test.each([
    ['resource()', ({ resource }, name) => resource(name)],
    ['context.app', ({ app }, name) => app.bootstrap(name)],
    ['a captured app', (_, name, app) => new Promise(setImmediate).then(() => app.resource(name))],
  ])('through %s a cycle is reported when it closes', async (_, ask) => {
    const { app } = rig({
      a: { init: (context) => ask(context, 'b', app) },
      b: { dependsOn: ['c'] },
      c: { init: (context) => ask(context, 'a', app) },
    });
    await expect(app.bootstrap('a')).rejects.toMatchObject({
      code: 'dependency-cycle',
      message: expect.stringContaining('a -> b -> c -> a'),
    });
    await expect(app.bootstrap()).rejects.toMatchObject({ code: 'dependency-cycle' });
  });

  test('are edges for shutdown, even if they are not awaited', async () => {
    const late = gate();
    const { app, events } = rig({ a: { init: ({ resource }) => ({ b: resource('b') }) }, b: { init: () => late } });
    const { b } = await app.resource('a');
    late.open();
    await b;
    await app.shutdown();
    expect(events.slice(2)).toEqual(['-a', '-b']);
  });

  test('an init can try again what failed', async () => {
    let tries = 0;
    const { app } = rig({
      a: { init: ({ resource }) => resource('flaky').catch(() => resource('flaky')) },
      flaky: { init: () => (tries++ ? 'up' : fail()) },
    });
    expect(await app.resource('a')).toBe('up');
  });

  test('a failure that is caught rolls back only what it needed', async () => {
    const { app, events } = rig({
      a: { init: ({ resource }) => resource('bad').catch(() => 'without') },
      bad: { dependsOn: ['c'], init: fail },
      c: {},
    });
    expect(await app.resource('a')).toBe('without');
    expect(events).toEqual(['+a', '+c', '+bad', '-c']);
  });
});

describe('a failed start', () => {
  test('signals what is in flight, disposes of dependants first, and can be tried again', async () => {
    let broken = true;
    const { app, events } = rig({
      base: {},
      slow: { dependsOn: ['base'], init: (context) => (broken ? aborted(context) : 1) },
      bad: { dependsOn: ['base'], init: () => (broken ? fail() : 1) },
      top: { dependsOn: ['slow', 'bad'] },
    });
    const error = await rejection(app.bootstrap('top'));
    expect(error).toBeInstanceOf(BootstrapError);
    expect(error).toMatchObject({
      code: 'init-failed',
      resource: 'bad',
      chain: ['top', 'bad'],
      cause: { message: 'boom' },
    });
    expect([events.splice(0), app.hasResource('slow')]).toEqual([['+base', '+slow', '+bad', '-slow', '-base'], false]);
    broken = false;
    await app.bootstrap('top');
    expect(events).toEqual(['+base', '+slow', '+bad', '+top']);
  });

  test('keeps what an earlier or a concurrent call needs', async () => {
    const { app, events } = rig({
      old: {},
      shared: {},
      user: { dependsOn: ['shared'], defaults: { slowToPlan: true } },
      bad: { dependsOn: ['old', 'shared'], init: fail },
    });
    await app.bootstrap('old');
    const results = await Promise.allSettled([app.bootstrap('bad'), app.bootstrap('user')]);
    expect(results.map(({ status }) => status)).toEqual(['rejected', 'fulfilled']);
    expect(events.toSorted()).toEqual(['+bad', '+old', '+shared', '+user']);
  });

  test('no caller of a shared failure rejects before the rollback is over', async () => {
    const { app, events } = rig({
      base: { dispose: () => new Promise(setImmediate).then(() => events.push('closed')) },
      bad: { dependsOn: ['base'], init: fail },
    });
    await Promise.race([rejection(app.bootstrap('bad')), rejection(app.bootstrap('bad'))]);
    expect(events).toEqual(['+base', '+bad', '-base', 'closed']);
  });

  test('an abort rolls back', async () => {
    const controller = new AbortController();
    const { app, events, until } = rig({ base: {}, slow: { dependsOn: ['base'], init: aborted } });
    const failing = rejection(app.bootstrap(undefined, controller));
    await until('+slow');
    controller.abort('enough');
    expect(await failing).toMatchObject({ code: 'aborted', cause: 'enough' });
    expect(events.slice(2)).toEqual(['-slow', '-base']);
    await expect(app.bootstrap('base', controller)).rejects.toMatchObject({ code: 'aborted' });
  });

  test('a value that comes after its time-out is disposed of, and never enters the container', async () => {
    vi.useFakeTimers();
    const late = gate();
    const init = vi.fn(() => late);
    const { app, events } = rig({
      base: {},
      slow: { dependsOn: ['base'], timeoutMs: 50, init },
    });
    const failing = rejection(app.bootstrap());
    await vi.advanceTimersByTimeAsync(50);
    expect([(await failing).code, init.mock.calls[0][0].signal.aborted, events.slice(2)]).toEqual([
      'timeout',
      true,
      ['-base'],
    ]);
    late.open();
    await vi.advanceTimersByTimeAsync(0);
    expect([events.at(-1), app.hasResource('slow'), vi.getTimerCount()]).toEqual(['-slow', false, 0]);
  });
});

describe('shutdown', () => {
  test('goes on past a failing and a hanging dispose, and rejects with both', async () => {
    vi.useFakeTimers();
    const { app, events } = rig(
      { a: {}, b: { dependsOn: ['a'], dispose: gate }, c: { dependsOn: ['b'], dispose: fail } },
      { timeoutMs: 100 },
    );
    await app.bootstrap();
    const failing = rejection(app.shutdown());
    await vi.advanceTimersByTimeAsync(100);
    expect((await failing).errors).toMatchObject([
      { resource: 'c', code: 'dispose-failed' },
      { resource: 'b', code: 'timeout' },
    ]);
    await app.shutdown();
    expect(events.slice(3)).toEqual(['-c', '-b', '-a']);
  });

  test('during a start, it gives the start up and leaves nothing', async () => {
    const { app, events, until } = rig({
      base: {},
      slow: { dependsOn: ['base'], init: aborted },
      never: { dependsOn: ['slow'] },
    });
    const failing = rejection(app.bootstrap());
    await until('+slow');
    await Promise.all([app.shutdown(), app.shutdown()]);
    expect([(await failing).code, events]).toEqual(['aborted', ['+base', '+slow', '-slow', '-base']]);
  });

  test('before a start has read its config, nothing starts', async () => {
    const { app, events } = rig({ a: {} });
    const failing = rejection(app.bootstrap());
    await app.shutdown();
    await new Promise(setImmediate);
    expect([(await failing).code, events]).toEqual(['aborted', []]);
  });

  test('a start during it waits for the old instance to go', async () => {
    const closing = gate();
    const { app, events, until } = rig({ a: { dispose: () => closing } });
    await app.bootstrap();
    const both = Promise.all([app.shutdown(), app.bootstrap()]);
    await until('-a');
    expect(events).toEqual(['+a', '-a']);
    closing.open();
    await both;
    expect([events, app.hasResource('a')]).toEqual([['+a', '-a', '+a'], true]);
  });

  test('a dispose can use what is still up, and restarts nothing', async () => {
    const seen = [];
    const { app } = rig({
      log: {},
      other: {},
      a: {
        dependsOn: ['log'],
        dispose: async () =>
          seen.push(await app.resource('log'), await app.resource('other').catch(({ code }) => code)),
      },
    });
    {
      await using _ = await app.bootstrap('a');
    }
    expect(seen).toEqual(['log', 'aborted']);
  });
});

test('health reports each resource, and one failure hides no other', async () => {
  const { app } = rig({
    well: { health: () => {} },
    ill: { health: fail },
    no: { health: () => false },
    dead: { init: fail },
    invalid: { dependsOn: ['missing'] },
  });
  const reports = await app.health();
  expect(reports.map(({ resource, ok }) => [resource, ok])).toEqual([
    ['well', true],
    ['ill', false],
    ['no', false],
    ['dead', false],
    ['invalid', false],
  ]);
  expect(reports[1]).toMatchObject({ error: 'boom', startMs: expect.any(Number), checkMs: expect.any(Number) });
});

test('bootstrap(null) starts everything, and a listener that rejects does no harm', async () => {
  const onEvent = () => Promise.reject(new Error('no'));
  const app = await createApplication('production', [], {
    resources: [{ type: 'a', init: () => 1 }],
    onEvent,
  }).bootstrap(null);
  expect(app.getResource('a')).toBe(1);
  await expect(app.bootstrap(5)).rejects.toMatchObject({ code: 'invalid-config' });
});

test('an init that reads many options is restarted for any one of them', async () => {
  const config = { keys: Object.fromEntries(Array.from({ length: 20_000 }, (_, n) => [`k${n}`, n])) };
  const init = ({ app }) => Object.keys(config.keys).map((key) => app.getOption(`keys.${key}`));
  const { app } = rig({ reader: { init } }, {}, config);
  await app.bootstrap();
  config.keys.k12345 = -1;
  expect([await app.reload(), app.getResource('reader')[12_345]]).toEqual([['reader'], -1]);
});
