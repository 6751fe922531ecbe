import { appendFileSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { createApplication } from 'bootwright';
import { expect, onTestFinished, test } from 'vitest';
import { changeDetector } from '../../src/application/watch.js';
import { project, spawnCli } from '../project.js';

const definition = (options: string) => `import { configFile, defineApplication } from 'bootwright';
  const show = {
    type: 'show',
    defaults: { text: '' },
    init: ({ app, options }) => console.log(\`\${app.getModuleName() ?? 'app'} has \${options.text}.\`),
  };
  export default defineApplication({ resources: [show], ${options} });`;

/** `before` runs between the writing of the files and the start. */
function watched(options: string, files: Record<string, string>, before?: (made: Project) => void) {
  const made = project({ 'bootwright.config.mjs': definition(options), ...files });
  before?.(made);
  const { child, prints, done } = spawnCli(['start', '--watch'], made.root);
  onTestFinished(() => void child.kill('SIGKILL'));
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  const tells = (text: string) => expect.poll(() => stderr, { timeout: 50_000 }).toContain(text);
  return { ...made, prints, tells, stop: () => child.kill('SIGTERM') && done };
}
type Project = ReturnType<typeof project>;

test("it sees a ConfigMap's swaps of links, of the config and of a secret", async () => {
  const publish = ({ write, path }: Project, version: string, text: string, secret: string) => {
    write(`map/${version}/a.ini`, `resources.show.text = "${text} \${file:key}"`);
    write(`map/${version}/key`, secret);
    symlinkSync(version, path('map/..data_tmp'));
    renameSync(path('map/..data_tmp'), path('map/..data'));
  };
  const service = watched("config: 'map/a.ini'", {}, (made) => {
    publish(made, '..1', 'one', 'first-key');
    for (const name of ['a.ini', 'key']) symlinkSync(`..data/${name}`, made.path(`map/${name}`));
  });
  await service.prints('has one first-key.');
  publish(service, '..2', 'two', 'first-key');
  rmSync(service.path('map/..1'), { recursive: true });
  await service.prints('has two first-key.');
  publish(service, '..3', 'two', 'other-key');
  await service.prints('has two other-key.');
  expect(await service.stop()).toMatchObject({ code: 0 });
});

test("it sees a rotated secret, an editor's rename, and files that come and go", async () => {
  const { prints, write, path } = watched(
    "config: ['a.ini', configFile('local/b.ini', { optional: true })], dotenv: '.env'",
    { 'a.ini': 'resources.show.text = ${file:key}', key: 'first-key' },
  );
  await prints('has first-key.');
  write('key', 'other-key');
  await prints('has other-key.');
  renameSync(path('a.ini'), path('a.ini~'));
  renameSync(write('a.ini.new', 'resources.show.text = ${WATCHED_WORD:-renamed}'), path('a.ini'));
  await prints('has renamed.');
  write('local/b.ini', 'resources.show.text = local');
  await prints('has local.');
  write('.env', 'WATCHED_WORD=dotenv');
  rmSync(path('local'), { recursive: true });
  await prints('has dotenv.');
});

test("it sees a module's config come and change", async () => {
  const { prints, write } = watched("config: 'a.ini'", {
    'a.ini': 'resources.modules[] =\nblog.resources.show.text = inherited',
    'modules/blog/README': '',
  });
  await prints('blog has inherited.');
  write('modules/blog/configs/module.yaml', 'resources: { show: { text: own } }');
  await prints('blog has own.');
  write('modules/blog/configs/module.yaml', 'resources: { show: { text: edited } }');
  await prints('blog has edited.');
});

test('a bad edit is told once and changes nothing, and what mends it is taken', async () => {
  const { prints, tells, write, stop } = watched("config: 'a.ini'", { 'a.ini': 'resources.show.text = one' });
  await prints('has one.');
  write('a.ini', 'resources.show.text = "two');
  await tells('a.ini:1');
  // Only the reading that fails knows of this file.
  write('a.ini', 'config = more.ini');
  await tells('missing-file');
  write('more.ini', 'resources.show.text = three\nresources.show.txet = four');
  await tells('did you mean text?');
  const { code, stdout, stderr } = await stop();
  expect([code, stdout, stderr.match(/the reload failed/g)?.length]).toEqual([0, 'app has one.\napp has three.\n', 2]);
});

test('a change during the start is not missed', async () => {
  const { path } = project({ 'a.ini': 'resources.edit.n = 1\n' });
  const seen: number[] = [];
  const edit = {
    type: 'edit',
    defaults: { m: 0, n: 0 },
    init({ options }: { options: { m: number } }) {
      if (seen.push(options.m) === 1) appendFileSync(path('a.ini'), 'resources.edit.m = 2\n');
    },
  };
  const app = createApplication('production', path('a.ini'), { resources: [edit] });
  await app.runUntilStopped(undefined, { watch: true, onReload: () => void app.shutdown() });
  expect(seen).toEqual([0, 2]);
});

test.each([
  ['nothing changes', 'aaaaaa', '......'],
  ['a write settles', 'abbbbbb', '...R...'],
  ['a write goes on', 'abccdeeee', '.......R.'],
  ['a file is away for a moment', 'a--aaaa', '.......'],
  ['a change is undone after a reload that did not read it', 'bbbaaaa', '..R..R.'],
])('when to reload, if %s', (_, states, expected) => {
  let state = '';
  const versions = new Map([['file', { seen: 'a', look: () => state }]]);
  const isDue = changeDetector(() => versions);
  const answers = [...states].map((next) => {
    state = next;
    return isDue() ? 'R' : '.';
  });
  expect(answers.join('')).toBe(expected);
});
