import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { INI, ROOT, withResources } from '../project.js';
import { freePort } from '../servers.js';

const to = (stream: string) =>
  `log.writerName = Stream\nlog.writerParams.stream = "${stream}"\nlog.formatterName = Simple\nlog.formatterParams.format = "%message%"`;

/** A program of its own, without the command. */
function program(lines: string, body: string) {
  const made = withResources(lines, {
    'main.mjs': `import { createApplication } from '${pathToFileURL(join(ROOT, 'dist/index.js'))}'; import fs from 'node:fs';
      const app = createApplication('production', '${INI}'); const log = await app.resource('log');
      fs.writeFileSync('begun', ''); ${body}`,
  });
  const shell = (line: string) =>
    spawnSync('bash', ['-c', `set -o pipefail; main() { "${process.execPath}" main.mjs; }; ${line}`], {
      cwd: made.root,
      encoding: 'utf8',
    });
  return { ...made, shell };
}

describe.runIf(process.platform === 'linux')('a standard stream', () => {
  const MANY = "for (let n = 0; n < 2000; n++) log.info('é'.repeat(100) + n);";
  const many = Array.from({ length: 2000 }, (_, n) => `${'é'.repeat(100)}${n}\n`).join('');
  const slowly = (seconds: number) => `{ until [ -e begun ]; do sleep 0.05; done; sleep ${seconds}; cat; }`;

  test.each([
    ['stdout', "log.fatal('last'); process.exit(1);", 0.3],
    ['stderr', "log.fatal('last'); throw new Error('crash');", 0.3],
    ['stdout', "process.on('exit', () => log.fatal('last')); process.exit(1);", 0.3],
    ['stdout', "log.fatal('last'); process.exit(1);", 6],
  ])('%s loses nothing in a slow pipe at %s, with a pause of %d s', (stream, end, seconds) => {
    const { status, stdout } = program(to(`php://${stream}`), `console.log('first'); ${MANY} ${end}`).shell(
      `main 2>&1 | ${slowly(seconds)}`,
    );
    expect([status, stdout.startsWith(`first\n${many}last\n`)]).toEqual([1, true]);
  });

  describe('that console.log shares', () => {
    const SHOUT = "for (let n = 0; n < 3; n++) console.log('c'.repeat(100_000));";
    const SAY = "for (let n = 0; n < 3; n++) log.info('l'.repeat(100_000));";
    /** Each line as its first letter and its length, if it is all that letter. */
    const shapeOf = (output: string) =>
      output.split('\n').map((line) => (new Set(line).size > 1 ? 'mixed' : `${line.charAt(0)}${line.length}`));
    const three = (letter: string) => Array(3).fill(`${letter}100000`);

    test.each([
      ['stdout', `${SHOUT} ${SAY} await app.shutdown();`, 0.3, 'cl'],
      ['stderr', `${SHOUT} ${SAY} await app.shutdown(); process.exit();`, 0.3, 'cl'],
      ['stdout', `${SHOUT.replace('.log', '.error')} ${SAY}`, 0.3, 'cl'],
      ['stderr', `${SAY} setTimeout(() => { ${SHOUT} }, 50);`, 6, 'lc'],
    ])('has whole lines: %s, %s', (stream, body, seconds, order) => {
      const { stdout } = program(to(`php://${stream}`), body).shell(`main 2>&1 | ${slowly(seconds)}`);
      expect(shapeOf(stdout)).toEqual([...[...order].flatMap(three), '0']);
    });

    test("keeps the log's lines whole at an exit, where Node drops the rest of the console's", () => {
      const body = `${SHOUT} ${SAY} process.on('exit', () => log.info('x')); process.exit();`;
      const { stdout } = program(to('php://stdout'), body).shell(`main | ${slowly(0.3)}`);
      expect(shapeOf(stdout)).toEqual([expect.stringMatching(/^c/), ...three('l'), 'x1', '0']);
    });

    test.each(['stdout', 'stderr'])(
      "keeps the console's too at an exit under the command, with the log on %s",
      (name) => {
        const { shell, write } = program(to(`php://${name}`), '');
        const last = "process.on('exit', () => { console.log('c'); log.info('l'); }); process.exit(1);";
        write(
          'job.mjs',
          `export default async ({ app }) => {
        const log = await app.resource('log'); (await import('node:fs')).writeFileSync('begun', ''); ${SHOUT} ${SAY} ${last} }`,
        );
        const { stdout } = shell(
          `"${process.execPath}" "${join(ROOT, 'dist/cli.js')}" run -e production job.mjs 2>&1 | ${slowly(0.3)}`,
        );
        expect(shapeOf(stdout).sort()).toEqual(['0', 'c1', ...three('c'), 'l1', ...three('l')]);
      },
    );

    test('gives the log its turn beside a producer that keeps the pipe full', () => {
      const body = `for (let n = 0; n < 30; n++) {
        const hasRoom = process.stdout.write('c'.repeat(100_000) + '\\n');
        if (n === 0) { ${SAY} }
        if (!hasRoom) await new Promise((drained) => process.stdout.once('drain', drained));
      }`;
      const { stdout } = program(to('php://stdout'), body).shell(`main | ${slowly(0.3)} | sed -n 1,5p`);
      expect(shapeOf(stdout)).toEqual(['c100000', ...three('l'), 'c100000', '0']);
    });

    test('loses none of more lines than may wait for a stalled reader', () => {
      const body = `${SHOUT} for (let n = 0; n < 110_000; n++) log.info('l');`;
      expect(program(to('php://stdout'), body).shell(`main | ${slowly(0.3)} | grep -cx l`).stdout).toBe('110000\n');
    });
  });

  const CHECKED = 'const [{ ok }] = await app.health(); await app.shutdown(); fs.writeFileSync("ok", String(ok));';

  test.each([
    ['> /dev/full', /ENOSPC.*é1999"/s],
    ['| true', /EPIPE.*é1999"/s],
    ['> /dev/full 2> /dev/full', /^$/],
    ['2>&1 | true', /^$/],
  ])('with %s the process goes on, and is unhealthy', (redirection, stderr) => {
    const { shell, path } = program(to('php://stdout'), MANY + CHECKED);
    expect(shell(`main ${redirection}`)).toMatchObject({ status: 0, stderr: expect.stringMatching(stderr) });
    expect(readFileSync(path('ok'), 'utf8')).toBe('false');
  });

  test('so it does when `write` is wrapped', () => {
    const wrap =
      'const { write } = process.stdout; process.stdout.write = (...all) => write.apply(process.stdout, all);';
    const { shell, path } = program(to('php://stdout'), `${wrap} log.info('a'); ${CHECKED}`);
    expect(shell('main > /dev/full')).toMatchObject({ status: 0, stderr: expect.stringContaining('"msg":"a"') });
    expect(readFileSync(path('ok'), 'utf8')).toBe('false');
  });

  test('a reader that takes nothing is given up', { timeout: 60_000 }, async () => {
    const { root } = program(to('php://stdout'), `${MANY.repeat(5)} log.info('last'); await app.shutdown();`);
    const child = spawn(process.execPath, ['main.mjs'], { cwd: root });
    const [[code], stderr] = await Promise.all([once(child, 'exit'), text(child.stderr)]);
    expect([code, stderr]).toEqual([
      0,
      expect.stringMatching(/^log cannot write: its reader has taken nothing.*"last"/s),
    ]);
  });

  test("a worker's goes to its parent", () => {
    const { root, write } = program(to('php://stdout'), "log.info('a'); await app.shutdown();");
    write(
      'parent.mjs',
      "import { Worker } from 'node:worker_threads'; new Worker('./main.mjs', { stdout: true }).stdout.on('data', (text) => process.stdout.write('got ' + text));",
    );
    expect(spawnSync(process.execPath, ['parent.mjs'], { cwd: root, encoding: 'utf8' }).stdout).toBe('got a\n');
  });

  test('a spy sees it, and need not call back', async () => {
    const spy = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
    onTestFinished(() => spy.mockRestore());
    const app = withResources(to('php://stdout')).app();
    (await app.resource('log')).info('a');
    await app.shutdown();
    expect(spy.mock.calls.map(([line]) => line)).toEqual(['a\n']);
  });
});

describe.each(['Db', 'Mail'])('what the %s writer has not sent', (writer) => {
  const lines =
    async () => `db.url = "sqlite::memory:"\nmail.transport.host = "127.0.0.1"\nmail.transport.port = ${await freePort()}
    log.writerName = ${writer}\nlog.writerParams.table = t\nlog.writerParams.to = "a@example.com"\nlog.writerParams.from = "b@example.com"`;

  test.each([
    "log.err('a'); process.exit(1);",
    "log.err('a'); throw 1;",
    "process.on('exit', () => log.err('a')); process.exit(1);",
  ])('goes to stderr at %s', async (body) =>
    expect(
      program(await lines(), body)
        .shell('main')
        .stderr.match(/"msg":"a"/g),
    ).toHaveLength(1),
  );

  test('is all that it listens to the process for', async () => {
    const count = "console.log(process.listenerCount('exit') - before);";
    const body = `const before = process.listenerCount('exit'); log.err('a'); log.err('b'); ${count} await new Promise((done) => log.flush(done)); ${count} await app.shutdown();`;
    expect(program(await lines(), body).shell('main').stdout).toBe('1\n0\n');
  });
});

describe('a file', () => {
  test.each([
    ['renamed', (file: string) => renameSync(file, `${file}.1`)],
    ['replaced', (file: string) => [renameSync(file, `${file}.1`), writeFileSync(file, '')]],
    ['deleted with its folder', (file: string) => rmSync(join(file, '..'), { recursive: true })],
  ])('that is %s is opened anew', async (_, rotate) => {
    const { app, path } = withResources(`${to('../logs/a.log')}\nlog.writerParams.mode = x`);
    const log = await app().resource('log');
    log.info('old');
    rotate(path('logs/a.log'));
    log.info('new');
    expect(readFileSync(path('logs/a.log'), 'utf8')).toBe('new\n');
  });

  test.each(['w', 'x'])('with mode %s lives through a reload', async (mode) => {
    const { app, path } = withResources(`${to('../a.log')}\nlog.writerParams.mode = ${mode}`);
    const running = app();
    (await running.resource('log')).info('old');
    writeFileSync(path(INI), 'resources.log.level = info\n', { flag: 'a' });
    expect(await running.reload()).toEqual(['log']);
    running.getResource('log').info('new');
    expect(readFileSync(path('a.log'), 'utf8')).toBe('old\nnew\n');
  });
});
