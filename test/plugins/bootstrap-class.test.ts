import { expect, test } from 'vitest';
import { INI, project } from '../project.js';

const PLUGIN = `export default {
  defaults: { n: 0 },
  init({ app, name, options }) { app.getBootstrap().events.push(name); return { n: options.n, events: app.getBootstrap().events }; },
  dispose({ events }) { events.push('plugin disposed'); },
};`;

function appWith(body: string, lines = '', head = 'export default class') {
  return project({
    [INI]: `[production]\nbootstrap.path = APPLICATION_PATH "/Bootstrap.php"\nbootstrap.class = Own\npluginPaths.My = res\ntitle = Shop\n${lines}\n`,
    'application/Bootstrap.ts': `import { Bootstrap } from 'bootwright';\n${head} extends Bootstrap { events: string[] = []; ${body} }`,
    'application/res/Search.js': PLUGIN,
    'application/res/Extra.js': PLUGIN,
  }).app();
}

test('methods run in the order written, before the plugins, and may ask for a later one', async () => {
  const body = `
    async _initZebra() { await new Promise(setImmediate); this.events.push('zebra'); return this.getOption('title'); }
    async _initFirst() { await this.resource('lastOne'); this.events.push('first'); }
    protected _initLastOne() { this.events.push('lastOne'); }`;
  const app = await appWith(body, 'resources.search =', 'export class Own').bootstrap();
  const bootstrap = app.getBootstrap();
  expect(bootstrap.events).toEqual(['zebra', 'lastOne', 'first', 'search']);
  expect([app.getResource('zebra'), bootstrap.getClassResourceNames(), bootstrap.getPluginResourceNames()]).toEqual([
    'Shop',
    ['zebra', 'first', 'lastOne'],
    ['search'],
  ]);
  expect(bootstrap.getApplication()).toBe(app);
});

test('one method can start alone', async () => {
  const app = await appWith("_initA() { this.events.push('a'); } _initB() { this.events.push('b'); }").bootstrap('b');
  expect(app.getBootstrap().events).toEqual(['b']);
});

test('a method beats the plugin of its name and can still run it, and the plugin is disposed of', async () => {
  const body =
    "async _initSearch() { const inner = await (await this.getPluginResource('search')).init(); this.onShutdown(() => this.events.push('hook')); return inner.n + 1; }";
  const app = await appWith(body, 'resources.search.n = 4').bootstrap();
  expect([...app.getContainer()]).toEqual([['search', 5]]);
  await app.shutdown();
  expect(app.getBootstrap().events.slice(1)).toEqual(['hook', 'plugin disposed']);
  expect(await appWith(body, 'resources.search.n = x').validate()).toMatchObject([{ code: 'invalid-option', line: 6 }]);
});

test('a method can register and unregister plugins before they start', async () => {
  const body =
    "_initA() { this.unregisterPluginResource('search').registerPluginResource('extra', { n: '3' }).registerPluginResource({ type: 'inline', init: () => 1 }); }";
  const app = await appWith(body, 'resources.search =').bootstrap();
  expect([app.hasResource('search'), app.getResource('extra').n, app.getResource('inline')]).toEqual([false, 3, 1]);
  expect(['search', 'EXTRA'].map((name) => app.getBootstrap().hasPluginResource(name))).toEqual([false, true]);
});

test('hooks run when a later method fails, and those from outside a method run first at shutdown', async () => {
  const failing = appWith(
    "_initA() { this.onShutdown(() => this.events.push('a')); } _initB() { this.onShutdown(() => this.events.push('b')); throw new Error('no'); }",
  );
  await expect(failing.bootstrap()).rejects.toMatchObject({ resource: 'b' });
  expect(failing.getBootstrap().events).toEqual(['b', 'a']);

  const app = await appWith('', 'resources.search =').bootstrap();
  app.getBootstrap().onShutdown(() => app.getResource('search').events.push('outside'));
  await app.shutdown();
  expect(app.getBootstrap().events).toEqual(['search', 'outside', 'plugin disposed']);
});

test('run is what app.run calls', async () => {
  expect(
    await appWith("_initA() { return 1; } run(request) { return [this.getResource('a'), request]; }").run({ id: 2 }),
  ).toEqual([1, { id: 2 }]);
});

test('methods that ask for each other are a cycle', async () => {
  await expect(
    appWith("_initA() { return this.bootstrap('b'); } _initB() { return this.resource('a'); }").bootstrap(),
  ).rejects.toMatchObject({ code: 'dependency-cycle' });
});

test.each([
  ['Bootstrap.php', { 'application/Bootstrap.php': '<?php' }, 'notice', 'php-only'],
  ['Bootstrap.php', {}, 'warning', 'missing-path'],
  ['Bootstrap.ts', {}, 'error', 'missing-path'],
  ['Bootstrap.ts', { 'application/Bootstrap.ts': 'export default class {}' }, 'error', 'invalid-bootstrap'],
  ['Bootstrap.ts', { 'application/Bootstrap.ts': 'class {' }, 'error', 'import-failed'],
  [
    'Bootstrap.ts',
    { 'application/Bootstrap.ts': "import { z } from 'zod'; export const schema = z.object({ port: z.number() });" },
    'error',
    'missing-option',
  ],
])('bootstrap = %s with %j is the %s %s', async (name, files, severity, code) => {
  expect(
    await project({ [INI]: `[production]\nbootstrap = ${name}\n`, ...files })
      .app()
      .validate(),
  ).toMatchObject([{ severity, code }]);
});

test('hasPluginResource knows a plugin by its short name and by its full one', async () => {
  const app = await project({
    [INI]: `pluginPaths.My_Resource = res
      resources.Zend_Application_Resource_View =
      resources.My_Resource_Search =
      resources.layout =
      resources.Zend_Application_Resource_Mail = off`,
    'application/res/Search.mjs': 'export default { init() {} };',
  })
    .app()
    .load();
  const names = ['View', 'search', 'My_Resource_Search', 'Zend_Application_Resource_Layout', 'mail', 'db'];
  for (const asked of [app, app.getBootstrap()])
    expect(names.map((name) => asked.hasPluginResource(name))).toEqual([true, true, true, true, false, false]);
});
