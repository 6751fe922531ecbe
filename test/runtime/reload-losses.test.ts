import { rmSync } from 'node:fs';
import { configFile, createApplication } from 'bootwright';
import { describe, expect, onTestFinished, test } from 'vitest';
import { project, rejection } from '../project.js';

const MODULE = 'modules/blog/configs/module.ini';

/** Starts only `db`. The layers are `a.ini`, then `more`. */
async function start(files: Record<string, string>, more: unknown[] = []) {
  const made = project(files);
  const store: Record<string, string | Error> = { key: 'from-the-store' };
  const asked: string[] = [];
  const vault = (name: string) => {
    asked.push(name);
    return store[name] instanceof Error ? Promise.reject(store[name]) : store[name];
  };
  const resources = ['db', 'mail'].map((type) => ({ type, init: ({ options }) => ({ ...options }) }));
  const options = { root: made.root, dotenv: '.env', env: {}, resolvers: { vault }, resources };
  const app = createApplication('production', ['a.ini', ...more], options);
  onTestFinished(() => app.shutdown());
  await app.bootstrap('db');
  const refusal = async () => (await rejection(app.reload())).diagnostics.map(({ code, path }) => [code, path]);
  return { ...made, app, store, asked, refusal, remove: (name: string) => rmSync(made.path(name)) };
}

describe('a key that could be read', () => {
  test.each([
    ['api.key', 'api.key'],
    ['api.keys[]', 'api.keys.0'],
    ['resources.mail.password', 'resources.mail.password'],
  ])('stays when the file behind %s is deleted, though nothing has read it', async (key, path) => {
    const { app, write, remove, refusal } = await start({ 'a.ini': `${key} = \${file:key}`, key: 'old' });
    const db = app.getResource('db');
    remove('key');
    write('a.ini', `${key} = \${file:key}\nresources.db.host = new`);
    expect(await refusal()).toEqual([['unreadable-secret', path]]);
    expect([app.getOption(path), app.getResource('db') === db]).toEqual(['old', true]);
    write('key', 'new');
    expect([await app.reload(), app.getOption(path)]).toEqual([['db'], 'new']);
  });

  test.each([
    ['.env', 'OTHER=1', 'unset-variable', 'api.key'],
    ['a.ini', 'api.key = ${config:gone}', 'unknown-path', 'api.key'],
    ['a.ini', 'api.key = ${KEY}\napi.added = ${UNSET}', 'unset-variable', 'api.added'],
  ])('stays when %s becomes %j', async (file, text, code, path) => {
    const { app, write, refusal } = await start({ 'a.ini': 'api.key = ${KEY}', '.env': 'KEY=old' });
    write(file, text);
    expect([await refusal(), app.getOption('api')]).toEqual([[[code, path]], { key: 'old' }]);
  });

  test("stays in a module's config", async () => {
    const files = { 'a.ini': 'resources.modules =', [MODULE]: 'key = ${file:key}', key: 'old' };
    const { app, remove, refusal } = await start(files);
    const blog = await app.module('blog').load();
    remove('key');
    expect([await refusal(), blog.getOption('key')]).toEqual([[['unreadable-secret', 'key']], 'old']);
  });

  test.each(['api.key', 'resources.mail.password'])(
    '%s is fetched again, and stays if its store is down',
    async (path) => {
      const { app, store, refusal } = await start({ 'a.ini': `${path} = \${vault:key}` });
      await app.plan('mail');
      store.key = new Error('sealed');
      expect([await refusal(), app.getOption(path)]).toEqual([[['resolver-failed', path]], 'from-the-store']);
      store.key = 'rotated';
      expect([await app.reload(), app.getOption(path)]).toEqual([[], 'rotated']);
    },
  );

  test('may be removed, and what could not be read before holds nothing up', async () => {
    const unreadable = 'api.unset = ${UNSET}\nresources.mail.password = ${vault:key}\n';
    const { app, write, remove, asked } = await start({ 'a.ini': `${unreadable}api.key = \${file:key}`, key: 'old' });
    remove('key');
    write('a.ini', `${unreadable}added = \${UNSET}\nresources.other.host = \${UNSET}`);
    expect([await app.reload(), app.hasOption('api.key'), asked]).toEqual([[], false, []]);
  });
});

describe('a file that has become empty', () => {
  const FILES = {
    'a.ini': 'config = included.ini\nresources.db.host = first\nresources.db.port = ${PORT:-1}',
    'included.ini': 'resources.db.user = included',
    'b.yaml': 'resources: { db: { host: second } }',
    'c.json': '{ "resources": { "db": { "name": "third" } } }',
    'local.ini': 'resources.db.debug = on',
    '.env': 'PORT=2',
  };
  const LAYERS = ['b.yaml', 'c.json', configFile('local.ini', { optional: true })];

  test.each([
    ['b.yaml', ''],
    ['b.yaml', '# being written\n'],
    ['c.json', '{}'],
    ['included.ini', ' \n; nothing\n'],
    ['.env', '# nothing\n'],
  ])('changes nothing: %s is %j', async (file, text) => {
    const { app, write, path } = await start(FILES, LAYERS);
    const db = app.getResource('db');
    write(file, text);
    expect((await rejection(app.reload())).diagnostics).toMatchObject([{ code: 'empty-file', file: path(file) }]);
    expect(app.getResource('db')).toBe(db);
  });

  test('may be an optional layer, or one that is no longer included; a .env file may be deleted', async () => {
    const { app, write, remove } = await start(FILES, LAYERS);
    write('local.ini', '; resources.db.debug = on');
    write('included.ini', '');
    write('a.ini', 'resources.db.port = ${PORT:-1}');
    remove('.env');
    await app.reload();
    expect(app.getResource('db')).toEqual({ host: 'second', name: 'third', port: '1' });
  });

  test('changes nothing if it holds a secret, unless that has a default', async () => {
    const files = { 'a.ini': 'url = "pg://me:${file:key}@db"\nnote = ${file:note:-}', key: 'old', note: 'hello' };
    const { app, write, refusal } = await start(files);
    write('key', '\n');
    write('note', '');
    expect(await refusal()).toEqual([['empty-file', 'url']]);
    write('key', 'new');
    await app.reload();
    expect([app.getOption('url'), app.getOption('note')]).toEqual(['pg://me:new@db', '']);
  });

  test('is not one that was empty all along', async () => {
    const { app } = await start({ ...FILES, 'b.yaml': '', '.env': '' }, LAYERS);
    expect(await app.reload()).toEqual([]);
  });
});

describe('a value that can still be read', () => {
  const ENV = 'PW=pw-91kkZ\nURL=pg://u:${PW}@db/x\nKEY=key-77aaQ\nDB_PASSWORD=pw-55\nTITLE=Shop\n';
  const LINES = 'url = ${URL}\napiKey = ${KEY}\ndsn = "u:${DB_PASSWORD}@h"\ntitle = ${TITLE}\ntoken = ${vault:key}';

  test.each([
    ['PW=pw-91kkZ\n', '', 'unset-variable', 'url'],
    ['key-77aaQ', '', 'empty-file', 'apiKey'],
    ['pw-55', '', 'empty-file', 'dsn'],
  ])('is lost if %j goes from the .env file', async (was, is, code, path) => {
    const { app, write, refusal } = await start({ 'a.ini': LINES, '.env': ENV });
    const before = app.getOptions();
    write('.env', ENV.replace(was, is));
    expect([await refusal(), app.getOptions()]).toEqual([[[code, path]], before]);
  });

  test('is lost if its store gives an empty text, but not if it is no secret or has a default', async () => {
    const { app, write, store, refusal } = await start({ 'a.ini': LINES, '.env': ENV });
    store.key = '';
    expect(await refusal()).toEqual([['empty-file', 'token']]);
    write('a.ini', LINES.replace('key}', 'key:-}').replace('KEY}', 'KEY:-}'));
    write('.env', ENV.replace(/Shop|key-77aaQ/g, ''));
    await app.reload();
    expect(app.getOptions()).toMatchObject({ title: '', apiKey: '', token: '' });
  });

  test('is lost if its layer is cut off after the name of the environment', async () => {
    const { write, refusal } = await start({ 'a.ini': 'host = a', 'b.yaml': 'production:\n  host: b' }, ['b.yaml']);
    write('b.yaml', 'production:\n');
    expect(await refusal()).toEqual([['empty-file', undefined]]);
  });
});
