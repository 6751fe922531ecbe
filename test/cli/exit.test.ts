import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { sql } from 'kysely';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { INI, project, ROOT, spawnCli, withResources } from '../project.js';
import { databaseOn } from '../servers.js';

const IMPORTS = `import fs from 'node:fs'; import { execFile } from 'node:child_process';
  import { setTimeout as sleep } from 'node:timers/promises'; const boom = () => { throw new Error('boom'); };`;
const script = (body: string) => `${IMPORTS} export default async ({ app, signal }) => { ${body} };`;

/** A job with one resource, whose `dispose` leaves the file `disposed`. */
function job(body: string, { init = '', dispose = '', lines = '' } = {}) {
  return project({
    [INI]: `[production]\npluginPaths.My = res\nresources.a =\n${lines}`,
    'application/res/A.mjs': `${IMPORTS} export default { init({ task }) { ${init} }, dispose() { fs.writeFileSync('disposed', ''); ${dispose} } };`,
    'job.mjs': script(`await app.resource('a'); ${body}`),
  });
}

/** A project whose module `blog` has the resource `feed`, with this `init`. */
function withFeed(init: string, files = {}) {
  return withResources('modules[] =\nfrontController.moduleDirectory = APPLICATION_PATH "/modules"', {
    'application/modules/blog/configs/module.ini': '[production]\npluginPaths.Blog = resources\nresources.feed =',
    'application/modules/blog/resources/Feed.mjs': `${IMPORTS} export default { init: ${init} };`,
    ...files,
  });
}

/** Runs a line of bash in which `bootwright` is the command. */
function shell(line: string, cwd: string) {
  const command = `bootwright() { "${process.execPath}" "${join(ROOT, 'dist/cli.js')}" "$@"; }; set -o pipefail; unset NODE_ENV; ${line}`;
  return spawnSync('bash', ['-c', command], { cwd, encoding: 'utf8', maxBuffer: 2 ** 26 });
}

describe('what a script leaves behind', () => {
  test.each([
    ['(async () => boom())();', {}, 1, 'boom'],
    ['setTimeout(boom, 100);', {}, 1, 'boom'],
    ['sleep(100).then(boom);', {}, 1, 'boom'],
    ['let n = 0; setInterval(() => ++n > 2 && boom(), 10);', {}, 1, 'boom'],
    ["fs.promises.readFile('none');", {}, 1, 'ENOENT'],
    ["(await import('node:crypto')).pbkdf2('a', 'b', 100000, 8, 'sha1', boom);", {}, 1, 'boom'],
    ["execFile('sleep', ['0.1'], boom);", {}, 1, 'boom'],
    ['', { dispose: 'Promise.reject(new Error("boom"));' }, 1, 'boom'],
    ['', { dispose: 'setTimeout(boom, 50);' }, 1, 'boom'],
    ["process.on('exit', boom);", {}, 1, 'boom'],
    ['setTimeout(() => { process.exitCode = 4; }, 50);', {}, 4, ''],
    ['', { dispose: 'process.exitCode = 5;' }, 5, ''],
    ['await new Promise(() => {});', {}, 1, 'can never settle'],
    ['return (async function* () {})();', {}, 1, 'gives a generator'],
    ["process.on('unhandledRejection', () => console.error('mine')); Promise.reject(1);", {}, 0, 'mine'],
    [
      "process.on('uncaughtException', () => console.error('mine')); Promise.reject(1); setTimeout(boom);",
      {},
      0,
      'mine',
    ],
    ["process.once('uncaughtException', () => setTimeout(boom)); setTimeout(() => { throw 1; });", {}, 1, 'boom'],
    ["process.on('unhandledRejection', () => {}); setTimeout(boom);", {}, 1, 'boom'],
    ['throw undefined;', {}, 1, 'undefined'],
    ['Promise.reject(null);', {}, 1, 'null'],
    ['throw Object.create(null);', {}, 1, 'error'],
    ['boom();', { dispose: 'process.exit(0);' }, 1, 'boom'],
    ["process.on('exit', () => { process.exitCode = 0; }); boom();", {}, 1, 'boom'],
  ])('%s %j exits %i', async (body, plugin, code, text) => {
    const { cli, path } = job(body, plugin);
    expect(await cli('run', 'job.mjs', '--grace', '20')).toMatchObject({ code, stderr: expect.stringContaining(text) });
    expect(existsSync(path('disposed'))).toBe(true);
  });

  // With this grace, a wait for any of them would outlast the test.
  test.each([
    ['setInterval(boom, 2e6).unref();', ''],
    ['', 'task(async () => { await sleep(1); setInterval(() => {}, 2e6); });'],
    ['', 'setInterval(() => {}, 10);'],
    ['setTimeout(boom, 9e5).unref();', ''],
  ])('is not waited for: %s %s', async (body, init) => {
    expect(await job(body, { init }).cli('run', 'job.mjs', '--grace', '1000')).toMatchObject({ code: 0, stderr: '' });
  });

  const WORKER = "new (await import('node:worker_threads')).Worker('setInterval(() => {}, 10)', { eval: true })";
  const ENDLESS = `export const start = async () => { setInterval(() => {}, 10); ${WORKER}; };`;

  test.each([
    ["(await import('node:net')).createServer().listen(0, '127.0.0.1');", {}],
    [`${WORKER}.unref();`, {}],
    [`globalThis.worker = ${WORKER};`, { dispose: 'return worker.terminate();' }],
    ['globalThis.timer = setInterval(() => {}, 10);', { dispose: 'clearInterval(timer);' }],
    ["await (await import('pool')).start();", {}],
    [
      "await (await app.resource('a')).start();",
      { init: `return { async start() { setInterval(() => {}, 10); ${WORKER}; } };` },
    ],
    ['', { init: "return import('../../poll.mjs').then(({ start }) => start());" }],
    ['await sleep(100);', { init: "task(async () => { await (await import('../../poll.mjs')).start(); });" }],
  ])('is dropped after the grace: %s %j', async (body, plugin) => {
    const { cli, write } = job(body, plugin);
    write('node_modules/pool/package.json', '{ "type": "module", "exports": "./index.js" }');
    for (const file of ['node_modules/pool/index.js', 'poll.mjs']) write(file, ENDLESS);
    expect(await cli('run', 'job.mjs', '--grace', '0.2')).toMatchObject({ code: 0, stderr: '' });
  });

  test.each([
    ["setInterval(() => fs.existsSync('disposed') && boom(), 20);", ['an interval of 20 ms job.mjs:2']],
    ['for (const _ of [1, 2]) setInterval(boom, 2e6);', ['an interval of 2000000 ms job.mjs:2']],
    [
      "(async () => { for await (const _ of (await import('node:timers/promises')).setInterval(20)); })();",
      ['an interval of 20 ms job.mjs:2'],
    ],
    [`${WORKER};`, ['a Worker job.mjs:2']],
    [
      "await (await import('./my lib/poll.ts')).start();",
      ['an interval of 10 ms my lib/poll.ts:1', 'a Worker my lib/poll.ts:1'],
    ],
  ])("the script's own endless work is named: %s", async (body, named) => {
    const { cli, write } = job(body);
    write('my lib/poll.ts', ENDLESS);
    const { code, stderr } = await cli('run', 'job.mjs', '--grace', '0.2');
    const warnings = stderr.matchAll(/^warning\[unfinished\]: the script left (.*) behind.*\n {2}--> (.*)/gm);
    expect([code, ...[...warnings].map(([, what, place]) => `${what} ${place}`)]).toEqual([0, ...named]);
  });

  test("an interval that a module's resource sets late is not named", async () => {
    const { cli } = withFeed('() => () => setInterval(() => {}, 10)', {
      'job.mjs': script("(await app.resource('feed'))();"),
    });
    expect(await cli('run', 'job.mjs', '--module', 'blog', '--grace', '0.2')).toMatchObject({ code: 0, stderr: '' });
  });

  const APPEND = "fs.promises.appendFile('out', 'a')";

  test.each([
    [`process.once('beforeExit', () => ${APPEND});`, 'a'],
    ["process.on('beforeExit', () => fs.appendFileSync('out', 'a'));", 'a'],
    [`process.once('beforeExit', () => sleep(50).then(() => ${APPEND}));`, 'a'],
    [`process.once('beforeExit', async () => { await null; await ${APPEND}; });`, 'a'],
    [
      `const { pbkdf2 } = await import('node:crypto'); process.once('beforeExit', () => pbkdf2('a', 'b', 50000, 8, 'sha1', () => ${APPEND}));`,
      'a',
    ],
    [`let left = 3; process.on('beforeExit', () => left-- > 0 && ${APPEND});`, 'aaa'],
    [
      `(await import('node:net')).createServer().listen(0, '127.0.0.1'); process.once('beforeExit', () => ${APPEND});`,
      'a',
    ],
  ])('work that begins in beforeExit is finished: %s', async (body, written) => {
    const { cli, path } = job(body);
    expect(await cli('run', 'job.mjs', '--grace', '1')).toMatchObject({ code: 0, stderr: '' });
    expect(readFileSync(path('out'), 'utf8')).toBe(written);
  });

  test.each([
    ["process.once('beforeExit', () => fs.promises.readFile('none'));", 1, 'ENOENT'],
    ["process.once('beforeExit', () => setTimeout(boom, 2e6));", 0, 'left a timer'],
    [`process.on('beforeExit', () => ${APPEND});`, 0, 'begins new work each time'],
  ])('%s exits %i, and says why', async (body, code, text) => {
    const result = await job(body).cli('run', 'job.mjs', '--grace', '0.3');
    expect(result).toMatchObject({ code, stderr: expect.stringContaining(text) });
  });

  test.each(['setTimeout(boom, 2e6);', 'sleep(2e6).then(boom);', '(async () => { for (;;) await sleep(20); })();'])(
    'a timer that outlasts the grace is cancelled, with a warning: %s',
    async (body) => {
      expect(await job(body).cli('run', 'job.mjs')).toMatchObject({
        code: 0,
        stderr: expect.stringMatching(/^warning\[unfinished/),
      });
    },
  );

  test.each(['setTimeout(late, 1500);', 'sleep(1500).then(late);'])(
    '%s is waited for beyond the grace',
    async (body) => {
      const { cli } = job(`const late = () => { console.log(fs.existsSync('disposed')); boom(); }; ${body}`);
      expect(await cli('run', 'job.mjs', '--grace', '1')).toMatchObject({ code: 1, stdout: 'false\n' });
    },
  );

  test.each([
    "(async () => { for (let n = 0; n < 200; n++) await fs.promises.appendFile('out', 'a'); late(); })();",
    "const read = (n) => fs.readFile('job.mjs', () => (n > 0 ? read(n - 1) : late())); read(200);",
  ])('the resources stay for work on whole files: %s', async (body) => {
    const { cli } = job(`const late = () => console.log(fs.existsSync('disposed')); ${body}`);
    expect(await cli('run', 'job.mjs', '--grace', '20')).toEqual({ code: 0, stdout: 'false\n', stderr: '' });
  });

  test('work in the thread pool that does not end in time is a failure', async () => {
    const { cli } = job(`const { pbkdf2 } = await import('node:crypto');
      (await import('node:net')).createServer().listen(0, '127.0.0.1');
      const hash = () => pbkdf2('a', 'b', 50000, 8, 'sha1', hash); hash();`);
    expect(await cli('run', 'job.mjs', '--grace', '0.2')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('work in the thread pool'),
    });
  });

  test.each([
    "process.stdin.on('data', (data) => console.log(String(data).trim(), fs.existsSync('disposed')));",
    `(await import('node:readline')).createInterface(process.stdin).on('line', (line) => console.log(line, fs.existsSync('disposed')));`,
    "(async () => { for await (const data of process.stdin) console.log(String(data).trim(), fs.existsSync('disposed')); })();",
  ])('slow input is read to its end by %s', async (body) => {
    const { child, done, prints } = spawnCli(['run', 'job.mjs', '--grace', '0'], job(body).root);
    child.stdin.on('error', () => {}).write('a\n');
    await prints('a');
    setTimeout(() => child.stdin.end('b\n'), 1000);
    expect(await done).toEqual({ code: 0, stdout: 'a false\nb false\n', stderr: '' });
  });

  test('input that never ends is limited by --timeout, and not waited for without a reader', async () => {
    const limited = await job("process.stdin.on('data', () => {});").cli(
      'run',
      'job.mjs',
      '--timeout',
      '1',
      '--grace',
      '0',
    );
    expect(limited).toMatchObject({ code: 1, stderr: expect.stringContaining('error[timeout]') });
    expect(await job('process.stdin.resume();').cli('run', 'job.mjs', '--grace', '0')).toMatchObject({ code: 0 });
  });

  test('a request is waited for, and one that gets no answer is a failure', async () => {
    const server = createServer(({ url }, response) => url === '/late' && setTimeout(() => response.end('late'), 300));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close().closeAllConnections());
    const asking = (path: string) =>
      job(`fetch('http://127.0.0.1:${(server.address() as AddressInfo).port}/${path}').then((reply) => reply.text())
        .then((text) => console.log(text, fs.existsSync('disposed')));`);
    expect(await asking('late').cli('run', 'job.mjs', '--grace', '20')).toMatchObject({
      code: 0,
      stdout: 'late false\n',
    });
    expect(await asking('never').cli('run', 'job.mjs', '--grace', '0.3')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('error[unfinished]'),
    });
  });

  test.for(['sqlite', 'postgres', 'mysql'])('queries that nobody awaits reach %s', async (kind, context) => {
    const url = kind === 'sqlite' ? 'sqlite:a.db' : (await databaseOn(kind, context)).url;
    const { app, cli } = withResources(`db.url = "${url}"`, {
      'job.mjs': script(`const db = await app.resource('db');
        const insert = () => db.insertInto('t').values({ n: 1 }).execute();
        for (let n = 0; n < 30; n++) insert().then(() => sleep(20)).then(insert);`),
    });
    const db = await app().resource('db');
    await sql`create table t (n integer)`.execute(db);
    expect(await cli('run', 'job.mjs', '--lock', 'job', '--grace', '8')).toMatchObject({ code: 0, stderr: '' });
    expect(await db.selectFrom('t').selectAll().execute()).toHaveLength(60);
  });
});

describe('a task that fails', () => {
  const AT_THE_STOP = "task((signal) => new Promise((end) => signal.addEventListener('abort', end)).then(boom));";
  const failsOnce = ({ code, stderr }) =>
    expect([code, stderr.match(/^error.*/gm)]).toEqual([1, ['error[task-failed]: a has a task that failed: boom']]);

  test.each([
    ['task(boom);', ''],
    ['task(boom);', 'process.exitCode = 0;'],
    ['task(boom);', 'await sleep(20); process.exit(0);'],
    ['task(() => sleep(50).then(boom));', ''],
    ['task(() => sleep(50).then(boom));', 'await sleep(2e6, undefined, { signal });'],
    [AT_THE_STOP, ''],
    [AT_THE_STOP, 'await app.shutdown();'],
  ])('%s fails the script %s', async (init, body) => {
    failsOnce(await job(body, { init }).cli('run', 'job.mjs', '--grace', '1000'));
  });

  test.each(['bootstrap', 'doctor', 'start', 'dispatch'])('fails %s', async (command) => {
    const { cli, write } = job('', {
      init: 'task(boom);',
      lines: 'bootstrap.path = APPLICATION_PATH "/Bootstrap.mjs"',
    });
    write(
      'application/Bootstrap.mjs',
      "import { Bootstrap } from 'bootwright'; export default class extends Bootstrap { async run() { await this.bootstrap('a'); } }",
    );
    failsOnce(await cli(command));
  });

  test("in a module's resource fails the command", async () => {
    const { cli } = withFeed('({ task }) => task(boom)');
    expect(await cli('bootstrap', '--module', 'blog')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('blog:feed has a task that failed: boom'),
    });
  });
});

describe('--timeout holds for synchronous work', () => {
  const BUSY = 'for (const end = Date.now() + 1100; Date.now() < end; );';

  test.each([
    "(await import('node:child_process')).execSync('sleep 1.1');",
    BUSY,
    `${BUSY} process.exit(0);`,
    'for (const end = Date.now() + 1100; Date.now() < end; ) await null;',
  ])('%s', async (body) => {
    const { code, stderr } = await job(body).cli('run', 'job.mjs', '--timeout', '1');
    expect([code, stderr.match(/^error.*/gm)]).toEqual([1, ['error[timeout]: the script did not end within 1 s']]);
  });

  test('at the top of the file, after which the function is not called', async () => {
    const { cli } = project({ [INI]: '', 'job.mjs': `${BUSY} export default () => console.log('called');` });
    expect(await cli('run', 'job.mjs', '--timeout', '1')).toMatchObject({ code: 1, stdout: '' });
  });

  test('in a reader of stdin', async () => {
    const { child, done } = spawnCli(
      ['run', 'job.mjs', '--timeout', '1'],
      job(`process.stdin.on('data', () => { ${BUSY} });`).root,
    );
    child.stdin.end('a');
    expect(await done).toMatchObject({ code: 1, stderr: expect.stringContaining('error[timeout]') });
  });
});

describe.runIf(process.platform === 'linux')('the output', () => {
  test.each([
    'run job.mjs > /dev/full',
    'run exits.mjs > /dev/full',
    '--help > /dev/full',
    '--version > /dev/full',
    'config > /dev/full',
    'types --out /dev/full',
    'run logs.mjs --set resources.log.path=php://stdout > /dev/full',
  ])('%s is a failure', (line) => {
    const { root, write } = job("console.log('a');");
    write('exits.mjs', script("console.log('a'); process.exit(0);"));
    write('logs.mjs', script("(await app.resource('log')).info('a');"));
    expect(shell(`bootwright ${line}`, root)).toMatchObject({ status: 1, stderr: expect.stringContaining('ENOSPC') });
  });

  test('so is a short write', () => {
    const { root } = job("console.log('a'.repeat(5000));");
    expect(shell('ulimit -f 1; bootwright run job.mjs > out', root)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('EFBIG'),
    });
  });

  test.each([
    ['2> /dev/full', 1],
    ['--set resources.log.path=/dev/full 2> /dev/full', 1],
    ['--set resources.log.path=/dev/full 2>&1 | true', 1],
    ['--set resources.log.path=/dev/full 2> /dev/null', 0],
    ['2>&1 | true', 0],
  ])('a log with %s exits %i', (rest, status) => {
    const { root, path } = job("const log = await app.resource('log'); for (let n = 0; n < 2000; n++) log.info('a');");
    expect(shell(`bootwright run job.mjs ${rest}`, root).status).toBe(status);
    expect(existsSync(path('disposed'))).toBe(true);
  });

  const LINES = "for (let n = 0; n < 50000; n++) console.log('é', n);";
  const expected = Array.from({ length: 50000 }, (_, n) => `é ${n}\n`).join('');

  test('a closed pipe is forgiven', () => {
    expect(shell('bootwright run job.mjs | head -1', job(LINES).root)).toMatchObject({ status: 0, stderr: '' });
  });

  test.each([
    [LINES, 0],
    [`${LINES} process.exit(3);`, 3],
    [`${LINES} await sleep(510); process.exit(3);`, 3],
    [`${LINES} boom();`, 1],
    ["fs.createReadStream('text').pipe(process.stdout);", 0],
  ])('a slow pipe gets all of %s', (body, status) => {
    const { root, write } = job(`fs.writeFileSync('begun', ''); ${body}`);
    write('text', expected);
    const reader =
      'until [ -e begun ]; do sleep 0.05; done; sleep 0.5; dd bs=1000 count=70 status=none; sleep 0.5; cat';
    const result = shell(`bootwright run job.mjs --grace 0.3 | { ${reader}; }`, root);
    expect([result.status, result.stdout === expected]).toEqual([status, true]);
  });
});

describe('signals', () => {
  const WAITS = "console.log('waiting'); await new Promise((end) => signal.addEventListener('abort', end));";

  test.each([
    ['SIGHUP', WAITS, 129],
    ['SIGTERM', `${WAITS} process.exit(0);`, 143],
    ['SIGINT', "setInterval(() => {}, 10); setTimeout(console.log, 10, 'waiting');", 130],
  ] as const)('%s during %s exits %i', async (name, body, code) => {
    const { root, path } = job(body);
    const { child, done, prints } = spawnCli(['run', 'job.mjs', '--grace', '1000'], root);
    await prints('waiting');
    child.kill(name);
    expect((await done).code).toBe(code);
    expect(existsSync(path('disposed'))).toBe(!body.includes('process.exit'));
  });

  test.runIf(existsSync('/usr/bin/script') && process.platform === 'linux')('a terminal that goes away', async () => {
    const { root, path } = job(
      `fs.writeFileSync('begun', ''); ${WAITS} console.log('a'); (await app.resource('log')).info('b');`,
    );
    const run = `"${process.execPath}" "${join(ROOT, 'dist/cli.js')}" run job.mjs`;
    // The shell passes the hang-up on, as a login shell does, and outlives it to note the exit code.
    const line = `unset NODE_ENV; ${run} < /dev/tty & trap "kill -HUP $!" HUP; wait $!; wait $!; echo $? > code`;
    const terminal = spawn('script', ['-qc', line, '/dev/null'], {
      cwd: root,
      env: { ...process.env, SHELL: '/bin/bash' },
    });
    await vi.waitUntil(() => existsSync(path('begun')), 20_000);
    terminal.kill('SIGKILL');
    await vi.waitFor(() => expect(readFileSync(path('code'), 'utf8')).toMatch(/\n/), 20_000);
    expect([readFileSync(path('code'), 'utf8'), existsSync(path('disposed'))]).toEqual(['129\n', true]);
  });
});

test("the working folder's config wins over the script's, with a warning that names both", async () => {
  const shop = project({ [INI]: 'name = shop', 'job.mjs': script("console.log(app.getOption('name'));") });
  const other = project({ 'config/application.yml': 'name: other' });
  const { code, stdout, stderr } = await other.cli('run', shop.path('job.mjs'));
  expect([code, stdout]).toEqual([0, 'other\n']);
  for (const text of ['warning', other.path('config/application.yml'), shop.path(INI)]) expect(stderr).toContain(text);
  expect((await other.cli('run', shop.path('job.mjs'), '-c', shop.path(INI))).stderr).toBe('');
});
