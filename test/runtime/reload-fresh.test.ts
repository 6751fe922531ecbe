import { defineResource } from 'bootwright';
import { expect, test } from 'vitest';
import { INI, project, rejection } from '../project.js';

const BLOG = 'application/modules/blog';
const bootstrap = (body: string) =>
  `import { Bootstrap } from 'bootwright';\nexport default class extends Bootstrap { ${body} }`;

/** Each resource's value is its name with its options. `state.isDown` makes every `init` fail. */
function setUp(files: Record<string, string>, types = ['db']) {
  const state = { isDown: false, stopped: [] as string[] };
  const resources = types.map((type) =>
    defineResource({
      type,
      init: ({ name, options }) => (state.isDown ? Promise.reject(new Error('down')) : { name, ...options }),
      dispose: ({ name }) => state.stopped.push(name),
    }),
  );
  const made = project(files);
  return { ...made, state, app: made.app('production', { resources }) };
}

test('options that a Bootstrap registers override the new config, not the old', async () => {
  const { app, write } = setUp(
    {
      [INI]: `bootstrap = Bootstrap.mjs\nresources.api.password = "\${file:password}"\n`,
      'application/password': 'old-password',
      'application/Bootstrap.mjs': bootstrap("_initFirst() { this.registerPluginResource('api', { retries: 5 }); }"),
    },
    ['api'],
  );
  await app.bootstrap();
  write('application/password', 'new-password');
  expect(await app.reload()).toEqual(['api']);
  expect(app.getResource('api')).toEqual({ name: 'api', password: 'new-password', retries: 5 });
});

test("a method that asked for db follows it to the module's own, and back", async () => {
  const { app, write } = setUp({
    [INI]: 'resources.modules[] =\nresources.db.host = main\n',
    [`${BLOG}/configs/module.ini`]: 'title = Blog\n',
    [`${BLOG}/Bootstrap.mjs`]: bootstrap("_initPosts() { return this.resource('db'); }"),
  });
  await app.bootstrap();
  write(`${BLOG}/configs/module.ini`, 'resources.db.host = own\n');
  await app.reload();
  expect(app.module('blog').getResource('posts')).toEqual({ name: 'blog:db', host: 'own' });
  write(`${BLOG}/configs/module.ini`, '');
  await app.reload();
  expect([app.module('blog').getResource('posts').name, app.hasResource('blog:db')]).toEqual(['db', false]);
});

test('what was wanted outlives a reload in which the old options fail too', async () => {
  const { app, write, state } = setUp({ [INI]: 'resources.db.host = a\nresources.api.dependsOn = db\n' }, [
    'db',
    'api',
  ]);
  await app.bootstrap('api');
  state.isDown = true;
  write(INI, 'resources.db.host = b\nresources.api.dependsOn = db\n');
  expect((await rejection(app.reload())).message).toContain('the old options failed too');
  expect(await app.health({ start: false })).toMatchObject([{ resource: 'api', ok: false }]);
  state.isDown = false;
  expect([await app.reload(), app.getResource('db').host]).toEqual([['db', 'api'], 'b']);
});

test.each(['', '\n', '; being written\n', '[production]\n'])(
  'a config file that is now %j changes nothing',
  async (text) => {
    const { app, write, state } = setUp({ [INI]: '[production]\nresources.db.host = a\n' });
    await app.bootstrap();
    write(INI, text);
    expect((await rejection(app.reload())).diagnostics).toMatchObject([{ code: 'empty-file' }]);
    expect([state.stopped, app.getOption('resources.db.host')]).toEqual([[], 'a']);
  },
);

test("a module's shutdown stops it alone, until it is bootstrapped again", async () => {
  const { app, state } = setUp(
    {
      [INI]:
        'resources.modules[] =\nblog.resources.db.host = blog\nblog.resources.log =\nshop.resources.db.host = shop\n',
      [`${BLOG}/README`]: '',
      'application/modules/shop/README': '',
    },
    ['db', 'log'],
  );
  await app.bootstrap();
  await app.module('blog').shutdown();
  expect([state.stopped, app.state, await app.reload()]).toEqual([['blog:db'], 'ready', []]);
  expect(['blog:db', 'shop:db', 'log', 'modules'].filter((name) => !app.hasResource(name))).toEqual(['blog:db']);
  await app.bootstrap();
  expect(app.hasResource('blog:db')).toBe(true);
});

test('a resource may depend on modules that use it, as validate says', async () => {
  const { app } = setUp(
    {
      [INI]: 'resources.modules[] =\nresources.log.dependsOn[] = modules\n',
      [`${BLOG}/Bootstrap.mjs`]: bootstrap("_initPosts() { return this.resource('log'); }"),
    },
    ['log'],
  );
  expect(await app.validate()).toEqual([]);
  await app.bootstrap();
  expect(app.module('blog').getResource('posts')).toBe(app.getResource('log'));
});

test('an override that replaces nothing is a warning of validate and plan', async () => {
  const resources = [defineResource({ type: 'worker', init() {} })];
  const app = project({ [INI]: 'title = Shop\n' }).app('production', { resources, overrides: { wroker: {}, db: {} } });
  const warning = { severity: 'warning', code: 'unused-override', hint: 'did you mean worker?' };
  expect([await app.validate(), (await app.plan()).diagnostics]).toMatchObject([[warning], [warning]]);
});

test('whoever took a model is restarted with a new one, for what its constructor read or took', async () => {
  const files = {
    [INI]: 'resources.db.host = a\nsize = 1\n',
    'application/models/Post.mjs':
      "export default class { constructor(app) { this.db = app.getResource('db'); this.size = app.getOption('size'); } }",
  };
  const user = (type: string, dependsOn: string[]) => ({ type, dependsOn, init: ({ app }) => app.getModel('post') });
  const { app: create, write } = project(files);
  const resources = [{ type: 'db', init: ({ options }) => options }, user('first', ['db']), user('second', [])];
  const app = create('production', { resources });
  await app.bootstrap('first');
  await app.bootstrap('second');
  for (const [host, size] of [
    ['a', 2],
    ['b', 2],
  ]) {
    write(INI, `resources.db.host = ${host}\nsize = ${size}\n`);
    await app.reload();
    expect(app.getResource('second')).toEqual({ db: { host }, size });
    expect(app.getResource('first')).toBe(await app.getModel('post'));
  }
  expect(await app.reload()).toEqual([]);
});

test('a module stops before the one that it depends on, also when that has restarted', async () => {
  const lines =
    'resources.modules[] =\nblog.dependsOn[] = users\nblog.resources.db.host = blog\nusers.resources.db.host = ';
  const { app, write, state } = setUp({
    [INI]: `${lines}a`,
    [`${BLOG}/README`]: '',
    'application/modules/users/README': '',
  });
  await app.bootstrap();
  write(INI, `${lines}b`);
  await app.reload();
  await app.shutdown();
  expect(state.stopped.filter((name) => name !== 'db')).toEqual(['users:db', 'blog:db', 'users:db']);
});

test('the order of a map is part of the options, and that of the keys of a schema is not', async () => {
  const lines = ['db.steps.a = 1', 'db.steps.b = 1', 'log.level = err', 'log.path = a.log'].map(
    (line) => `resources.${line}\n`,
  );
  const { app, write } = setUp({ [INI]: lines.join('') });
  await app.bootstrap();
  write(INI, lines.toReversed().join(''));
  expect([await app.reload(), Object.keys(app.getResource('db').steps)]).toEqual([['db'], ['b', 'a']]);
});

test('what a method added to the view is gone when the method runs again', async () => {
  const { app, write } = setUp({
    [INI]: 'bootstrap = Bootstrap.mjs\ntitle = Old\n',
    'application/Bootstrap.mjs':
      bootstrap(`async _initTitle() { (await this.resource('view')).headTitle(this.getOption('title')); }
      async _initSite() { (await this.resource('view')).headTitle('Shop'); }`),
  });
  await app.bootstrap();
  write(INI, 'bootstrap = Bootstrap.mjs\ntitle = New\n');
  await app.reload();
  expect(String(app.getResource('view').headTitle())).toBe('<title>NewShop</title>');
});

test('a method that looked for a plugin runs again when the config adds it, and not for its own registration', async () => {
  const body =
    "_initFound() { const found = [this.hasPluginResource('log'), this.hasPluginResource('locale')]; this.registerPluginResource('locale'); return found; }";
  const { app, write } = setUp({ [INI]: 'bootstrap = Bootstrap.mjs\n', 'application/Bootstrap.mjs': bootstrap(body) });
  await app.bootstrap();
  expect(await app.reload()).toEqual([]);
  write(INI, 'bootstrap = Bootstrap.mjs\nresources.log =\n');
  await app.reload();
  expect(app.getResource('found')).toEqual([true, false]);
});

test('a lock is released if the init that took it fails', async () => {
  const init = async ({ app, options }) => {
    const lock = await app.lock('job');
    return options.fails ? Promise.reject(new Error('boom')) : lock;
  };
  const { app: create, write } = project({ [INI]: 'resources.job.fails = off\n' });
  const app = await create('production', {
    resources: [{ type: 'job', init, dispose: (lock) => lock.release() }],
  }).bootstrap();
  write(INI, 'resources.job.fails = on\n');
  expect([(await rejection(app.reload())).message, app.hasResource('job')]).toEqual([
    'job failed to start: boom',
    true,
  ]);
});

test('a lock stays taken when a reload changes the database', async () => {
  const { app: create, write } = project({ [INI]: 'resources.db.url = "sqlite:a.db"\n' });
  const app = await create().bootstrap();
  const lock = await app.lock('job');
  write(INI, 'resources.db.url = "sqlite:b.db"\n');
  await app.reload();
  expect((await rejection(app.lock('job'))).code).toBe('lock-taken');
  await lock.release();
  expect((await app.lock('job')).name).toBe('job');
});
