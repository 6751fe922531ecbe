import { pathToFileURL } from 'node:url';
import { configFile, loadConfig } from 'bootwright';
import { describe, expect, test } from 'vitest';
import { project, rejection } from '../project.js';
import { load } from './read.js';

const APP = '[production]\na = app\nb = app\nl[] = 1\nl[] = 2\n[testing : production]\na = testing\n';

test('a later layer wins, a list replaces, and a parent may be in another layer', async () => {
  const { tree } = await load('local', { 'a.ini': APP, 'b.yaml': 'local: {_extends: testing, l: [9]}' });
  expect(tree).toEqual({ a: 'testing', b: 'app', l: [9] });
});

test('a file that lacks the environment gives its ancestors at their rank', async () => {
  const secrets = '[production]\na = secret\nb = secret\n';
  expect(await load('testing', { 'a.ini': APP, 's.ini': secrets })).toMatchObject({
    tree: { a: 'testing', b: 'secret' },
    diagnostics: [],
  });
  expect((await load('production', { 'a.ini': APP, 's.ini': secrets })).tree).toMatchObject({ a: 'secret' });
});

test("an inherited value that beats the environment's own gets a warning with both lines", async () => {
  const { tree, diagnostics } = await load('testing', {
    'a.ini': APP,
    'b.ini': '[production]\na = later\n[testing : production]\n',
  });
  expect(tree.a).toBe('later');
  expect(diagnostics).toMatchObject([
    { code: 'inherited-override', line: 2, message: expect.stringContaining('a.ini:7') },
  ]);
});

test('a layer that shares no environment gets a warning', async () => {
  const { diagnostics } = await load('production', { 'a.ini': APP, 'b.yaml': 'db:\n  host: h\n' });
  expect(diagnostics).toMatchObject([{ code: 'no-shared-environment', file: expect.stringMatching(/b\.yaml$/) }]);
});

test('names and the options of built-ins ignore letter case; the keys of the user do not', async () => {
  const { tree } = await load('production', {
    'a.ini': 'resources.db.params.dbname = a\nresources.view.assign.x = 1\nresources.own.key = 1\nmine.key = 1\n',
    'b.yaml': 'RESOURCES: {DB: {Params: {dbName: b}}, view: {assign: {X: 2}}, Own: {Key: 2}}\nMine: {Key: 2}\n',
  });
  expect(tree).toEqual({
    resources: { db: { params: { dbname: 'b' } }, view: { assign: { x: 1, X: 2 } }, own: { key: 1, Key: 2 } },
    mine: { key: 1, Key: 2 },
  });
});

describe('markers', () => {
  const base = '[production]\nresources.x.a = 1\n[testing : production]\n';
  test.each([
    [['resources.x ='], { a: 1 }],
    [['resources.x[] ='], { a: 1 }],
    [['resources.x = off'], false],
    [['resources.x = off', 'resources.x = on'], { a: 1 }],
    [['resources.x = true', 'resources.x.b = 2'], { a: 1, b: 2 }],
    [['resources.x = ${YES}'], { a: 1 }],
    [['resources.x = ${NO}'], 'false'],
  ])('%j over options gives %j', async (lines, x) => {
    const later = Object.fromEntries(lines.map((line, index) => [`${index}-.ini`, `${line}\n`]));
    expect((await load('production', { 'a.ini': base, ...later }, { env: { YES: '1', NO: 'false' } })).tree).toEqual({
      resources: { x },
    });
  });

  test("an ancestor's options do not switch on what the environment switched off", async () => {
    const { tree } = await load('testing', {
      'a.ini': `${base}resources.x = off\n`,
      's.ini': '[production]\nresources.x.b = 2\n',
    });
    expect(tree).toEqual({ resources: { x: false } });
  });
});

test('a value that was overridden is never expanded', async () => {
  expect((await load('production', { 'a.ini': 'a = ${UNSET}\n', 'b.ini': 'a = 1\n' })).tree).toEqual({ a: 1 });
});

test('layers may be URLs, objects and optional files, and every broken one is reported', async () => {
  const { path } = project({
    'configs/a.ini': 'dir = APPLICATION_PATH\nkey = ${file:key.txt}\n',
    'key.txt': 'k\n',
    'bad.json': '{',
  });
  const { tree } = await loadConfig('x', [
    pathToFileURL(path('configs/a.ini')),
    configFile(path('none.ini'), { optional: true }),
    { n: [1], u: undefined },
  ]);
  expect(tree).toEqual({ dir: path('').replace(/\/$/, ''), key: 'k', n: [1] });
  expect(Object.isFrozen(tree.n)).toBe(true);
  const { diagnostics } = await rejection(
    loadConfig('x', [path('none.ini'), path('bad.json'), path('configs'), JSON.parse('null')]),
  );
  expect(diagnostics.map(({ code }) => code)).toEqual([
    'missing-file',
    'syntax-error',
    'unreadable-file',
    'invalid-layer',
  ]);
});

describe('includes', () => {
  const from = (files: Record<string, string>, environment = 'production') =>
    loadConfig(environment, project(files).path('a.ini'));

  test('lie under the including file, and may declare its parent', async () => {
    const { tree } = await from(
      {
        'a.ini': '[dev : production]\nconfig[] = b.yaml\nconfig[] = APPLICATION_ENV ".json"\nconfig[] = word\nx = a\n',
        'b.yaml': 'production: {x: b, y: b, z: b}',
        'dev.json': '{"z": "c"}',
      },
      'dev',
    );
    expect(tree).toMatchObject({ x: 'a', y: 'b', z: 'c' });
  });

  test.each([
    [{ 'a.ini': 'config = b.ini\n', 'b.ini': '\nconfig = a.ini\n' }, 'include-cycle', 2],
    [{ 'a.ini': '\n\nconfig = none.ini\n' }, 'missing-file', 3],
    [{ 'a.ini': 'config = ${DIR}/b.ini\n' }, 'unset-variable', 1],
  ])('%j is refused as %s', async (files, code, line) => {
    await expect(from(files)).rejects.toMatchObject({ diagnostics: [{ code, line }] });
  });

  test('stop at 1 000 files, however few there are on disk', async () => {
    const level = (n: number) => `config[] = l${n}.ini\nconfig[] = r${n}.ini\n`;
    const files = Array.from({ length: 20 }, (_, n) =>
      ['l', 'r'].map((side) => [`${side}${n}.ini`, n < 19 ? level(n + 1) : '']),
    );
    await expect(from({ 'a.ini': level(0), ...Object.fromEntries(files.flat()) })).rejects.toMatchObject({
      diagnostics: [{ code: 'limit-exceeded' }],
    });
  });
});

test('a default may hold a further variable', async () => {
  const file = project().write('a.ini', 'a = "${A:-${B:-z}!}"');
  const read = async (env) => (await loadConfig('production', file, { env })).tree.a;
  expect([await read({ A: 'a' }), await read({ B: 'b' }), await read({})]).toEqual(['a', 'b!', 'z!']);
});
