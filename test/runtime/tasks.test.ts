import { setTimeout } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { rejection } from '../project.js';
import { fail, gate, pass, rig } from './rig.js';

const untilAborted = (signal: AbortSignal) => new Promise((stopped) => signal.addEventListener('abort', stopped));

test('a task begins after init, and has ended before dispose, with its dependencies still there', async () => {
  const { app, events, until } = rig({
    db: {},
    worker: {
      dependsOn: ['db'],
      async init({ task, resource }) {
        task(async (signal) => {
          events.push('began');
          await untilAborted(signal);
          await pass(3);
          events.push(`ended with ${await resource('db')}`);
        });
        await pass(3);
        events.push('ready');
      },
    },
  });
  await app.bootstrap();
  await until('began');
  await app.shutdown();
  expect(events).toEqual(['+db', '+worker', 'ready', 'began', 'ended with db', '-worker', '-db']);
});

test('it never begins if init fails', async () => {
  const { app, events } = rig({ worker: { init: ({ task }) => task(() => events.push('began')) ?? fail() } });
  await rejection(app.bootstrap());
  await pass(3);
  expect(events).toEqual(['+worker']);
});

test('one that rejects is a failure event, and its resource is unhealthy', async () => {
  const told = gate();
  const onEvent = (event) => event.type === 'failure' && told.open(event);
  const { app } = rig({ worker: { init: ({ task }) => task(fail) }, other: {} }, { onEvent });
  await app.bootstrap();
  expect(await told).toMatchObject({ resource: 'worker', error: { code: 'task-failed', cause: { message: 'boom' } } });
  expect(await app.health({ start: false })).toMatchObject([
    { resource: 'worker', ok: false, error: expect.stringContaining('boom') },
    { resource: 'other', ok: true },
  ]);
});

test.each([
  [{}, [['worker has a task that failed: boom', { code: 'task-failed' }]]],
  [{ onEvent() {} }, []],
])('it is a process warning only if nobody listens: %j', async (options, warnings) => {
  const warn = vi.spyOn(process, 'emitWarning').mockReturnValue();
  onTestFinished(() => warn.mockRestore());
  await rig({ worker: { init: ({ task }) => task(fail) } }, options).app.bootstrap();
  await pass(2);
  expect(warn.mock.calls).toEqual(warnings);
});

test('at the stop, the echo of its signal is no failure, and any other error is', async () => {
  const { app, events } = rig({
    sleeper: { init: ({ task }) => task((signal) => setTimeout(60_000, undefined, { signal })) },
    flusher: { init: ({ task }) => task((signal) => untilAborted(signal).then(fail)) },
  });
  await app.bootstrap();
  const { errors } = await rejection(app.shutdown());
  expect(errors).toMatchObject([{ code: 'task-failed', resource: 'flusher' }]);
  expect(events.slice(2)).toEqual(['-flusher', '-sleeper']);
});

test('one that ignores its signal is given the time limit, and dispose still runs', async () => {
  const { app, events } = rig({ worker: { timeoutMs: 20, init: ({ task }) => task(gate) } });
  await app.bootstrap();
  expect([(await rejection(app.shutdown())).errors[0].code, events]).toEqual(['timeout', ['+worker', '-worker']]);
});

test('one may be added later, but not once the resource is stopping', async () => {
  const { app, events, until } = rig({ worker: { init: ({ task }) => task } });
  const task = await app.resource('worker');
  task(() => events.push('began'));
  await until('began');
  await app.shutdown();
  expect(() => task(() => {})).toThrow(expect.objectContaining({ code: 'aborted' }));
});

test('one whose request gives way to a slow reload is begun again', async () => {
  const [config, disposing, retried] = [{ resources: { store: { v: 1 } } }, gate(), gate()];
  let runs = 0;
  const work = async (resource) => {
    if (++runs === 2) retried.open();
    await disposing;
    events.push(`got ${await resource('store')}`);
  };
  const { app, events, until } = rig(
    {
      store: { dispose: () => disposing.open() ?? retried },
      worker: { init: ({ task, resource }) => task(() => work(resource)) },
    },
    {},
    config,
  );
  await app.bootstrap();
  config.resources.store.v = 2;
  expect(await app.reload()).toEqual(['store']);
  await until('got store');
  expect((await app.health({ start: false })).map(({ ok }) => ok)).toEqual([true, true]);
});

test('a reload restarts a resource whose task has failed', async () => {
  let work = fail;
  const { app } = rig({ worker: { init: ({ task }) => task(work) } });
  await app.bootstrap();
  await pass(2);
  work = untilAborted;
  expect([await app.reload(), (await app.health())[0].ok]).toEqual([['worker'], true]);
});
