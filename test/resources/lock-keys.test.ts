import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { rmSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { createApplication } from 'bootwright';
import { sql } from 'kysely';
import { describe, expect, onTestFinished, test } from 'vitest';
import { INI, project, rejection, spawnCli, withResources } from '../project.js';
import { databaseOn } from '../servers.js';

/** The key of the lock `job` in version 0.1.0, whose runs must go on excluding ours. */
const keyIn = (place: string) => createHash('sha256').update(`${place}\0job`).digest();

/** Takes a local lock as that version does. Gives what frees it. */
async function listenAt(place: string) {
  const server = createServer().listen(`\0bootwright-${keyIn(place).toString('hex')}`.padEnd(108, '-'));
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return () => once(server.close(), 'close');
}

const HOLD = `export default () => new Promise(() => { console.log('holding'); setInterval(() => {}, 1000); });`;

/** Two releases of one application, with `link` at the first. */
function deployment(lines: string, releases = 'releases', link = 'current') {
  const files = {
    [INI]: `[production]\nresources.${lines}\n`,
    'hold.mjs': HOLD,
    'quick.mjs': 'export default () => {};',
  };
  const { root, path, write } = project();
  for (const [name, text] of Object.entries(files)) for (const n of [1, 2]) write(`${releases}/${n}/${name}`, text);
  const deploy = (n: number) => {
    rmSync(path(link), { force: true });
    symlinkSync(path(`${releases}/${n}`), path(link));
  };
  deploy(1);
  const app = (folder = link) => {
    const created = createApplication('production', path(`${folder}/${INI}`));
    onTestFinished(() => created.shutdown());
    return created;
  };
  return { root, path, deploy, app };
}

describe.runIf(process.platform === 'linux')('local keys', () => {
  test.for([
    ['log =', 'application'],
    ['db.url = "sqlite:../a.db"', 'a.db'],
  ])('with %s a run of 0.1.0 and ours exclude each other, also from different releases', async ([lines, place]) => {
    const plain = withResources(lines);
    const deployed = deployment(lines);
    deployed.deploy(2);
    for (const [app, held] of [
      [plain.app(), plain.path(place)],
      [deployed.app(), deployed.path(`releases/1/${place}`)],
    ] as const) {
      const free = await listenAt(held);
      expect(await rejection(app.lock('job'))).toMatchObject({ code: 'lock-taken' });
      await free();
      await app.lock('job');
      expect(await rejection(listenAt(held))).toMatchObject({ code: 'EADDRINUSE' });
    }
  });
});

const inQuery = (url: URL) => url.href.replace(/\/(\w+)$/, '?dbname=$1');

test.for(['postgres', 'mysql'])(
  'in %s a lock is that of the database, however it is named',
  async (engine, context) => {
    const [{ url }, other] = [await databaseOn(engine, context), await databaseOn(engine, context)];
    const lock = (at: URL | string) => withResources(`db.url = "${at}"`).app().lock('job');
    const first = await lock(inQuery(url));
    expect(await rejection(lock(url))).toMatchObject({ code: 'lock-taken' });
    await lock(inQuery(other.url));
    await first.release();
    await lock(url);
    expect(await rejection(lock(inQuery(url)))).toMatchObject({ code: 'lock-taken' });
  },
);

test.for([
  ['postgres', 'path'],
  ['mysql', 'path'],
  ['postgres', 'query'],
  ['mysql', 'query'],
])('in %s, named in the %s, a run of 0.1.0 and ours exclude each other', async ([engine, place], context) => {
  const { url, name: database } = await databaseOn(engine, context);
  const [written, name] = place === 'path' ? [url, database] : [inQuery(url), ''];
  const { app } = withResources(`db.url = "${written}"\ndb.params.poolSize = 1`);
  const [id, text] = [String(keyIn(name).readBigInt64BE()), `bootwright.${keyIn(name).toString('hex', 0, 24)}`];
  const [take, free] =
    engine === 'postgres'
      ? [sql`select pg_try_advisory_lock(${id}) as ok`, sql`select pg_advisory_unlock(${id}) as ok`]
      : [sql`select get_lock(${text}, 0) as ok`, sql`select release_lock(${text}) as ok`];
  const old = await app().resource('db');
  const succeeds = async (query) => Boolean((await query.execute(old)).rows[0].ok);
  expect(await succeeds(take)).toBe(true);
  expect(await rejection(app().lock('job'))).toMatchObject({ code: 'lock-taken' });
  await succeeds(free);
  await app().lock('job');
  expect(await succeeds(take)).toBe(false);
});

describe('while the link moves to a new release', () => {
  test.for([
    ['log =', 'releases', 'current'],
    ['log =', 'builds', 'live'],
    ['db.url = "sqlite:../data/a.db"', 'builds', 'live'],
    ['log =', 'opt/builds', 'opt/live'],
  ])('a lock with %s holds in %s, and is not that of another application', async ([lines, releases, link]) => {
    const { app, deploy } = deployment(lines, releases, link);
    await app(`${releases}/1`).lock('job');
    deploy(2);
    for (const folder of [link, `${releases}/2`])
      expect(await rejection(app(folder).lock('job'))).toMatchObject({ code: 'lock-taken' });
    await deployment(lines, releases, link).app().lock('job');
  });

  test('applications side by side have their own locks, though a link leads to one', async () => {
    const { app } = deployment('log =', 'apps', 'current');
    await app().lock('job');
    expect(await app('apps/2').lock('job')).toMatchObject({ name: 'job' });
  });

  test('the command exits 75, however it finds the config', async () => {
    // The link is in no folder above the releases, so only the way that it was named tells of it.
    const { root, path, deploy } = deployment('log =', 'opt/builds', 'node_modules/live');
    const live = path('node_modules/live');
    const run = (cwd: string, ...args: string[]) => spawnCli(['run', '--lock', 'job', ...args], cwd, { PWD: cwd });
    const holder = run(live, 'hold.mjs');
    onTestFinished(() => void holder.child.kill('SIGKILL'));
    await holder.prints('holding');
    deploy(2);
    const runs = [
      run(live, 'quick.mjs'),
      run(root, `${live}/quick.mjs`),
      run(root, `${live}/quick.mjs`, '-c', `${live}/${INI}`),
      run(root, `${live}/quick.mjs`, '--app-path', `${live}/application`),
    ];
    expect(await Promise.all(runs.map(async ({ done }) => (await done).code))).toEqual([75, 75, 75, 75]);
  });
});
