import { readFileSync } from 'node:fs';
import { sql } from 'kysely';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { timestampWriter } from '../../src/resources/log/timestamp.js';
import { faultsOf, INI, project, rejection, withResources } from '../project.js';
import { databaseOn, smtpServer } from '../servers.js';

const LEVELS = ['emerg', 'alert', 'crit', 'err', 'warn', 'notice', 'info', 'debug'];
const STREAM = 'log.a.writerName = Stream\nlog.a.writerParams.stream = "../logs/a.log"';
const simple = (format: string) =>
  `${STREAM}\nlog.a.formatterName = Simple\nlog.a.formatterParams.format = "${format}"`;
const eachLevel = (log) => LEVELS.map((level) => log[level](level));

/** What `logs/a.log` holds after `work` and the shutdown. */
async function written(lines: string, work: (log, app) => unknown, files = {}) {
  const { app, path } = withResources(lines, files);
  const running = app();
  await work(await running.resource('log'), running);
  await running.shutdown();
  return readFileSync(path('logs/a.log'), 'utf8');
}
const parsed = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

function captureStderr() {
  const spy = vi.spyOn(process.stderr, 'write').mockImplementation((_text, done) => done?.() ?? true);
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.calls.map(([text]) => text).join('');
}

test('without a formatter it writes JSON lines, for syslog levels and pino levels alike', async () => {
  const text = await written(STREAM, (log) => [
    eachLevel(log),
    log.child({ job: 7 }).error(new Error('e')),
    log.fatal('f'),
  ]);
  expect(parsed(text).map(({ priorityName }) => priorityName)).toEqual(
    [...LEVELS, 'err', 'crit'].map((name) => name.toUpperCase()),
  );
  expect(parsed(text)[8]).toMatchObject({ level: 50, job: 7, msg: 'e', err: { type: 'Error' } });
  expect(Date.parse(parsed(text)[0].time)).toBeGreaterThan(0);
});

test('the short form, and a bare log', async () => {
  const text = await written('log.level = WARNING\nlog.path = "../logs/a.log"', eachLevel);
  expect(parsed(text).map(({ msg }) => msg)).toEqual(LEVELS.slice(0, 5));
  const { cli } = withResources('log =', {
    'a.mjs': "export default async ({ app }) => (await app.resource('log')).info('hi')",
  });
  expect(await cli('run', 'a.mjs')).toEqual({
    code: 0,
    stdout: '',
    stderr: expect.stringMatching(/^\{.*"msg":"hi"\}\n$/),
  });
});

test.each([
  ['4', '', '01234'],
  ['Zend_Log::CRIT', '', '012'],
  ['err', '<', '012'],
  ['"Zend_Log::NOTICE"', '>=', '567'],
  ['4', 'eq', '4'],
  ['0', '<>', '1234567'],
])('the Priority filter with %s and "%s"', async (priority, operator, kept) => {
  const filter = `log.a.filterName = Zend_Log_Filter_Priority\nlog.a.filterParams.priority = ${priority}\nlog.a.filterParams.operator = "${operator}"`;
  expect((await written(`${simple('%priority%')}\n${filter}`, eachLevel)).replaceAll('\n', '')).toBe(kept);
});

test('the Message filter, together with Priority', async () => {
  const filters =
    'log.a.filterName[] = Message\nlog.a.filterName[] = Priority\nlog.a.filterParams.regexp = "#^E|^d#i"\nlog.a.filterParams.priority = 6';
  expect(await written(`${simple('%message%')}\n${filters}`, eachLevel)).toBe('emerg\nerr\n');
});

test('the Simple formatter, in the zone of phpSettings', async () => {
  const { app, path } = project({
    [INI]: `phpSettings.date.timezone = "Asia/Kathmandu"
      resources.log.timestampFormat = "\\Y Y P"
      resources.log.writerName = Zend_Log_Writer_Stream
      resources.log.writerParams.stream = a.log
      resources.log.formatterName = Simple
      resources.log.formatterParams.format = "%timestamp% %priorityName% (%priority%) %user%: %message%" PHP_EOL`,
  });
  (await app().resource('log')).notice({ user: 'u' }, '%priority% $& done');
  expect(readFileSync(path('application/a.log'), 'utf8')).toMatch(
    /^Y \d{4} \+05:45 NOTICE \(5\) u: %priority% \$& done\n$/,
  );
});

test("timestamps follow PHP's letters", () => {
  const date = new Date('2027-01-01T03:04:05.006Z');
  expect(timestampWriter('c|r|y n j jS z N w W o g G h A v u U Z e T p', 'America/St_Johns')(date)).toBe(
    '2026-12-31T23:34:05-03:30|Thu, 31 Dec 2026 23:34:05 -0330|26 12 31 31st 364 4 4 53 2026 11 23 11 PM 006 006000 1798772645 -12600 America/St_Johns NST -03:30',
  );
});

test.each([STREAM, `${STREAM}\nlog.a.formatterName = Simple`, simple('%message% %who%')])(
  'no line break forges an entry',
  async (lines) => {
    const forged = 'a\nb\rc\u2028d\u0085e\x1b[2J';
    const text = await written(lines, (log) => log.info({ who: forged }, forged));
    expect(text).toMatch(/^[ -~]*\n$/);
    expect(text).toContain('a\\nb\\rc');
  },
);

test("the config's secrets are masked, and the line stays JSON", async () => {
  const lines = `${STREAM}\nmail.transport.password = "pa\\"ss-word"\nmail.transport.token = level`;
  const text = await written(lines, (log, app) => log.info(app.getOption('resources.mail'), 'at redis://u:other@h'));
  expect(parsed(text)).toMatchObject([
    { level: 30, transport: { password: '********' }, msg: 'at redis://u:********@h' },
  ]);
});

test('mode a appends and mode w begins afresh', async () => {
  const old = { 'logs/a.log': 'old\n' };
  expect(await written(simple('%message%'), (log) => log.info('new'), old)).toBe('old\nnew\n');
  expect(await written(`${simple('%message%')}\nlog.a.writerParams.mode = w`, (log) => log.info('new'), old)).toBe(
    'new\n',
  );
});

test('a file that cannot be opened is blamed on its line; what comes after the shutdown goes to stderr', async () => {
  expect((await rejection(withResources('log.path = configs').app().bootstrap())).message).toMatch(
    /EISDIR.*application\.ini:2/s,
  );
  const stderr = captureStderr();
  const kept = [];
  expect(await written(STREAM, (log) => kept.push(log))).toBe('');
  kept[0].info('late');
  expect(stderr()).toContain('"msg":"late"');
});

test.each([
  ['log.a.writerName = Syslog', /^2 error unsupported: .*there are Stream, Db, Mail, Null$/],
  ['log.a.writerName = Firebug', /^2 notice web-only-resource/],
  ['log.a.writerName = Stream', /error missing-option: resources.log.a.writerParams.stream/],
  ['log.a.writerName = Stream\nlog.a.writerParams.straem = a', /^3 error unknown-option: .*did you mean stream/],
  ['log.a.writerName = Stream\nlog.a.writerParams.stream = "php://memory"', /^3 error unsupported/],
  ['log.path = "file://logs/app.log"', /^2 error invalid-option: .*host/],
  ['log.level = verbose', /^2 error invalid-option: .*there are emerg, alert/],
  ['log.a.writerName = Null\nlog.a.filterName = Message\nlog.a.filterParams.regexp = "/(/"', /^4 error invalid-option/],
  ['log.a.writerName = Null\nlog.a.filterParams.priority = 4', /^3 warning invalid-option: .*no effect/],
  ['log.timezone = "Europe/Berln"', /^2 error invalid-option/],
  ['log.level = ${LEVEL}', /^2 notice unset-variable/],
])('%s', async (lines, fault) => expect(await faultsOf(lines)).toEqual([expect.stringMatching(fault)]));

test('a drive letter is no scheme, and a file URL may have one slash', async () => {
  expect(await faultsOf('log.path = "C://logs/app.log"')).toEqual([]);
  expect(await written('log.path = "file:" APPLICATION_PATH "/../logs/a.log"', (log) => log.info('a'))).toContain(
    '"a"',
  );
});

describe.for(['sqlite', 'postgres', 'mysql'])('the Db writer on %s', (kind) => {
  const urlFor = async (context) => (kind === 'sqlite' ? 'sqlite:a.db' : (await databaseOn(kind, context)).url);

  test('it makes its table and has written all by the shutdown; the profiler shows no value and none of its queries', async (context) => {
    const { app } = withResources(
      `db.url = "${await urlFor(context)}"\ndb.profiler = on\nlog.t.writerName = Db\nlog.t.writerParams.table = entries`,
    );
    const running = app();
    await sql`select ${'bound value'} as a, 'written value' as b`.execute(await running.resource('db'));
    for (let n = 0; n < 250; n++) running.getResource('log').info(`'; drop table entries; -- 🥾 ${n}`);
    await running.shutdown();
    const rows = await (await running.resource('db')).selectFrom('entries').selectAll().execute();
    expect(rows).toHaveLength(251);
    expect(rows[0]).toMatchObject({
      priority: 7,
      priorityName: 'DEBUG',
      message: expect.stringMatching(/^select (?:\?|\$1) as a, \? as b$/),
    });
    expect(rows[250].message).toBe("'; drop table entries; -- 🥾 249");
  });

  test('it fills a table of your own, and an entry that this refuses goes to stderr', async (context) => {
    const { app } = withResources(`multidb.logs.url = "${await urlFor(context)}"
      log.t.writerName = Db
      log.t.writerParams.db = multidb.logs
      log.t.writerParams.table = own
      log.t.writerParams.columnMap.at = timestamp
      log.t.writerParams.columnMap.who = user`);
    const running = await app().bootstrap();
    const [db, log, stderr] = [running.getResource('multidb.logs'), running.getResource('log'), captureStderr()];
    await sql`create table own (at timestamp, who varchar(9) not null)`.execute(db);
    for (const user of ['a', undefined, 'c']) log.info({ user }, `by ${user}`);
    await new Promise((done) => log.flush(done));
    expect(await db.selectFrom('own').select('who').execute()).toEqual([{ who: 'a' }, { who: 'c' }]);
    expect(stderr()).toMatch(/^log.t cannot write: .*\n\{.*"by undefined"\}\n$/);
    expect((await running.health()).filter(({ ok }) => !ok)).toMatchObject([{ resource: 'log' }]);
  });
});

test('the Mail writer sends one mail at the shutdown', async () => {
  const { port, mails } = await smtpServer();
  const app = withResources(`mail.transport.host = "127.0.0.1"\nmail.transport.port = ${port}
    log.m.writerName = Mail
    log.m.writerParams.from = "app@example.com"
    log.m.writerParams.to.email = "ops@example.com"
    log.m.writerParams.subjectPrependText = "Errors: "
    log.m.filterName = Priority
    log.m.filterParams.priority = crit`).app();
  eachLevel(await app.resource('log'));
  await app.shutdown();
  expect(mails).toMatchObject([{ from: 'app@example.com', to: ['ops@example.com'] }]);
  expect(mails[0].text).toMatch(/Subject: Errors: \(EMERG=1, ALERT=1, CRIT=1\).*ALERT \(1\): alert/s);
});
