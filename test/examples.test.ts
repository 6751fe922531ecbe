import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { INI, project, ROOT, spawnCli } from './project.js';

function copyOf(name: string, files = {}) {
  const made = project(files);
  cpSync(join(ROOT, 'examples', name), made.root, {
    recursive: true,
    filter: (path) => path !== join(ROOT, 'examples', name, 'data'),
  });
  return made;
}

test.each(['guestbook', 'modular'])('%s is valid and healthy', async (name) => {
  const { cli } = copyOf(name);
  expect(await cli('validate', '--strict')).toMatchObject({ code: 0, stdout: expect.stringContaining('0 notices') });
  expect(await cli('doctor', '-e', 'testing')).toMatchObject({ code: 0, stderr: '' });
});

test('the cron script writes and logs from any folder, and the page shows markup as text', async () => {
  const { cli, path } = copyOf('guestbook');
  const cron = await spawnCli(['run', path('scripts/cron.ts'), '--', '"><script>alert(1)</script>'], project().root)
    .done;
  expect(cron).toEqual({ code: 0, stdout: '', stderr: '' });
  expect(JSON.parse(readFileSync(path('data/logs/guestbook.log'), 'utf8'))).toMatchObject({
    msg: 'signed the guestbook',
    entries: 1,
  });
  await cli('run', 'scripts/page.ts');
  const page = readFileSync(path('data/guestbook.html'), 'utf8');
  expect(page).toMatch(/<title>Guestbook · Latest entries<\/title>.*<article>.*<aside>.*1 entry in production/s);
  expect(page.match(/&quot;&gt;&lt;script&gt;/g)).toHaveLength(2);
  expect(page).not.toContain('<script');
});

test('a typo, a wrong type and a cycle in three layers come out in one run, in every format', async () => {
  const { cli } = copyOf('guestbook', {
    'typo.ini': '[production]\n\nresources.db.params.dbnmae = a.db\n',
    'type.yaml': 'production:\n  resources:\n    entries:\n      keep: lots\n',
    'cycle.json': '{ "production": {\n "resources": { "db": { "dependsOn": ["entries"] } } } }',
  });
  const layers = [INI, 'typo.ini', 'type.yaml', 'cycle.json'].flatMap((file) => ['-c', file]);
  const report = async (format: string) => (await cli('validate', ...layers, '--format', format)).stdout;
  const places = ['cycle.json:2', 'type.yaml:4', 'typo.ini:3'];
  const found = (text: string, pattern: RegExp) =>
    [...text.matchAll(pattern)].map(([, file, line]) => `${file}:${line}`);
  expect(found(await report('text'), /--> (\S+?):(\d+)/g)).toEqual(places);
  expect(found(await report('github'), /file=(\S+?),line=(\d+)/g)).toEqual(places);
  expect(found(await report('json'), /"file": ".*\/(.*)",\s*"line": (\d+)/g)).toEqual(places);
  expect(found(await report('sarif'), /"uri": "(.*)"[^\d]*(\d+)/g)).toEqual(places);
});

test('the modules use their own databases, and a fourth is installed by copying it in', async () => {
  const { cli, path, app } = copyOf('modular');
  expect((await cli('run', 'scripts/report.ts')).stdout).toBe(
    'This week\n- Boots: €89.00\n- Laces: €3.50\n- new post: How a boot is made\n',
  );
  cpSync(path('application/modules/blog'), path('application/modules/news'), { recursive: true });
  expect((await cli('dispatch', 'news/post/list')).stdout).toContain('<h2 id="how-a-boot-is-made">');
  expect((await cli('dispatch', 'news/post/DRAFTS')).stderr).toContain('log in to see the drafts');
  expect((await cli('dispatch', 'news/post/drafts', 'user=ann')).stdout).toContain('ann has no drafts');
  const running = app();
  const [shop, blog, news, catalog] = await Promise.all(
    [running, ...['blog', 'news', 'catalog'].map((name) => running.module(name))].map((scope) => scope.resource('db')),
  );
  expect([new Set([shop, blog, news]).size, catalog === shop]).toEqual([3, true]);
});
