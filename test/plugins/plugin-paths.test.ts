import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { INI, project, rejection } from '../project.js';

const plugin = (value: string, fields = '') => `export default { ${fields} init: () => '${value}' };`;
const BROKEN = 'export default {\n  init: (,\n};';

function appWith(lines: string, files: Record<string, string>) {
  const inApplication = Object.entries(files).map(([name, text]) => [`application/${name}`, text]);
  return project({
    [INI]: `[production]\npluginPaths.My_Resource = res\n${lines}\n`,
    ...Object.fromEntries(inApplication),
  }).app();
}

describe('a plugin file', () => {
  const typed =
    "import { defineResource } from 'bootwright'; enum E { V = 'found' } export default defineResource({ init: (): string => E.V });";
  test.each([
    ['Search.ts', typed],
    ['search.mts', typed],
    ['search.js', plugin('found')],
    [
      'Search.mjs',
      "import { defineResource } from 'bootwright'; export default defineResource({ init: () => 'found' });",
    ],
    ['search.cjs', "module.exports = require('bootwright').defineResource({ init: () => 'found' });"],
    ['search.js', "module.exports = class { init() { return 'found'; } };"],
    ['search/index.ts', plugin('found')],
  ])('may be %s', async (name, text) => {
    expect((await appWith('resources.search =', { [`res/${name}`]: text }).bootstrap()).getResource('search')).toBe(
      'found',
    );
  });

  test('may be a class with any field of a definition, and its own state', async () => {
    const text =
      "export default class { explicitType = 'finder'; defaults = { n: 1 }; #stops: unknown[] = []; init({ options }: any) { return { n: options.n, stops: this.#stops }; } dispose() { this.#stops.push(1); } }";
    const app = appWith('resources.search.n = "2"\nresources.broken =', {
      'res/Search.ts': text,
      'res/Broken.ts': BROKEN,
    });
    const value = await app.resource('finder');
    await app.shutdown();
    expect(value).toEqual({ n: 2, stops: [1] });
  });

  test('gets the classes of the copy that loads it, and a file that two plugins import runs once', async () => {
    const text =
      "import * as bootwright from 'bootwright'; import state from '../state.js'; export default { init: () => ({ bootwright, state }) };";
    const app = appWith('', { 'res/A.ts': text, 'res/B.ts': text, 'state.ts': "import 'zod'; export default {};" });
    const [a, b] = await Promise.all([app.resource('a'), app.resource('b')]);
    expect(a.state).toBe(b.state);
    expect(a.bootwright.Bootstrap).toBe((await import('bootwright')).Bootstrap);
  });

  test.each([
    [BROKEN, { code: 'import-failed', line: 2, excerpt: '  init: (,' }],
    [
      "import 'not-installed'; export default {};",
      { code: 'import-failed', message: expect.stringContaining('not-installed') },
    ],
    ['export const other = 1;', { code: 'invalid-plugin' }],
  ])('that is broken stops only those who need it: %j', async (text, fault) => {
    const app = appWith('resources.bad =\nresources.good =', { 'res/Bad.ts': text, 'res/Good.js': plugin('good') });
    expect(await app.resource('good')).toBe('good');
    expect((await rejection(app.bootstrap())).diagnostics).toMatchObject([
      { ...fault, file: expect.stringMatching(/Bad\.ts$/) },
    ]);
  });
});

test('the last path wins, any path beats a built-in, and includePaths come before APPLICATION_PATH', async () => {
  const app = appWith('includePaths.library = lib\npluginPaths.Other[] = one\npluginPaths.Other[] = two', {
    'res/A.js': plugin('res'),
    'one/A.js': plugin('one'),
    'two/A.js': plugin('two'),
    'lib/two/A.js': plugin('lib'),
    'res/Log.js': plugin('own log'),
  });
  expect([await app.resource('a'), await app.resource('log')]).toEqual(['lib', 'own log']);
});

test('a plugin can wrap the built-in that it replaces', async () => {
  const text =
    "import { builtIn } from 'bootwright'; const base = await builtIn('modules'); export default { ...base, init: async (context) => ['wrapped', await base.init({ ...context })] };";
  expect(await appWith('resources.modules.lazy = on', { 'res/Modules.mjs': text }).resource('modules')).toEqual([
    'wrapped',
    new Map(),
  ]);
});

test('a full name registers under its short name, or beside it if no prefix matches', async () => {
  const app = await appWith(
    'includePaths[] = lib\nresources.My_Resource_Search =\nresources.Acme_Resource_Modules =\nresources.modules =',
    {
      'res/Search.js': plugin('search'),
      'lib/Acme/Resource/Modules.js': plugin('acme'),
    },
  ).bootstrap();
  expect(
    ['search', 'My_Resource_Search', 'acme_resource_modules', 'modules'].map((name) => app.getResource(name)),
  ).toEqual(['search', 'search', 'acme', new Map()]);
});

test('two plugins with one type are an error that names both files', async () => {
  const app = appWith('resources.a =\nresources.b =', {
    'res/A.js': plugin('a', "type: 'same',"),
    'res/B.js': plugin('b', "type: 'same',"),
  });
  for (const names of [undefined, 'same'])
    await expect(app.bootstrap(names)).rejects.toMatchObject({
      diagnostics: [{ code: 'duplicate-type', message: expect.stringMatching(/A\.js.*B\.js/) }],
    });
});

test('a plugin that is not found lists the folders searched, unless it is PHP or files go unchecked', async () => {
  const app = appWith('resources.serch =\nresources.doctrine.x = 1', {
    'res/Search.js': plugin('s'),
    'res/Doctrine.php': '<?php',
  });
  expect(await app.validate()).toMatchObject([
    {
      severity: 'error',
      line: 3,
      message: expect.stringMatching(/searched .*application.res/),
      hint: 'did you mean search?',
    },
    { severity: 'notice', code: 'php-only' },
  ]);
  expect(await app.validate({ files: false })).toMatchObject([
    { severity: 'notice', code: 'plugin-not-checked' },
    { code: 'php-only' },
  ]);
  await expect(app.resource('../res/Search')).rejects.toMatchObject({ diagnostics: [{ code: 'unknown-resource' }] });
});

test('a packed npm package is found through pluginPaths', async () => {
  const manifest = {
    name: '@acme/plugins',
    version: '1.0.0',
    type: 'module',
    exports: { '.': './dist/index.js', './queue': './lib/q.js' },
  };
  const { root, app } = project({
    'package.json': '{}',
    'source/package.json': JSON.stringify(manifest),
    'source/Search.ts':
      "import { defineResource } from 'bootwright'; export default defineResource({ init: (): string => 'search' });",
    'source/lib/q.js': plugin('queue'),
    'source/dist/index.js': plugin('main', "type: 'metrics',"),
    [INI]:
      '[production]\npluginPaths.Acme = "@acme/plugins"\nresources.search =\nresources.queue =\nresources.metrics =\n',
  });
  execFileSync('npm', ['pack', './source', '--silent'], { cwd: root });
  execFileSync('npm', ['install', '--silent', '--offline', './acme-plugins-1.0.0.tgz'], { cwd: root });
  expect(await app().validate()).toEqual([]);
  expect([...(await app().bootstrap()).getContainer().values()]).toEqual(['search', 'queue', 'main']);
});

test('a package may export its plugins by a wildcard', async () => {
  const { app } = project({
    [INI]: 'pluginPaths.Acme = acme',
    'node_modules/acme/package.json': '{ "exports": { "./*": "./dist/*.mjs" } }',
    'node_modules/acme/dist/Search.mjs': 'export default { init: () => "found" };',
  });
  expect(await app().resource('search')).toBe('found');
});
