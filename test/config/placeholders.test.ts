import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { inspect } from 'node:util';
import { createApplication, defineResource, inspectConfig, loadConfig, validateConfig } from 'bootwright';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { INI, project, rejection } from '../project.js';
import { load, outcomeOf, treeOf } from './read.js';

const env = { SET: 'v', EMPTY: '' };
const WRITERS: Record<string, (value: string) => string> = {
  'a.ini': (value) => `a = "${value}"\n`,
  'a.yaml': (value) => `a: '${value}'\n`,
  'a.json': (value) => JSON.stringify({ a: value }),
  'a.xml': (value) => `<c><a>${value}</a></c>`,
};

describe.each(Object.entries(WRITERS))('in %s', (name, write) => {
  test.each([
    ['${EMPTY-d}|${NONE-d}|${EMPTY:-d}', '|d|d'],
    ['${SET:?why}${EMPTY?why}', 'v'],
    ['${NONE:-/u/{id}/x} ${SET:-/u/{id}/x}', '/u/{id}/x v'],
    ['${NONE:-${NONE:-${EMPTY:-${SET}}}}', 'v'],
    ['${NONE:-{}', '{'],
    ['${NONE:-a\\}b}', 'a}b'],
    ['${NONE:-C:\\tmp\\}', 'C:\\tmp\\'],
    ['${SET:-${NONE:?unused}}', 'v'],
    ['\\${SET} \\${A:x} \\${first-name} \\${', '${SET} ${A:x} ${first-name} ${'],
    ['\\$HOME/x', '$HOME/x'],
    ['$2y$10$ABC pa$$WORD 5$', '$2y$10$ABC pa$$WORD 5$'],
  ])('%s gives %j', async (value, a) => {
    expect(await outcomeOf(name, write(value), { env })).toEqual([{ a }]);
  });

  test.each([
    ...['${A:x}', '${first-name}', '${ SET }', '${SET', '${}', '${1}', '${SET:+x}', '${SET:=x}', '${#SET}', '${SET%x}'],
    ...['${vault:db}', '${file:}', '${list:a b}', 'x${list:SET}', '$HOME', '$HOME/x'],
  ])('%s stays text, with a warning', async (a) => {
    expect(await outcomeOf(name, write(a), { env })).toEqual([{ a }, '1 not-a-placeholder']);
  });

  test.each([
    ['${NONE:?must be set}', 'a: the variable NONE is not set: must be set'],
    ['${EMPTY:?must be set}', 'a: the variable EMPTY is empty: must be set'],
    ['${NONE?}', 'a: the variable NONE is not set'],
    ['${file:${NONE}}', 'a: the variable NONE is not set'],
    ['${file:${NONE:?name it}:-x}', 'a: the variable NONE is not set: name it'],
  ])('%s is an error', async (value, message) => {
    const { diagnostics } = await rejection(treeOf(name, write(value), { env }));
    expect(diagnostics).toMatchObject([{ code: 'unset-variable', message, line: 1 }]);
  });
});

test.skipIf(!existsSync('/bin/sh'))('generated placeholders give what /bin/sh gives', async () => {
  const name = fc.constantFrom('SET', 'EMPTY', 'NONE', 'ODD');
  const { word } = fc.letrec<{ word: string; part: string }>((tie) => ({
    word: fc.array(tie('part'), { maxLength: 3 }).map((parts) => parts.join('')),
    part: fc.oneof(
      { maxDepth: 5 },
      fc.constantFrom('a', 'b c', '/', ':', '-', '?', ':-', '#', ';', '=', ','),
      name.map((one) => `\${${one}}`).filter((one) => one !== '${NONE}'),
      fc.tuple(name, fc.constantFrom(':-', '-', ':-', '-', ':?', '?'), tie('word')).map((p) => `\${${p.join('')}}`),
    ),
  }));
  const values = fc.sample(word, { seed: 7, numRuns: 600 });
  const variables = { ...env, ODD: '${SET}}' };
  const script = values.map((value) => `(printf '%s\\n' "<${value}>") 2>/dev/null || echo error`).join('\n');
  const expected = execFileSync('/bin/sh', { input: script, env: variables, encoding: 'utf8' }).trimEnd().split('\n');
  const { path } = project({
    'a.ini': values.map((value, index) => `k${index} = "<${value}>"\n`).join(''),
    'a.json': JSON.stringify(Object.fromEntries(values.map((value, index) => [`k${index}`, `<${value}>`]))),
  });
  for (const file of ['a.ini', 'a.json']) {
    const app = await createApplication('production', path(file), { env: variables }).load();
    const read = async (index: number) => app.getOption(`k${index}`);
    expect(await Promise.all(values.map((_, index) => read(index).catch(() => 'error')))).toEqual(expected);
  }
  expect(expected.filter((line) => line === 'error').length).toBeGreaterThan(20);
});

test('placeholders nest deeply, and a long line of unclosed ones is read', async () => {
  expect(await treeOf('a.ini', `a = ${'${N:-'.repeat(999)}x${'}'.repeat(999)}`)).toEqual({ a: 'x' });
  for (const a of ['${N:-'.repeat(50_000), `${'${N:-'.repeat(20_000)}${'}'.repeat(20_000)}`])
    expect((await outcomeOf('a.ini', `a = "${a}"`)).slice(1)).toEqual(['1 not-a-placeholder']);
});

test.each([
  ['a = ${N:-"x y"}', '"x y"', 'quotes-in-value'],
  ['a = ${N:-$HOME}', '$HOME', 'not-a-placeholder'],
  ['a = ${N:-APPLICATION_PATH/x}', 'APPLICATION_PATH/x', 'constant-joined-badly'],
])('the default in %s is taken as it stands, with a warning', async (line, a, code) => {
  expect(await outcomeOf('a.ini', line)).toEqual([{ a }, `1 ${code}`]);
});

test('a warning about a look-alike does not quote the value', async () => {
  const { diagnostics } = await load('production', { 'a.ini': 'password = "hunter${2xyz"' });
  expect(diagnostics).toHaveLength(1);
  expect(JSON.stringify(diagnostics)).not.toMatch(/hunter|2xyz/);
});

describe('${file:…}', () => {
  const read = async (value: string, content: string | Buffer) => {
    const { path } = project({ 'a.ini': `a = ${value}\n`, key: content, 'folder/x': '' });
    const { tree, diagnostics } = await loadConfig('production', path('a.ini'), { env: { PW_FILE: path('key') } });
    return [tree.a, ...diagnostics.map(({ code }) => code)];
  };

  test.each([
    ['${file:${PW_FILE}}', ['é']],
    ['${file:${NONE:-key}}', ['é']],
    ['${file:${NONE}:-d}', ['d']],
    ['${file:none:-${file:key}}', ['é']],
    ['${file:folder:-d}', ['d', 'unreadable-secret']],
  ])('%s gives %j', async (value, outcome) => {
    expect(await read(value, 'é\r\n')).toEqual(outcome);
  });

  test.each([[[0x9f, 0xff, 0x41]], [[0x41, 0x42, 0x00, 0x43]], [[0x41, 0x00, 0x42, 0x43]], [[0xff, 0xfe, 0x41]]])(
    'of the bytes %j gets a warning',
    async (bytes) => {
      expect((await read('${file:key}', Buffer.from(bytes))).slice(1)).toEqual(['not-utf8']);
    },
  );

  test('keeps blanks after its one line, with a warning', async () => {
    expect(await read('${file:key}', 'x \n\n')).toEqual(['x \n', 'trailing-blanks']);
  });

  test('may be UTF-16', async () => {
    expect(await read('${file:key}', Buffer.from('\uFEFFé€\r\n', 'utf16le'))).toEqual(['é€']);
  });
});

describe('${list:…}', () => {
  test.each([
    ['a, b ,,c,', ['a', 'b', 'c']],
    ['', []],
    ['[::1]:80,[::2]:80', ['[::1]:80', '[::2]:80']],
    [' ["a,b", 1, "2", null, {"k": [true]}] ', ['a,b', 1, '2', null, { k: [true] }]],
    ['[12345678901234567890, "\\"x\\\\"]', ['12345678901234567890', '"x\\']],
  ])('of %j gives %j', async (L, a) => {
    expect(await outcomeOf('a.ini', 'a = ${list:L}', { env: { L } })).toEqual([{ a }]);
  });

  test('takes a default, and may be one', async () => {
    const text = 'a = ${list:N:-${list:L}}\nb = ${list:N:-x,y}\nc = ${list:N:-}\nd = ${list:N:-["${L}"]}\n';
    expect(await treeOf('a.ini', text, { env: { L: '1,2' } })).toEqual({
      a: ['1', '2'],
      b: ['x', 'y'],
      c: [],
      d: ['1,2'],
    });
  });

  test.each(["['a']", '["a",', '[a,b]', '[{"__proto__": 1}]'])('of %s is an error', async (L) => {
    const { diagnostics } = await rejection(treeOf('a.ini', 'a = ${list:L}', { env: { L } }));
    expect(diagnostics).toMatchObject([{ code: 'invalid-list', line: 1 }]);
  });
});

describe('${config:…}', () => {
  test('gives the value that won, with its type if it is the whole value', async () => {
    const files = {
      'a.ini': 'url = "//${config:db.host}:${config:db.port}"\nport = ${config:db.port}\ndb.host = a\ndb.port = 1\n',
      'b.ini': 'db.host = ${H}\ncopy = ${config:db}\nl = ${list:L}\nlast = ${config:l.1}\nd = ${config:none:-x}\n',
    };
    const db = { host: 'h', port: 1 };
    const { tree } = await load('production', files, { env: { H: 'h', L: 'p,q' } });
    expect(tree).toEqual({ url: '//h:1', port: 1, db, copy: db, l: ['p', 'q'], last: 'q', d: 'x' });
  });

  test('is a secret if its source is', async () => {
    const text =
      'db.password = hunter2222\na = "x ${config:db.password}"\nb = ${config:a}\nc = ${config:db}\nd = ${config:e}\ne = ${file:key}\n';
    const { path } = project({ 'a.ini': text, key: 'hunter3333' });
    expect(inspect((await loadConfig('production', path('a.ini'))).tree)).not.toContain('hunter');
    expect((await inspectConfig('production', path('a.ini'))).get('b')).toBe('********');
  });

  test.each(
    [
      ['a = ${config:a}', 'reference-cycle', 'a -> a'],
      ['b = "x${config:a}"\na = ${config:b}', 'reference-cycle', 'a -> b -> a'],
      ['m.a = ${config:m}', 'reference-cycle', 'm.a -> m.a'],
      ['shop.name = x\na = ${config:shop.nmae}', 'unknown-path', 'did you mean shop.name?'],
      [Array.from({ length: 5000 }, (_, n) => `k${n} = \${config:k${n + 1}:-x}`).join('\n'), 'limit-exceeded', 'chain'],
      [
        Array.from({ length: 60 }, (_, n) => `k${n} = \${config:k${n + 1}:-x}\${config:k${n + 1}:-x}`).join('\n'),
        'limit-exceeded',
        '1 MiB',
      ],
      [
        Array.from({ length: 120 }, (_, n) => `k${n >> 1}.c${n & 1} = \${config:k${(n >> 1) + 1}:-x}`).join('\n'),
        'limit-exceeded',
        'copies',
      ],
    ].map(([text, code, words]) => ({ text, code, words })),
  )('is refused as $code: $words', async ({ text, code, words }) => {
    const { diagnostics } = await validateConfig(project({ 'a.ini': text }).path('a.ini'));
    expect(diagnostics[0]).toMatchObject({ severity: 'error', code });
    expect(`${diagnostics[0].message} ${diagnostics[0].hint}`).toContain(words);
  });

  test("in a module looks at the module's keys, then at the application's", async () => {
    const { app } = project({
      [INI]: 'resources.modules[] =\nname = shop\ntitle = outer\n',
      'application/modules/blog/configs/module.ini': 'title = blog\nfull = "${config:title}@${config:name}"\n',
    });
    expect((await (await app().load()).module('blog').load()).getOption('full')).toBe('blog@shop');
  });
});

describe('a variable under a schema', () => {
  const schema = z.object({
    hosts: z.array(z.string()).optional(),
    port: z.number().default(80),
    debug: z.boolean().default(true),
    rejectUnauthorized: z.boolean().optional(),
  });
  const resources = [defineResource({ type: 'x', schema, init: ({ options }) => options })];

  test.each([
    ['hosts', 'a,b', ['a,b'], ['unsplit-list']],
    ['hosts', '["a"]', ['["a"]'], ['unsplit-list']],
    ['hosts', 'a', ['a'], []],
    ['port', '', 80, []],
    ['debug', '', false, ['empty-variable']],
    ['rejectUnauthorized', '', true, ['empty-variable']],
  ])('%s = %j gives %j and %j', async (key, V, value, codes) => {
    const app = project({ [INI]: `resources.x.${key} = \${V}\n` }).app('production', { resources, env: { V } });
    expect((await app.resource('x'))[key]).toEqual(value);
    const found = await app.validate();
    expect(found.map(({ code, line, severity }) => [code, line, severity])).toEqual(
      codes.map((code) => [code, 1, 'warning']),
    );
    if (codes[0] === 'unsplit-list') expect(found[0].message).toContain('${list:V}');
  });

  test('an empty one that switches a resource on gets a warning', async () => {
    expect(await outcomeOf('a.ini', 'resources.x = ${EMPTY}', { env })).toEqual([
      { resources: { x: '' } },
      '1 empty-variable',
    ]);
  });
});
