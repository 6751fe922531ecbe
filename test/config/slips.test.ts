import { configFile, configSettings, inspectConfig, loadConfig } from 'bootwright';
import fc from 'fast-check';
import { parse, stringify } from 'ini';
import { describe, expect, test } from 'vitest';
import { project } from '../project.js';
import { errorOf, load, outcomeOf } from './read.js';

describe('YAML', () => {
  test.each([
    ['l:\n  -: A\n  -: B\n', { l: ['A', 'B'] }, [3, 4]],
    ['l:\n  -:\n    a: 1\n', { l: [{ a: 1 }] }, [3]],
    ["subject: 'Alert\"\nb: 'x'\n", { subject: '\'Alert"', b: 'x' }, [2]],
    ['a: Alert: disk full # note\nb: %time% %text%\n', { a: 'Alert: disk full', b: '%time% %text%' }, [2, 3]],
    ['a: "C:\\dir"\nb: "Shop" <a@b>\nc: \'it\'s\'\n', { a: 'C:\\dir', b: '"Shop" <a@b>', c: 'its' }, [2, 3, 4]],
    ['a: *.log\nb: */5 * * * *\nc: [%level%] x\n', { a: '*.log', b: '*/5 * * * *', c: '[%level%] x' }, [2, 3, 4]],
    ['l:\n  - @me\n  - b\n', { l: ['@me', 'b'] }, [3]],
    ['a: 1\nb:2\nc:\u00A0text\nd: 4\n', { a: 1, b: 2, c: 'text', d: 4 }, [3, 4]],
  ])('that only Zend reads, %j, gives its values and a warning', async (body, tree, lines) => {
    const text = `production:\n${body.replace(/^(?=.)/gm, '  ')}`;
    expect(await outcomeOf('a.yaml', text)).toEqual([tree, ...lines.map((line) => `${line} not-yaml`)]);
  });

  test.each([
    ['a:\n  host:\u00A0db\n', 'host:\u00A0db', '1 folded-text'],
    ['a:\n  host:db\n', 'host:db', '1 folded-text'],
    ['a:\n  host = db\n', 'host = db', '1 folded-text'],
    ['a:\n- x\n  - y\n', ['x - y'], '2 folded-text'],
    ['a: #ff0000\nb: 1', null, '1 comment-in-value'],
    ['a: &word\nb: 1', null, '1 comment-in-value'],
    ['a: “x”\n', '“x”', '1 curly-quotes'],
    ['a: "C:\\temp\\new"\n', 'C:\temp\new', '1 backslash-in-value'],
    ['a: !!binary aGk=\n', 'hi', '1 ignored-text'],
  ])('%j gives %j, with a warning', async (text, a, warning) => {
    expect(await outcomeOf('a.yaml', text)).toEqual([expect.objectContaining({ a }), warning]);
  });

  test('that means what it says gets no warning', async () => {
    const text = 'a:\n  http://h/x\nb: h:80\nc: # note\nd: one\n  two\ne: |\n  k:\u00A0v\n  - x\nf: [{"-": 1}]\n';
    const tree = { a: 'http://h/x', b: 'h:80', c: null, d: 'one two', e: 'k:\u00A0v\n- x\n', f: [{ '-': 1 }] };
    expect(await outcomeOf('a.yaml', text)).toEqual([tree]);
  });

  test('a line that is part of something else stays a syntax error', async () => {
    expect(await errorOf('a.yaml', 'a: %x\n  more\n')).toMatchObject({ code: 'syntax-error', line: 1 });
  });

  const BASE = 'production:\n  shop: {name: x}\ndev:\n';
  test.each([
    ['  _extends: production\n  shop:\n', { shop: null }, '5 empty-map'],
    ['  _extends: production\n  shop: null\n', { shop: null }],
    ['  _extends: production\n  shop.name: z\n', { shop: { name: 'x' }, 'shop.name': 'z' }, '5 dotted-key'],
    ['  extends: production\n', { extends: 'production' }, '4 ignored-parent'],
    ['  Name: a\n  name: b\n', { Name: 'b' }, '5 duplicate-key'],
    ['  \u00A0name: a\n', { '\u00A0name': 'a' }, '4 invisible-character'],
  ])('a child environment with %j', async (body, ...outcome) => {
    expect(await outcomeOf('a.yaml', BASE + body, {}, 'dev')).toEqual(outcome);
  });

  test('an environment beside resources gets a warning, unless the file is said to be flat', async () => {
    const text = 'resources: {log: }\nproduction: {a: 1}\nblue: {a: 2}\nshop: {a: 3}\n';
    expect((await outcomeOf('a.yaml', text, {}, 'blue')).slice(1)).toEqual([
      '2 not-an-environment',
      '3 not-an-environment',
    ]);
    const file = configFile(project({ 'a.yaml': text }).path('a.yaml'), { flat: true });
    expect((await loadConfig('blue', file)).diagnostics).toEqual([]);
  });
});

test.each([
  ['a.ini', 'a = mysql:host=h;dbname=d\n', 'mysql:host=h', 'comment-in-value'],
  ['a.ini', 'a = pa"ss"word\n', 'password', 'quotes-in-value'],
  ['a.ini', 'a = "x"# note\n', 'x# note', 'hash-in-value'],
  ['a.ini', 'a = 12&34\n', 0, 'computed-value'],
  ['a.ini', 'a = "APPLICATION_PATH/x"\n', 'APPLICATION_PATH/x', 'constant-joined-badly'],
  ['a.json', '{"a": "C:\\temp"}', 'C:\temp', 'backslash-in-value'],
  ['a.xml', '<c><resources/><a value="1">2</a></c>', '1', 'ignored-text'],
  ['a.xml', '<c><a>APPLICATION_PATH/x</a></c>', 'APPLICATION_PATH/x', 'constant-joined-badly'],
])('%s %j gives %j, with a warning', async (name, text, a, code) => {
  expect(await outcomeOf(name, text)).toEqual([expect.objectContaining({ a }), `1 ${code}`]);
});

test('a comment after a blank gets no warning', async () => {
  expect(await outcomeOf('a.ini', 'a = x ;note\nb = 1;note\n')).toEqual([{ a: 'x', b: 1 }]);
});

test.each([
  ['windows-1251', '\xc4\xe0', 'Да'],
  ['ISO-8859-1', 'caf\xe9', 'café'],
  ['ISO-8859-1', 'caf\xc3\xa9', 'café'],
])('XML that declares %s reads %j as %s', async (encoding, bytes, a) => {
  const text = `<?xml version="1.0" encoding="${encoding}"?>\r\n<c><a>${bytes}</a></c>`;
  expect(await outcomeOf('a.xml', Buffer.from(text, 'latin1'))).toEqual([{ a }]);
});

describe('plain INI', () => {
  const read = async (text: string, write = project().write) => {
    const { tree, diagnostics } = await loadConfig('x', configFile(write('a.conf', text), { format: 'plain-ini' }));
    return [tree, ...diagnostics.map(({ line, code }) => `${line} ${code}`)];
  };

  test.each([
    ['"blue" ; note', 'blue'],
    ["'a;b' # it's", 'a;b'],
    ['"a" ; say "x"', 'a'],
    ['red#1', 'red#1'],
    ['#fff', '#fff'],
    ['red ; note', 'red'],
    ['red;', 'red'],
    ['; note', ''],
    ['a\\;b\\#c', 'a;b#c'],
    ['"C:\\dir"', 'C:\\dir'],
    ['"say "hi""', 'say "hi"'],
    ["'1.10'", '1.10'],
    ['\'{"k":1}\'', '{"k":1}'],
    ['host=h;db=d', 'host=h;db=d', '1 hash-in-value'],
    ['80;http', 80, '1 comment-in-value'],
    ['Room #1', 'Room', '1 comment-in-value'],
    ['"open', '"open', '1 quotes-in-value'],
    ['\\\\host\\share', '\\host\\share', '1 backslash-in-value'],
  ])('a = %s gives %j', async (value, a, ...warnings) => {
    expect(await read(`a = ${value}\n`)).toEqual([{ a }, ...warnings]);
  });

  test.each([
    ['[a.b.c]\nx = 1\n[a.b]\ny = 2\n', { a: { b: { c: { x: 1 }, y: 2 } } }],
    ['flag ; a=b\nl = 1\nl[] = 2\nc#1 = x\n', { flag: true, l: [1, 2], 'c#1': 'x' }],
    ['a = 1\na = 2\n', { a: 2 }, '2 duplicate-key'],
    ['a = 1\n[a]\nb = 2\n', { a: { b: 2 } }, '2 duplicate-key'],
    ['= 1\nb: 2\n', { 'b: 2': true }, '1 line-without-equals', '2 line-without-equals'],
    ['[a : b]\n', { 'a : b': {} }, '1 not-an-environment'],
  ])('%j', async (text, ...outcome) => {
    expect(await read(text)).toEqual(outcome);
  });

  test('reads back what the ini package writes and can read', async () => {
    const text = fc.stringMatching(/^[g-m ;#="'[\]/.]{0,8}$/);
    const values = fc.sample(text, { seed: 3, numRuns: 2000 }).filter((a) => parse(stringify({ a })).a === a);
    const tree = { 'x.y': { z: Object.fromEntries(values.map((value, index) => [`k${index}`, value])) } };
    expect((await read(stringify(tree, { whitespace: true })))[0]).toEqual(tree);
  });
});

describe('what sets nothing', () => {
  test.each([
    ['a.ini', ''],
    ['a.ini', '; a = 1\n'],
    ['a.yaml', '# a: 1\n'],
    ['a.json', '{}'],
    ['a.xml', '<config/>'],
  ])('%s %j gets a warning, unless it is optional', async (name, text) => {
    expect(await outcomeOf(name, text)).toEqual([{}, '1 empty-file']);
    const file = configFile(project({ [name]: text }).path(name), { optional: true });
    expect((await loadConfig('x', file)).diagnostics).toEqual([]);
  });

  test.each(['config[] = local.conf', 'config = configs/local', 'config.local = b.ini', 'config = ${NONE}'])(
    '%s includes nothing, with a warning',
    async (line) => {
      const { diagnostics } = await inspectConfig('x', project({ 'a.ini': line }).path('a.ini'), { env: {} });
      expect(diagnostics).toMatchObject([{ code: 'ignored-include', line: 1 }]);
    },
  );

  test("the user's own keys under config get none", async () => {
    expect(await outcomeOf('a.ini', 'config.host = a.example.com')).toEqual([{ config: { host: 'a.example.com' } }]);
  });
});

describe('a key that holds dots', () => {
  const SITES = 'resources: {}\nsites:\n  shop.test: {ttl: 1, on: yes}\n  shop: {ttl: 2}\n';
  const sites = { 'shop.test': { ttl: 9, on: true }, shop: { ttl: 8 } };

  test('is set by a setting, and explained', async () => {
    const layers = [
      project({ 'a.yaml': SITES }).path('a.yaml'),
      configSettings(['sites.shop.test.ttl=9', 'sites.shop.ttl=8']),
    ];
    expect((await loadConfig('x', layers)).tree.sites).toEqual(sites);
    const [{ settings }] = (await inspectConfig('x', layers)).explain('sites.shop.test.ttl');
    expect(settings.map(({ value }) => value)).toEqual([9, 1]);
  });

  test('is set by a later INI file', async () => {
    const { tree } = await load('x', { 'a.yaml': SITES, 'b.ini': 'sites.shop.test.ttl = 9\nsites.shop.ttl = 8\n' });
    expect(tree.sites).toEqual(sites);
  });
});
