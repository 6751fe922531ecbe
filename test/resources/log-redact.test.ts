import { readFileSync, writeFileSync } from 'node:fs';
import { createApplication, validateConfig } from 'bootwright';
import { expect, test } from 'vitest';
import { faultsOf, INI, project, rejection, withResources } from '../project.js';
import { smtpServer } from '../servers.js';

const R = '[Redacted]';

/** The line that `work` logs under these options. */
async function lineOf(options: object, work: (log) => unknown) {
  const file = project().path('a.log');
  const app = createApplication('test', { resources: { log: { path: file, ...options } } });
  work(await app.resource('log'));
  await app.shutdown();
  return readFileSync(file, 'utf8');
}

async function fieldsOf(redact: unknown, work: (log) => unknown) {
  const { level, priorityName, time, pid, hostname, ...fields } = JSON.parse(await lineOf({ redact }, work));
  return fields;
}

test.each([
  [['a.b', 'c'], { a: { b: 1, c: 2 }, c: { d: 3 } }, { a: { b: R, c: 2 }, c: R }],
  [['*.b'], { a: { b: 1 }, b: 2, c: null, d: {}, e: [] }, { a: { b: R }, b: 2, c: null, d: {}, e: [] }],
  [['a[*].b', 'a[1].c'], { a: [{ b: 1, c: 1 }, { c: 2 }, 3] }, { a: [{ b: R, c: 1 }, { c: R }, 3] }],
  [['a.*.x.z', 'a.b.y'], { a: { b: { x: { z: 1 }, y: 2 } } }, { a: { b: { x: { z: R }, y: R } } }],
  [
    ['["a.b"].x-key', "c['d e']"],
    { 'a.b': { 'x-key': 1 }, c: { 'd e': 2 } },
    { 'a.b': { 'x-key': R }, c: { 'd e': R } },
  ],
  [['a.c'], { a: { b: '\\",}:[', c: 1 } }, { a: { b: '\\",}:[', c: R } }],
  [['time', '_level'], { time: 1, level: 2 }, { _time: R, _level: R }],
  [{ paths: ['a'], censor: '***' }, { a: 1 }, { a: '***' }],
  [{ paths: ['a.*'], censor: (value, path) => `${path}=${value + 1}` }, { a: { b: 1 } }, { a: { b: 'a,b=2' } }],
  [
    { paths: ['a.b', 'c[0]', 'd'], remove: true },
    { a: { b: 1 }, c: [1, 2], d: 1 },
    { a: {}, c: [null, 2] },
  ],
])('%j hides fields and bindings, and leaves the object alone', async (redact, given, expected) => {
  const before = structuredClone(given);
  expect(await fieldsOf(redact, (log) => log.info(given))).toEqual(expected);
  expect(await fieldsOf(redact, (log) => log.child(given).info({}))).toEqual(expected);
  expect(given).toEqual(before);
});

const secret = { a: { b: 'hush' } };
const request = { method: 'GET', headers: { authorization: 'hush' }, socket: {} };

test.each([
  ['extras', (log) => log.info('m', secret)],
  ['extras that go into info', (log) => log.info('m', { ...secret, time: 1 }, 'more')],
  ['a placeholder', (log) => log.info('got %j and %o', secret, secret)],
  ['a child with paths of its own', (log) => log.child({}, { redact: ['c'] }).info(secret, '%j', secret)],
  ["a serializer's result", (log) => log.child({}, { serializers: { a: (b) => ({ b }) } }).info({ a: 'hush' })],
  ['the result of toJSON', (log) => log.info({ a: { toJSON: () => secret.a } })],
  ['an error', (log) => log.err(Object.assign(new Error('e'), { token: 'hush' }))],
  ['a request', (log) => log.info(request)],
])('it reaches %s', async (_, work) => {
  const line = await lineOf({ redact: ['a.b', 'err.token', 'req.headers.authorization'] }, work);
  expect([line.includes('hush'), line.includes(R)]).toEqual([false, true]);
});

test('a bigint, a cycle and the rest of the entry stay as they are', async () => {
  const a = { id: 9007199254740993n, b: 'hush', url: new URL('http://h/') };
  Object.assign(a, { self: a });
  const line = await lineOf({ redact: { paths: ['*.b', 'pid', 'hostname', 'level'], remove: true } }, (log) =>
    log.info({ a }, 'm'),
  );
  expect(line.replace(/"time":".*?"/, 'T')).toBe(
    '{"level":30,"priorityName":"INFO",T,"a":{"id":9007199254740993,"self":"[Circular]","url":"http://h/"},"msg":"m"}\n',
  );
});

test.each(['log.redact = a.b', 'log.redact[] = x\nlog.redact[] = "a[*]"', 'log.Redact.Paths[] = a.b'])(
  'every writer honours %j',
  async (redact) => {
    const { port, mails } = await smtpServer();
    const lines = `${redact}\nlog.path = "../a.log"\ndb.url = "sqlite:a.db"
      mail.transport.host = "127.0.0.1"\nmail.transport.port = ${port}\nmail.defaultFrom = "a@example.com"
      log.s.writerName = Stream\nlog.s.writerParams.stream = "../s.log"\nlog.s.formatterName = Simple
      log.d.writerName = Db\nlog.d.writerParams.table = t\nlog.d.writerParams.columnMap.a = a
      log.m.writerName = Mail\nlog.m.writerParams.to = "b@example.com"`;
    expect(await faultsOf(lines)).toEqual([]);
    const { app, path } = withResources(lines);
    const running = app();
    (await running.resource('log')).info(secret);
    await running.shutdown();
    const [row] = await (await running.resource('db')).selectFrom('t').selectAll().execute();
    const texts = [readFileSync(path('a.log'), 'utf8'), readFileSync(path('s.log'), 'utf8'), row.a, mails[0].text];
    expect(texts).toEqual(Array(4).fill(expect.stringContaining(`{"b":"${R}"}`)));
  },
);

test('a reload takes new paths', async () => {
  const { app, path } = withResources('log.path = "../a.log"');
  const running = await app().bootstrap();
  writeFileSync(path(INI), 'resources.log.redact[] = a\n', { flag: 'a' });
  await running.reload();
  running.getResource('log').info(secret);
  expect(JSON.parse(readFileSync(path('a.log'), 'utf8')).a).toBe(R);
});

test.each(['a..b', 'a[0', 'a.', '.a', 'a, b', 'a b', '**.b', 'pass*', 'a[0]b', ''])(
  'the path %j is an error at its line',
  async (path) => {
    for (const list of ['redact', 'redact.paths']) {
      const lines = `log.${list}[] = a\nlog.${list}[] = "${path}"`;
      expect(await faultsOf(lines)).toEqual([expect.stringMatching(/^3 error invalid-option: .*is no path/)]);
      expect((await rejection(withResources(lines).app().bootstrap())).message).toContain('is no path');
    }
  },
);

test.each([
  ['log.redact = on', [expect.stringMatching(/^2 error missing-option/)]],
  ['log.redact.remove = on', [expect.stringMatching(/^2 error missing-option/)]],
  ['log.redact.path[] = a', [expect.stringMatching(/^2 error .*paths/)]],
  ['log.redaction[] = a', [expect.stringMatching(/^2 warning unknown-option: .*did you mean redact\?/)]],
  ['log.redact = off', []],
  ['log.redact =', []],
  ['log.redact = ${PATHS}', [expect.stringMatching(/^2 notice unset-variable/)]],
])('%s', async (lines, faults) => expect(await faultsOf(lines)).toEqual(faults));

test('enabled = off logs nothing', async () => {
  expect(await lineOf({ enabled: false }, (log) => log.emerg('m'))).toBe('');
});

test.each(['transport', 'base', 'serializers', 'formatters', 'customLevels', 'Hooks'])(
  "a map under pino's %s is no writer, unless it names one",
  async (key) => {
    expect(await lineOf({ [key]: { target: 'a' } }, (log) => log.info('hi'))).toContain('"msg":"hi"');
    const { diagnostics } = await validateConfig({ resources: { log: { [key]: { target: 'a' } } } });
    expect(diagnostics.map(({ severity, code }) => `${severity} ${code}`)).toEqual(['warning unsupported']);

    const stream = project().path('b.log');
    await lineOf({ [key]: { writerName: 'Stream', writerParams: { stream } } }, (log) => log.info('hi'));
    expect(readFileSync(stream, 'utf8')).toContain('"msg":"hi"');
  },
);
