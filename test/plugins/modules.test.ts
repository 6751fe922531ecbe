import { defineResource } from 'bootwright';
import { describe, expect, test } from 'vitest';
import { INI, project, rejection } from '../project.js';

const MODULES = 'application/modules';
const bootstrap = (name: string) => `import { Bootstrap } from 'bootwright';
export default class extends Bootstrap { async _initReady() { (await this.resource('events')).push('${name}'); return '${name}'; } }`;
const model = 'export default class { constructor(public scope: unknown) {} }';

function setUp(lines = '', files = {}) {
  const made = project({
    [INI]: `[production]\nresources.modules[] =\nresources.store.name = main\nresources.store.size = 1\nblog.title = Blog\nblog.pages = 1\n${lines}\n[testing : production]\nblog.title = Test\n`,
    [`${MODULES}/blog/configs/module.ini`]:
      '[production]\ndependsOn[] = users\ntitle = Own\npages = 2\nresources.store.name = blog\nresources.events =\n',
    [`${MODULES}/blog/Bootstrap.ts`]: bootstrap('blog'),
    [`${MODULES}/users/Bootstrap.js`]: bootstrap('users'),
    [`${MODULES}/shop/config/application.yaml`]: 'resources: {store: {name: main}}',
    [`${MODULES}/shop/Bootstrap.ts`]: bootstrap('shop'),
    ...files,
  });
  const resources = [
    defineResource({ type: 'events', init: () => [] }),
    defineResource({ type: 'store', defaults: { name: '', size: 0 }, init: ({ options }) => ({ ...options }) }),
    defineResource({ type: 'repo', dependsOn: ['store'], init: ({ deps, name }) => ({ name, ...deps }) }),
  ];
  return { ...made, app: (environment = 'production') => made.app(environment, { resources }) };
}

test("a module's options are the application's keys under its own file, by rank", async () => {
  const { app } = setUp();
  expect((await app().module('blog').load()).getOptions()).toMatchObject({ title: 'Own', pages: 2 });
  const testing = app('testing');
  expect((await testing.module('BLOG').load()).getOptions()).toMatchObject({ title: 'Test', pages: 2 });
  expect(testing.getOption('blog.pages')).toBe(1);
});

test("a module's keys are also found under the name that Zend gives it", async () => {
  const lines = `UserAdmin.resources.store.name = admin\nuseradmin.a = 1\nUserAdmin.b = 1\nuser-admin.b = 2
    Users.a = 3\nUserAdmin.unset = \${NOT_SET}`;
  const app = setUp(lines, { [`${MODULES}/user-admin/.keep`]: '', [`${MODULES}/use-rs/.keep`]: '' }).app();
  const admin = app.module('user-admin');
  expect(await admin.resource('store')).toEqual({ name: 'admin', size: 1 });
  expect([admin.getOption('a'), admin.getOption('b')]).toEqual([1, 2]);
  expect((await app.module('use-rs').load()).hasOption('a')).toBe(false);
  expect((await app.validate()).filter(({ message }) => message.includes('NOT_SET'))).toHaveLength(1);
});

test('it shares a resource unless its config or a dependency differs', async () => {
  const app = await setUp().app().bootstrap();
  const [blog, shop] = [app.module('blog'), app.module('shop')];
  expect([app.getResource('store'), blog.getResource('store')]).toEqual([
    { name: 'main', size: 1 },
    { name: 'blog', size: 1 },
  ]);
  expect(shop.getResource('repo')).toBe(app.getResource('repo'));
  expect(blog.getResource('events')).toBe(app.getResource('events'));
  expect(blog.hasResource('repo')).toBe(false);
  expect(await blog.resource('repo')).toEqual({ name: 'blog:repo', store: { name: 'blog', size: 1 } });
  expect([app.hasResource('ready'), app.getResource('blog:ready'), app.getResource('events').length]).toEqual([
    false,
    'blog',
    3,
  ]);
  await blog.shutdown();
  expect([blog.hasResource('store'), app.hasResource('store')]).toEqual([false, true]);
});

test('starting one starts those that it needs first, and imports no other', async () => {
  const app = setUp('', { [`${MODULES}/shop/Bootstrap.ts`]: "throw new Error('imported');" }).app();
  await app.module('blog').bootstrap();
  expect([app.getResource('events'), app.hasResource('store')]).toEqual([['users', 'blog'], false]);
  await expect(app.bootstrap()).rejects.toMatchObject({ diagnostics: [{ code: 'import-failed' }] });
  expect(app.hasResource('store')).toBe(false);
});

test('lazy modules wait until they are asked for', async () => {
  const app = await setUp('resources.modules.lazy = true').app().bootstrap();
  expect([app.getResource('events'), [...app.getResource('modules').keys()]]).toEqual([[], ['blog', 'shop', 'users']]);
  expect(() => app.module('blgo')).toThrow(/did you mean blog/);
  expect(() => app.module('../modules/blog')).toThrow(expect.objectContaining({ code: 'unknown-module' }));
});

test("a module's pluginPaths are its own", async () => {
  const app = setUp('', {
    [`${MODULES}/users/configs/module.ini`]: 'pluginPaths.Users = resources\nresources.auth =\n',
    [`${MODULES}/users/resources/Auth.js`]: "export default { init: () => 'auth' };",
  }).app();
  expect(await app.module('users').resource('auth')).toBe('auth');
  for (const scope of [app, app.module('shop')])
    expect((await rejection(scope.resource('auth'))).diagnostics[0].code).toBe('unknown-resource');
});

test('validate covers every module, and goes on past a broken one', async () => {
  const found = await setUp('resources.modules.lazy = true', {
    [`${MODULES}/a/configs/module.ini`]:
      '[production]\nresources.router.routes.x.route = x\nresources.store.size = big\n',
    [`${MODULES}/b/configs/module.ini`]: '[production\n',
    [`${MODULES}/c/configs/module.ini`]: 'dependsOn = usres\n',
    [`${MODULES}/users/configs/module.ini`]: 'dependsOn = blog\n',
  })
    .app()
    .validate();
  const errors = found.filter(({ severity }) => severity === 'error').map(({ code, line }) => `${code}:${line}`);
  expect(new Set(errors)).toEqual(
    new Set(['module-router:2', 'invalid-option:3', 'syntax-error:1', 'dependency-cycle:1', 'missing-dependency:1']),
  );
});

describe('the class loader', () => {
  const names = [
    'models/User',
    'models/DbTable/Users',
    'models/mappers/User',
    'models/Admin/Role',
    'forms/Login',
    'library/My/Deep/Thing',
    'odd/place',
    'jobs/Mail',
    'modules/blog/models/Post',
    'modules/shop/models/Cart',
  ];
  const files = Object.fromEntries(
    names.map((name) => [`application/${name}.ts`, `${model.replace('{ c', `{ static file = '${name}'; c`)}`]),
  );
  const appOf = () =>
    setUp('appnamespace = Shopify\nincludePaths.lib = library\nautoloaderNamespaces[] = My_', files).app();

  test.each([
    ['Shopify_Model_User', 'models/User'],
    ['Model_DbTable_Users', 'models/DbTable/Users'],
    ['Model_Mapper_User', 'models/mappers/User'],
    ['Shopify_Model_Admin_Role', 'models/Admin/Role'],
    ['Blog_Model_Post', 'modules/blog/models/Post'],
    ['My_Deep_Thing', 'library/My/Deep/Thing'],
  ])('finds %s, from the application and from a module', async (name, file) => {
    const app = appOf();
    for (const scope of [app, app.module('shop')]) expect((await scope.getLoader().load(name)).file).toBe(file);
  });

  test('makes one instance, with the scope that owns the class', async () => {
    const app = appOf();
    const blog = app.module('blog');
    const [post, again] = await Promise.all([blog.getModel('post'), blog.getModel('Post')]);
    expect(post).toBe(again);
    expect(post.scope).toBe(blog);
    expect(await blog.getModel('user')).toBe(await app.getModel('user'));
    expect((await blog.getModel('Shop_Model_Cart')).scope).toBe(app.module('shop'));
    expect((await app.getLoader().getForm('login')).scope).toBe(app);
    await app.shutdown();
    expect(await blog.getModel('post')).not.toBe(post);
  });

  test('the default type is model', async () => {
    const loader = appOf().getLoader();
    expect(loader.getDefaultResourceType()).toBe('model');
    expect(await loader.get('user')).toBe(await loader.getModel('user'));
  });

  test('takes types, loaders and a class map of the user', async () => {
    const loader = appOf()
      .getLoader()
      .addResourceType('job', 'jobs', 'Job')
      .setDefaultResourceType('job')
      .addClassMap({ Odd: 'odd/place.ts' });
    const front = (name: string) => name === 'Model_User' && 'front';
    loader.unshiftAutoloader(front).pushAutoloader(() => 'behind');
    expect([(await loader.get('mail')).constructor.file, (await loader.load('Odd')).file]).toEqual([
      'jobs/Mail',
      'odd/place',
    ]);
    expect([await loader.load('Model_User'), await loader.load('Nothing')]).toEqual(['front', 'behind']);
    expect((await loader.removeAutoloader(front).load('Model_User')).file).toBe('models/User');
    expect(loader.removeResourceType('job').hasResourceType('job')).toBe(false);
  });

  test.each([
    ['../forms/Login', { code: 'invalid-name' }],
    ['.._forms_Login', { code: 'invalid-name' }],
    ['usre', { code: 'class-not-found', hint: 'did you mean User?' }],
  ])('refuses %s', async (name, error) => {
    await expect(appOf().getModel(name)).rejects.toMatchObject(error);
  });
});

test("a plugin that is a class is constructed again for a module's own instance", async () => {
  const app = project({
    [INI]: 'pluginPaths.My = res\nresources.modules =\nresources.k.n = 1\nblog.resources.k.n = 2',
    'application/res/K.mjs':
      'export default class { init({ options }) { return Object.assign(this, options); } dispose() { this.closed = true; } }',
    'application/modules/blog/.keep': '',
  }).app();
  await app.bootstrap();
  const values = [app.getResource('k'), app.module('blog').getResource('k')];
  expect(await app.reload()).toEqual([]);
  await app.shutdown();
  expect(values).toMatchObject([
    { n: 1, closed: true },
    { n: 2, closed: true },
  ]);
});

test("explain finds what a module's resource inherits", async () => {
  const { cli } = project({
    [INI]: 'resources.modules =\nresources.log.level = info',
    'application/modules/blog/.keep': '',
  });
  expect((await cli('explain', 'resources.log.level', '--module', 'blog')).stdout).toContain('application.ini:2');
});
