import { expect, test } from 'vitest';
import { rejection } from '../project.js';
import { fail, gate, rig } from './rig.js';

const listeners = () => ['SIGINT', 'SIGTERM', 'SIGHUP'].map((signal) => process.listenerCount(signal));

/** Calls only the handler that was added last, so that the test runner hears nothing. */
const send = (signal: string) => process.listeners(signal).at(-1)();

async function run(app, options = {}) {
  const ready = gate();
  const running = app.runUntilStopped(undefined, { onReady: ready.open, ...options });
  await ready;
  return { running };
}

test.each(['SIGINT', 'SIGTERM', 'shutdown'])('%s ends it, and then only bootstrap starts anything', async (how) => {
  const { app, events } = rig({ a: {} });
  const before = listeners();
  const { running } = await run(app);
  void (how === 'shutdown' ? app.shutdown() : send(how));
  await running;
  expect([(await rejection(app.resource('a'))).code, (await app.health())[0].ok]).toEqual(['aborted', false]);
  expect([events, listeners()]).toEqual([['+a', '-a'], before]);
  await (await app.bootstrap()).shutdown();
  expect(await app.resource('a')).toBe('a');
});

test('SIGHUP reloads, and it goes on after a reload that fails', async () => {
  const config = { resources: { a: { v: 1 } } };
  const { app, events } = rig({ a: { defaults: { v: 0 } } }, {}, config);
  let told = gate();
  const { running } = await run(app, { onReload: (outcome) => told.open(outcome) });
  for (const [v, outcome] of [
    ['many', { reason: { code: 'invalid-config' } }],
    [2, { value: ['a'] }],
  ]) {
    [config.resources.a.v, told] = [v, gate()];
    send('SIGHUP');
    expect(await told).toMatchObject(outcome);
  }
  send('SIGTERM');
  await running;
  expect(events).toEqual(['+a', '-a', '+a', '-a']);
});

test('a signal during the start is a clean stop', async () => {
  const init = ({ signal }) =>
    new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
  const { app, events, until } = rig({ a: {}, slow: { dependsOn: ['a'], init } });
  const running = app.runUntilStopped();
  await until('+slow');
  send('SIGTERM');
  await running;
  expect(events).toEqual(['+a', '+slow', '-a']);
});

test.each([
  ['init', { init: fail }, 'init-failed'],
  ['task', { init: ({ task }) => task(fail) }, 'task-failed'],
  ['task and dispose', { init: ({ task }) => task(fail), dispose: fail }, 'shutdown-failed'],
])('a failed %s stops all, and is the rejection', async (_, spec, code) => {
  const { app, events } = rig({ a: {}, b: { dependsOn: ['a'], ...spec } });
  const before = listeners();
  expect([(await rejection(app.runUntilStopped())).code, events.at(-1), listeners()]).toEqual([code, '-a', before]);
});

test('warnings, and failures with which no call rejects, are told', async () => {
  const config = { resources: { a: { prot: 1 } } };
  const late = ({ signal }) =>
    new Promise((_, reject) => signal.addEventListener('abort', () => reject(new Error('half way'))));
  const { app, until } = rig(
    { a: { defaults: { port: 0 }, init: (context) => context.onReconfigure(fail) }, b: { init: late } },
    {},
    config,
  );
  const [told, ready] = [[], gate()];
  const tell = ({ code }) => told.push(code);
  const running = app.runUntilStopped('a', { onReady: ready.open, onWarning: tell, onError: tell });
  await ready;
  config.resources.a = { port: 2 };
  await app.reload();
  const starting = rejection(app.bootstrap('b'));
  await until('+b');
  send('SIGTERM');
  await Promise.all([running, starting]);
  expect(told).toEqual(['unknown-option', 'reconfigure-failed', 'init-failed']);
});

test('a reload that leaves something down is tried again', async () => {
  const config = { resources: { a: { v: 1 } } };
  let isDown = false;
  const { app } = rig({ a: { init: ({ options }) => (isDown ? fail() : options.v) } }, {}, config);
  const healed = gate();
  const onReload = ({ status }) => {
    isDown = false;
    if (status === 'fulfilled') healed.open();
  };
  const { running } = await run(app, { onReload });
  [isDown, config.resources.a.v] = [true, 2];
  send('SIGHUP');
  await healed;
  expect(app.getResource('a')).toBe(2);
  send('SIGTERM');
  await running;
});
