import { defineResource } from 'bootwright';
import { expect, test } from 'vitest';
import { INI, project } from '../project.js';

const BASE =
  'resources.a.v = 1\nresources.b.dependsOn = a\nresources.c.dependsOn = b\nresources.extra = off\ntitle = one\n';

async function start(names?: string, files = {}, lines = BASE) {
  const events: string[] = [];
  const resources = ['a', 'b', 'c', 'asker', 'reader', 'extra'].map((type) =>
    defineResource({
      type,
      defaults: { v: 0 },
      async init({ options, resource, app, name }) {
        if (options.v < 0) throw new Error('negative');
        if (type === 'asker') await resource('b');
        if (type === 'reader') app.getOption('title');
        events.push(`+${name}${options.v}`);
        return name;
      },
      dispose: (name) => events.push(`-${name}`),
    }),
  );
  const made = project({ [INI]: lines, ...files });
  const app = await made.app('production', { resources }).bootstrap(names);
  events.length = 0;
  const reload = (text: string, file = INI) => made.write(file, text) && app.reload();
  return { app, events, reload };
}

test('restarts what changed and its dependants, declared or asked for', async () => {
  const { events, reload } = await start();
  expect((await reload(`${BASE}resources.b.v = 2\n`)).toSorted()).toEqual(['asker', 'b', 'c']);
  expect([events.slice(0, 2).toSorted(), events.slice(2, 4), events.slice(4).toSorted()]).toEqual([
    ['-asker', '-c'],
    ['-b', '+b2'],
    ['+asker0', '+c0'],
  ]);
});

test('restarts nothing for another spelling of the same', async () => {
  const { events, reload } = await start();
  expect([await reload(`; note\n${BASE.replace('= 1', '= "01"')}`), events]).toEqual([[], []]);
});

test('restarts a resource whose init read an option that changed', async () => {
  const { app, reload } = await start();
  expect([await reload(BASE.replace('one', 'two')), app.getOption('title')]).toEqual([['reader'], 'two']);
});

test('after a full bootstrap, starts what was switched on and stops what was switched off', async () => {
  const { events, reload } = await start();
  await reload(BASE.replace('extra = off', 'reader = off'));
  expect(events).toEqual(['-reader', '+extra0']);
});

test('after a partial one, keeps to what runs, and keeps an unchanged dependency', async () => {
  const { events, reload } = await start('c');
  expect(await reload(`${BASE.replace('off', 'on')}resources.c.v = 5\nresources.reader.v = broken\n`)).toEqual(['c']);
  expect(events).toEqual(['-c', '+c5']);
});

test.each([`${BASE}resources.b.v = x\n`, `${BASE}x = "`, BASE.replace('a.v = 1', 'a = off')])(
  'invalid config changes nothing',
  async (text) => {
    const { app, events, reload } = await start();
    await expect(reload(text.replace('one', 'two'))).rejects.toMatchObject({ code: 'invalid-config' });
    expect([events, app.getOption('title')]).toEqual([[], 'one']);
  },
);

test('if a restart fails, the old options are started again', async () => {
  const { app, events, reload } = await start('c');
  await expect(reload(`${BASE.replace('= 1', '= 2')}resources.c.v = -1\n`)).rejects.toMatchObject({ resource: 'c' });
  expect(events).toEqual(['-c', '-b', '-a', '+a2', '+b0', '-b', '-a', '+a1', '+b0', '+c0']);
  expect(app.getOption('resources.a.v')).toBe(1);
});

test('reloads take turns, a call waits for them, and a shutdown ends them', async () => {
  const { app, events, reload } = await start('a');
  const changed = BASE.replace('= 1', '= 2');
  expect(await Promise.all([reload(changed), app.reload(), app.resource('b')])).toEqual([['a'], [], 'b']);
  expect(events).toEqual(['-a', '+a2', '+b0']);
  const [{ status }] = await Promise.allSettled([reload(BASE), app.shutdown()]);
  expect([status, [...app.getContainer()]]).toEqual(['rejected', []]);
});

test("a module's file is read again too", async () => {
  const file = 'application/modules/blog/configs/module.ini';
  const { app, events, reload } = await start(
    undefined,
    { [file]: 'resources.c.v = 1\n' },
    `${BASE}resources.modules =\n`,
  );
  expect(await reload('resources.c.v = 2\n', file)).toContain('blog:c');
  expect(events.splice(0)).toEqual(['-blog:c', '+blog:c2']);
  await reload('', file);
  expect([events, app.module('blog').getResource('c')]).toEqual([['-blog:c'], 'c']);
});
