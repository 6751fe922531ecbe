import { tmpdir } from 'node:os';
import { expect, test } from 'vitest';
import { INI, project, spawnCli } from '../project.js';

const noisy =
  "export default { init({ name }) { console.log('+' + name); return name; }, dispose: (name) => console.log('-' + name) };";

function withScript(body: string, name = 'scripts/job.mjs') {
  return project({
    [INI]: '[production]\npluginPaths.My = res\nresources.a.password = hunter22\nresources.b =\n',
    'application/res/A.mjs': noisy,
    'application/res/B.mjs': noisy,
    [name]: `export default async function ({ app, args, signal }) { await app.resource('a'); ${body} }`,
  });
}

test('starts only what the script asks for, from any folder, and ends despite a stray timer', async () => {
  const { path } = withScript(
    'const all: string = args.join(); console.log(all); setInterval(() => {}, 1000);',
    'scripts/job.ts',
  );
  expect(await spawnCli(['run', path('scripts/job.ts'), '--', '-e', 'x'], tmpdir()).done).toEqual({
    code: 0,
    stdout: '+a\n-e,x\n-a\n',
    stderr: expect.stringMatching(/^warning\[unfinished\]: the script left an interval of 1000 ms/),
  });
});

test.each([
  [
    "throw new Error('no ' + app.getOption('resources.a.password'));",
    1,
    'error: no ********\n  --> scripts/job.mjs:1\n',
  ],
  [
    "setTimeout(() => { throw new Error('later'); }); await new Promise((end) => signal.addEventListener('abort', end));",
    1,
    'error: later\n  --> scripts/job.mjs:1\n',
  ],
  [
    "Promise.reject(new Error('unheard')); await new Promise((end) => signal.addEventListener('abort', end));",
    1,
    'error: unheard\n  --> scripts/job.mjs:1\n',
  ],
  ['process.exitCode = 3;', 3, ''],
])('shuts down after %s', async (body, code, stderr) => {
  expect(await withScript(body).cli('run', 'scripts/job.mjs')).toEqual({ code, stdout: '+a\n-a\n', stderr });
});

test('--verbose shows the stack', async () => {
  expect((await withScript("throw new Error('no');").cli('run', 'scripts/job.mjs', '--verbose')).stderr).toMatch(
    /at .*job\.mjs:1/,
  );
});

test.each([
  ['SIGINT', 130],
  ['SIGTERM', 143],
] as const)('on %s it aborts the signal, lets the script end, and exits %i', async (name, code) => {
  const { root } = withScript(
    "const aborted = new Promise((end) => signal.addEventListener('abort', end)); console.log('waiting'); await aborted; await new Promise(setImmediate); console.log(app.getResource('a'));",
  );
  const { child, done, prints } = spawnCli(['run', 'scripts/job.mjs'], root);
  await prints('waiting');
  child.kill(name);
  expect(await done).toMatchObject({ code, stdout: '+a\nwaiting\na\n-a\n' });
});

test('--timeout ends a script that ignores its signal', async () => {
  const result = await withScript('await new Promise(() => {});').cli(
    'run',
    'scripts/job.mjs',
    '--timeout',
    '1',
    '--grace',
    '0',
  );
  expect(result).toMatchObject({
    code: 1,
    stdout: '+a\n-a\n',
    stderr: expect.stringContaining('did not end within 1 s'),
  });
});

test.each([
  [['run', 'none.ts'], 2, 'does not exist'],
  [['run', 'scripts/job.mjs', '--timeout', 'soon'], 2, 'number of seconds'],
  [['run', 'application/res/A.mjs'], 1, 'is not a function'],
])('%j exits %i', async (args, code, text) => {
  expect(await withScript('').cli(...args)).toMatchObject({ code, stderr: expect.stringContaining(text) });
});

test('bootstrap prints what started, and doctor what is well', async () => {
  const { cli, write } = withScript('');
  expect((await cli('bootstrap', 'b')).stdout).toMatch(
    /^\+b\nb +[\d.]+ ms\nstarted 1 resource for production in [\d.]+ ms\n-b\n$/,
  );
  write('application/res/B.mjs', "export default { init() { throw new Error('down'); } };");
  expect(await cli('bootstrap')).toEqual({
    code: 1,
    stdout: '+a\n-a\n',
    stderr: 'error[init-failed]: b failed to start: down\n  --> application/res/B.mjs:1\n',
  });
  expect(await cli('doctor')).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/^a +ok +[\d.]+ ms +[\d.]+ ms\nb +failed.*down/ms),
  });
});

test.each(['{}', '{ "type": "commonjs" }', '{ "type": "module" }'])(
  'an ES module runs with no warning in the package %s',
  async (manifest) => {
    const { cli } = project({
      'package.json': manifest,
      [INI]: '',
      'job.js': 'export default () => console.log("done");',
    });
    expect(await cli('run', 'job.js')).toEqual({ code: 0, stdout: 'done\n', stderr: '' });
  },
);
