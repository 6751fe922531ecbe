import { createApplication, defineResource } from 'bootwright';
import { sql } from 'kysely';
import { describe, expect, test } from 'vitest';
import { faultsOf, INI, project, withResources } from '../project.js';

const client = defineResource({
  type: 'client',
  defaults: { url: '', retries: 1 },
  init: ({ name, options }) => ({ name, ...options }),
});
const reports = defineResource({
  type: 'reports',
  dependsOn: ['store'],
  optional: ['cache'],
  init: ({ deps, resource }) => ({ deps, ask: resource }),
});
const CLIENT = {
  'application/res/Client.mjs': 'export default { init: ({ name, options }) => ({ name, ...options }) };',
};
const started = (app) => [...app.getContainer()].map(([name]) => name).sort();

describe('use', () => {
  test('each instance has its own options alone', async () => {
    const { app } = withResources('client.retries = 9\nbilling.use = client\nbilling.url = b\nShipping.USE = Client');
    const {
      billing,
      shipping,
      client: own,
    } = Object.fromEntries((await app('production', { resources: [client] }).bootstrap()).getContainer());
    expect([billing, shipping, own]).toEqual([
      { name: 'billing', url: 'b', retries: 1 },
      { name: 'Shipping', url: '', retries: 1 },
      { name: 'client', url: '', retries: 9 },
    ]);
  });

  test.each(['', 'client = off'])('a definition that is only used does not start by itself (%s)', async (line) => {
    const app = withResources(`billing.use = client\n${line}`).app('production', { resources: [client] });
    expect(started(await app.bootstrap())).toEqual(['billing']);
  });

  test.each(['modules[] =', 'modules.lazy = on'])('nor does one that only a module uses, with %s', async (line) => {
    const files = { 'application/modules/blog/configs/module.ini': 'resources.feed.use = client\n' };
    const app = await withResources(line, files)
      .app('production', { resources: [client] })
      .bootstrap();
    await app.module('blog').bootstrap();
    expect(started(app)).toEqual(['blog:feed', 'modules']);
  });

  test('a plugin on disk is used, and one of its own takes use as an option', async () => {
    const lines = 'pluginPaths.My = res\nresources.session.use = client\nresources.client.use = db\n';
    const app = await project({ [INI]: lines, ...CLIENT })
      .app()
      .bootstrap();
    expect([app.getResource('session'), app.getResource('client')]).toEqual([
      { name: 'session' },
      { name: 'client', use: 'db' },
    ]);
  });

  test('built-ins are used, with their parts', async () => {
    const app = await withResources(`
      db.url = "sqlite::memory:"
      archive.use = db
      archive.url = "sqlite::memory:"
      multidb.one.url = "sqlite::memory:"
      others.use = multidb
      others.two.url = "sqlite::memory:"
      pages.use = cachemanager
      pages.short.backend.name = Memory`)
      .app()
      .bootstrap();
    await sql`create table old(x)`.execute(app.getResource('archive'));
    expect(await app.getResource('db').introspection.getTables()).toEqual([]);
    expect(app.getResource('others').getDb()).toBe(app.getResource('others.two'));
    expect(started(app)).toEqual([
      'archive',
      'db',
      'multidb',
      'multidb.one',
      'others',
      'others.two',
      'pages',
      'pages.short',
    ]);
  });

  test("a module's instance of db leaves it the application's db", async () => {
    const files = {
      'application/modules/blog/configs/module.ini':
        'resources.old.use = db\nresources.old.url = "sqlite::memory:"\nresources.db =\n',
    };
    const app = await withResources('modules[] =\ndb.url = "sqlite::memory:"', files).app().bootstrap();
    expect(started(app)).toEqual(['blog:old', 'db', 'modules']);
  });

  test.each([
    ['a.use = lgo', '2 error unknown-resource: resources.a.use: no plugin is called lgo'],
    ['a.use = log\nb.use = a', '3 error invalid-option: resources.b.use: a is an instance, not a plugin'],
    ['a.use = a', '2 error invalid-option: resources.a.use: a is an instance, not a plugin'],
    ['a.use = log\na.level = loud', expect.stringMatching(/^3 error invalid-option: resources.a.level: /)],
    ['a.use = ${KIND}', '2 notice unset-variable: resources.a.use: the variable KIND is not set'],
  ])('%j is blamed on its line', async (lines, fault) => {
    expect(await faultsOf(lines)).toEqual([fault]);
  });

  test('a reload restarts the instance that changed, also for another plugin', async () => {
    const config = { resources: { a: { use: 'client', url: 'a' }, b: { use: 'client' }, other: false } };
    const other = defineResource({ type: 'other', init: () => 'other' });
    const app = await createApplication('production', config, { resources: [client, other] }).bootstrap();
    config.resources.a.url = 'new';
    expect([await app.reload(), app.getResource('a').url]).toEqual([['a'], 'new']);
    config.resources.b.use = 'other';
    expect([await app.reload(), app.getResource('b')]).toEqual([['b'], 'other']);
  });
});

describe('dependsOn.NEED', () => {
  const start = (dependsOn: object) => {
    const config = { resources: { archive: { use: 'client' }, reports: { dependsOn } } };
    return createApplication('production', config, {
      resources: [client, reports, { ...client, type: 'store' }],
    }).bootstrap('reports');
  };

  test('serves a declared need with another resource', async () => {
    const app = await start({ Store: 'archive', cache: 'archive' });
    const [{ deps, ask }, archive] = [app.getResource('reports'), app.getResource('archive')];
    expect([deps, await ask('store')]).toEqual([{ store: archive, cache: archive, archive }, archive]);
    expect(started(app)).toEqual(['archive', 'reports']);
  });

  test('that is nearly a need gets a warning', async () => {
    expect(await (await start({ stroe: 'archive' })).validate()).toMatchObject([
      { severity: 'warning', message: 'resources.reports.dependsOn.stroe: did you mean store?' },
    ]);
  });

  test('under any other key only adds the dependency', async () => {
    expect(Object.keys((await start({ more: 'archive' })).getResource('reports').deps)).toEqual(['store', 'archive']);
  });
});

describe('a dependency by definition', () => {
  const cache = defineResource({ type: 'cache', init: () => 'cache' });
  const api = defineResource({ type: 'api', dependsOn: [client], optional: [cache], init: ({ deps }) => deps });

  test.each([
    [{ client: { url: 'u' } }, { client: { name: 'client', url: 'u', retries: 1 } }],
    [{ cache: true }, { client: { name: 'client', url: '', retries: 1 }, cache: 'cache' }],
  ])('need not be listed, and is configured by %j', async (resources, deps) => {
    const app = await createApplication('production', { resources }, { resources: [api] }).bootstrap();
    expect(app.getResource('api')).toEqual(deps);
  });

  test('gives way to one that is listed', async () => {
    const app = createApplication('production', [], { resources: [api, { type: 'client', init: () => 'fake' }] });
    expect(await app.resource('api')).toEqual({ client: 'fake' });
  });

  test.each([undefined, 'store', 'api'])('of a plugin on disk is found by bootstrap(%s)', async (name) => {
    const app = await project({
      [INI]: 'pluginPaths.My = res\nresources.store.size = 3\nresources.api =\n',
      'application/res/Api.mjs':
        "export default { dependsOn: [{ type: 'store', init: ({ options }) => options }], init() {} };",
    })
      .app()
      .bootstrap(name);
    expect(app.getResource('store')).toEqual({ size: 3 });
  });

  test('must be the only one of its type', async () => {
    const resources = [api, { type: 'search', dependsOn: [{ ...client }], init() {} }];
    expect(() => createApplication('production', [], { resources })).toThrow('two definitions of client');
    const plugin = "export default { dependsOn: [{ type: 'store', init() {} }], init() {} };";
    const lines = 'pluginPaths.My = res\nresources.a =\nresources.b =\n';
    const app = project({ [INI]: lines, 'application/res/A.mjs': plugin, 'application/res/B.mjs': plugin }).app();
    expect(await app.validate()).toMatchObject([{ code: 'duplicate-type' }]);
  });

  test('must have a type', async () => {
    const resources = [{ type: 'api', dependsOn: [{ init() {} }], init() {} }];
    expect(await createApplication('production', [], { resources }).validate()).toMatchObject([
      { code: 'invalid-plugin' },
    ]);
  });
});
