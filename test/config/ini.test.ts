import { configFile, createApplication, loadConfig } from 'bootwright';
import { describe, expect, test } from 'vitest';
import { project } from '../project.js';
import { errorOf, load, treeOf } from './read.js';

const section = (lines: string) => `[production]\n${lines}\n`;

describe('a value', () => {
  test.each([
    ['APPLICATION_PATH "/views"', '/app/views'],
    ['"a-" APPLICATION_ENV ".log"', 'a-production.log'],
    ['"x"  y z  "w"', 'xy zw'],
    ["'x' 'y'", 'x y'],
    ['"APPLICATION_PATH"', 'APPLICATION_PATH'],
    ['E_ALL & ~E_NOTICE', 32759],
    ['1 | 2 & 4', 0],
    ['E_ALL', 32767],
    ['On', true],
    ['none', false],
    ['NULL', null],
    ['"off"', 'off'],
    ['', ''],
    ['8080', 8080],
    ['-1.5', -1.5],
    ['007', '007'],
    ['1.10', '1.10'],
    ['12345678901234567890', '12345678901234567890'],
    ['kept ; dropped', 'kept'],
    ['"a;b" ; note', 'a;b'],
    ['"say \\"so\\""', 'say "so"'],
    ['"C:\\temp\\"', 'C:\\temp\\'],
    ['"one\ntwo"', 'one\ntwo'],
    ["don't (ever) | stop!", "don't (ever) | stop!"],
    ['"${HOST}:${PORT:-80}"', 'db:80'],
    ['${EMPTY:-fallback}', 'fallback'],
    ["'${HOST}'", '${HOST}'],
    ['"\\${HOST}"', '${HOST}'],
    ['${INDIRECT}', '${HOST}'],
  ])('%s reads as %j', async (written, value) => {
    const env = { HOST: 'db', EMPTY: '', INDIRECT: '${HOST}' };
    expect(await treeOf('a.ini', section(`a = ${written}`), { env })).toEqual({ a: value });
  });

  test.each([
    ['a = APPLICATION_PATH . "/x"', 'constant-joined-badly', '/app ./x'],
    ["a = APPLICATION_PATH '/x'", 'constant-joined-badly', '/app /x'],
    ['a = APPLICATION_PATH/x', 'constant-joined-badly', 'APPLICATION_PATH/x'],
    ['a = BASE_PATH "/x"', 'undefined-constant', 'BASE_PATH/x'],
    ['a = “x”', 'curly-quotes', '“x”'],
    ['a = x # note', 'hash-in-value', 'x # note'],
    ['a = "x\nb = y"', 'runaway-quote', 'x\nb = y'],
  ])('%j is read as Zend reads it, with the warning %s', async (line, code, value) => {
    const { tree, diagnostics } = await load('production', { 'a.ini': section(line) });
    expect(tree).toEqual({ a: value });
    expect(diagnostics).toMatchObject([{ severity: 'warning', code, line: 2, hint: expect.any(String) }]);
  });

  test('keeps blanks only where the file stops in them, and says so', async () => {
    const { tree, diagnostics } = await load('production', { 'a.ini': '[production]\na = x \nb = y ' });
    expect(tree).toEqual({ a: 'x', b: 'y ' });
    expect(diagnostics).toMatchObject([{ code: 'trailing-blanks', line: 3 }]);
  });
});

describe('keys', () => {
  test('nest, append and take an index', async () => {
    const tree = await treeOf(
      'a.ini',
      section('a.b.c = 1\nl[] = x\nl[] = y\nm[k.j] = 1\nn[5] = a\nn[] = b\n# gone = 1'),
    );
    expect(tree).toEqual({ a: { b: { c: 1 } }, l: ['x', 'y'], m: { 'k.j': 1 }, n: { 5: 'a', 6: 'b' } });
  });

  test('a new key 0 makes the map so far its element', async () => {
    const { tree, diagnostics } = await load('production', {
      'a.ini': section('to.name = a\nto.0.mail = m\nto.1.name = b'),
    });
    expect(tree).toEqual({ to: [{ name: 'a', mail: 'm' }, { name: 'b' }] });
    expect(diagnostics).toMatchObject([{ code: 'map-becomes-element', line: 3 }]);
  });

  test('a key or section written twice wins whole, with a warning', async () => {
    const { tree, diagnostics } = await load('production', {
      'a.ini': '[production]\na = 1\n[production]\nb = 1\nb = 2\nc\n',
    });
    expect(tree).toEqual({ b: 2 });
    expect(diagnostics.map(({ code, line }) => [code, line])).toEqual([
      ['duplicate-section', 3],
      ['duplicate-key', 5],
      ['line-without-equals', 6],
    ]);
  });

  test('a marker after options drops them, as in Zend, with a warning', async () => {
    const { tree, diagnostics } = await load('production', { 'a.ini': section('resources.x.a = 1\nresources.x[] =') });
    expect(tree).toEqual({ resources: { x: [''] } });
    expect(diagnostics).toMatchObject([{ code: 'marker-drops-options', line: 3 }]);
  });

  test('a clash that only letter case makes is a warning, and the later key wins in an application', async () => {
    const { path } = project({
      'a.ini': section('resources.frontController.dir = a\nresources.frontcontroller.dir.x = b'),
    });
    const app = await createApplication('production', path('a.ini')).load();
    expect(app.getOption('resources')).toEqual({ frontController: { dir: { x: 'b' } } });
    expect((await loadConfig('production', path('a.ini'))).tree.resources).toEqual({
      frontController: { dir: 'a' },
      frontcontroller: { dir: { x: 'b' } },
    });
  });

  test('a dotted list in a file without sections nests everywhere but in loadConfig of that file alone', async () => {
    const file = project({ 'a.ini': 'db.hosts[] = a\n' }).path('a.ini');
    const nested = { db: { hosts: ['a'] } };
    expect(await loadConfig('production', file)).toMatchObject({
      tree: { 'db.hosts': ['a'] },
      diagnostics: [{ code: 'unnested-list' }],
    });
    expect((await loadConfig('production', configFile(file, { flat: true }))).tree).toEqual(nested);
    expect((await loadConfig('production', [{}, file])).tree).toEqual(nested);
    expect((await createApplication('production', file).load()).getOptions()).toEqual(nested);
  });
});

test.each([
  ['a = 1\nb = "open\nc = 2', 'syntax-error', 3, 5],
  ['a = "open\nb = "closed"\nc = "closed"', 'syntax-error', 2, 5],
  ["a = 'open", 'syntax-error', 2, 5],
  ['[other', 'syntax-error', 2, 1],
  ['a[k][j] = 1', 'syntax-error', 2, 5],
  ['= 1', 'syntax-error', 2, 1],
  ['a..b = 1', 'invalid-key', 2, 1],
  ['a = 1\n  a.b = 2', 'key-under-value', 3, 3],
  ['a.__proto__.b = 1', 'forbidden-key', 2, 1],
  ['a[__proto__] = 1', 'forbidden-key', 2, 1],
  ['a = ${UNSET}', 'unset-variable', 2, 1],
  ['a = ${constructor}', 'unset-variable', 2, 1],
])('%j is refused as %s at %i:%i', async (lines, code, line, column) => {
  const found = await errorOf('a.ini', section(lines));
  expect(found).toMatchObject({ code, line, column, file: expect.stringMatching(/a\.ini$/), hint: expect.any(String) });
  expect(found.excerpt).toBe(section(lines).split('\n')[line - 1]);
});

describe('sections', () => {
  const text =
    'name = shop\n[testing : staging]\nl[] = z\n[staging:production]\nb = 2\n[production]\nb = 1\nl[] = x\nl[] = y\n[lost : prodution]\n[a : c]\n[c : a]\n[two : a : c]\n';

  test('inherit in any order, and a fault fails only those who use it', async () => {
    const config = await load('testing', { 'a.ini': text });
    expect(config.tree).toEqual({ name: 'shop', b: 2, l: ['z'] });
    expect(config.originOf('b')).toMatchObject({ line: 5, column: 1, section: 'staging' });
    expect(config.environments).toEqual(['testing', 'staging', 'production', 'lost', 'a', 'c', 'two']);
  });

  test.each([
    ['lost', 'unknown-parent', 'did you mean production?'],
    ['a', 'inheritance-cycle', expect.any(String)],
    ['two', 'invalid-parent', expect.any(String)],
    ['tesing', 'unknown-environment', 'did you mean testing?'],
  ])('%s is refused as %s', async (environment, code, hint) => {
    await expect(load(environment, { 'a.ini': text })).rejects.toMatchObject({
      diagnostics: expect.arrayContaining([expect.objectContaining({ code, hint })]),
    });
  });

  test('a chain of 20 000 overflows nothing', async () => {
    const chain = Array.from({ length: 20_000 }, (_, index) => `[e${index + 1} : e${index}]\nn = ${index + 1}\n`).join(
      '',
    );
    expect((await load('e20000', { 'a.ini': `[e0]\nfirst = 1\n${chain}`, 'b.ini': '[e0]\nn = 0\n' })).tree).toEqual({
      first: 1,
      n: 20_000,
    });
  });
});
