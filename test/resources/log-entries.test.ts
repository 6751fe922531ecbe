import { existsSync, readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { describe, expect, test } from 'vitest';
import { readPattern } from '../../src/resources/log/pcre.js';
import { timestampWriter } from '../../src/resources/log/timestamp.js';
import { faultsOf, withResources } from '../project.js';

const error = new Error('why');

test.each([
  [['failed', { order: 7 }], { msg: 'failed', order: 7 }],
  [['failed', error], { msg: 'failed', err: { message: 'why', stack: expect.any(String) } }],
  [['failed', { cause: error }], { cause: { message: 'why' } }],
  [['%s: 100%% of %d', 'a', 2, { order: 7 }], { msg: 'a: 100% of 2', order: 7 }],
  [['100% done', { order: 7 }], { msg: '100% done', order: 7 }],
  [['got %j', { order: 7 }], { msg: 'got {"order":7}' }],
  [[{ user: 1 }, 'failed', { order: 7 }], { msg: 'failed', user: 1, order: 7 }],
  [[error, 'failed', { order: 7 }], { msg: 'failed', err: { message: 'why' }, order: 7 }],
  [[error, { order: 7 }], { msg: 'why', order: 7 }],
  [['failed', 'text', [1]], { msg: 'failed', info: ['text', [1]] }],
  [['failed', { level: 1 }], { level: 50, info: { level: 1 } }],
])('the extras of %j are kept', async (args, entry) => {
  const { app, path } = withResources('log.path = "../a.log"');
  (await app().resource('log')).child({}).err(...args);
  expect(JSON.parse(readFileSync(path('a.log'), 'utf8'))).toMatchObject(entry);
});

describe("a field with the name of one of the log's own", () => {
  const OWN = { level: 30, priorityName: 'INFO', time: expect.any(String), pid: process.pid, hostname: hostname() };
  const fields = { level: 'gold', priorityName: 'p', time: 4711, pid: 'x', hostname: 'h', msg: 'mine' };
  const renamed = Object.fromEntries(Object.entries(fields).map(([key, value]) => [`_${key}`, value]));

  test.each([
    ['in a call', (log) => log.info(fields, 'm'), renamed],
    ['in a binding', (log) => log.child(fields).child({}).info('m'), renamed],
    ['in setBindings', (log) => [log.setBindings(fields), log.info('m')], renamed],
    ['beside extras', (log) => log.info(fields, 'm', { a: 1 }), { ...renamed, a: 1 }],
    ['beside its new name', (log) => log.info({ time: 1, _time: 2 }, 'm'), { __time: 1, _time: 2 }],
    [
      'several times',
      (log) => log.child({ level: 1 }).child({ level: 2 }).info({ level: 3 }, 'm'),
      { _level: 1, __level: 2, ___level: 3 },
    ],
    [
      'nested',
      (log) => log.info({ a: { time: 1, b: [] }, c: '"time":' }, 'm'),
      { a: { time: 1, b: [] }, c: '"time":' },
    ],
    ['as the only message', (log) => log.info({ msg: 'm' }), {}],
    ['info', (log) => log.info({ info: 1 }, 'm', 2), { info: 1, _info: 2 }],
  ])('%s', async (_, work, added) => {
    const { app, path } = withResources(`log.path = "../a.log"
      log.b.writerName = Stream\nlog.b.writerParams.stream = "../b.log"\nlog.b.formatterName = Simple`);
    work(await app().resource('log'));
    const line = readFileSync(path('a.log'), 'utf8');
    expect(JSON.parse(line)).toEqual({ ...OWN, ...added, msg: 'm' });
    // A key that was written twice would be missing here.
    expect(`${JSON.stringify(JSON.parse(line))}\n`).toBe(line);
    const [, info = '{}'] = /INFO \(6\): m(?: (.*))?\n$/.exec(readFileSync(path('b.log'), 'utf8'));
    expect(JSON.parse(info)).toEqual(added);
  });
});

// Each text on the left matches in PHP, and none on the right does.
test.each([
  ['/\\Apay/m', ['pay'], ['Apay', 'a\npay']],
  ['/paid\\z/', ['paid'], ['paidz', 'paid\n']],
  ['/paid$/', ['paid\n'], ['paid\nx']],
  ['/paid$/D', ['paid'], ['paid\n']],
  ['/^[[:alpha:]_]+\\Z/', ['a_B\n'], ['a1', ':]']],
  ['/^[[:^digit:]]$/', ['a'], ['1']],
  ['/^[[:upper:]]\\w\\-$/u', ['Éé-'], ['éé-']],
  ['/^\\p{Lu}\\pL\\p{Greek}/u', ['AbΩ'], ['p{Lu}']],
  ['/\\Qa.b\\E\\h\\x{41}\\R/', ['a.b A\r\n'], ['axb A\n']],
  ['/(?i)(?P<a>x)(?#twice)(?P=a)/', ['Xx'], ['xy']],
  ['/a b # comment/x', ['ab'], ['a b']],
  ['{b+}A', ['bb'], ['ab']],
  ['/[]a]{2}/', [']a'], ['ab']],
])('the pattern %s', (written, matching, others) => {
  const { pattern } = readPattern(written);
  expect([...matching, ...others].filter((text) => pattern?.test(text))).toEqual(matching);
});

test.each([
  ['/a\\X/', 'warning unsupported'],
  ['/[[:nothing:]]/', 'warning unsupported'],
  ['/a++/', 'error invalid-option'],
])('the pattern %s is refused', async (pattern, fault) => {
  const lines = `log.writerName = Null\nlog.filterName = Message\nlog.filterParams.regexp = '${pattern}'`;
  expect(await faultsOf(lines)).toEqual([expect.stringContaining(`4 ${fault}`)]);
});

test.runIf(existsSync('/usr/share/zoneinfo/Europe')).each([
  ['Europe/Berlin', '2028-02-01', 'CET 0 +01:00 1 29 041 +2028 2028'],
  ['Europe/Berlin', '2027-07-01', 'CEST 1 +02:00 0 31 041 +2027 2027'],
  ['Europe/London', '2027-02-01', 'GMT 0 +00:00 0 28 041 +2027 2027'],
  ['Australia/Sydney', '2027-02-01', 'AEDT 1 +11:00 0 28 041 +2027 2027'],
  ['Asia/Kathmandu', '2027-02-01', '+0545 0 +05:45 0 28 041 +2027 2027'],
  ['UTC', '2027-02-01', 'UTC 0 Z 0 28 041 +2027 2027'],
])("PHP's letters in %s on %s", (zone, day, text) => {
  expect(timestampWriter('T I p L t B X x', zone)(new Date(day))).toBe(text);
});
