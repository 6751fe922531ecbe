import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { ROOT, withResources } from '../project.js';
import { FAULTS, proxyTo } from '../proxy.js';
import { databaseOn } from '../servers.js';
import { randomOf } from './random.mjs';

const SECONDS = Number(process.env.SOAK_SECONDS ?? (import.meta.env.MODE === 'long' ? 120 : 3));
/** It fixes what each run does and what is done to it. How the runs fall together is up to the machine. */
const SEED = process.env.SOAK_SEED ?? '1';
/** The command of another build, to see the soak fail. */
const CLI = process.env.SOAK_CLI ?? join(ROOT, 'dist/cli.js');
const HUNG_MS = 60_000;

const KEYS = { sqlite: 'integer', postgres: 'serial', mysql: 'integer auto_increment' };

/** The runs that wrote again after another holder had written. */
function overlapsIn(writes: { run: string }[]) {
  const turns = writes.map(({ run }) => run).filter((run, at, runs) => run !== runs[at - 1]);
  return [...new Set(turns.filter((run, at) => turns.indexOf(run) < at))];
}

test.for([
  ['sqlite', 'delete'],
  ['sqlite', 'wal'],
  ['postgres', 'server'],
  ['mysql', 'server'],
])('soak on %s (%s)', { timeout: SECONDS * 1000 + 4 * HUNG_MS }, async ([engine, mode], context) => {
  const server = engine === 'sqlite' ? undefined : await databaseOn(engine, context);
  const { root, app } = withResources(`db.url = "${server?.url ?? 'sqlite:soak.db'}"`);
  const before = app();
  for (const statement of [
    ...(server ? [] : [`pragma journal_mode = ${mode}`]),
    `create table writes (seq ${KEYS[engine]} primary key, id text, run text, counter text, n integer)`,
    'create table counters (name varchar(9) primary key, n integer)',
    `insert into counters values ('free', 0), ('locked', 0)`,
  ])
    await sql.raw(statement).execute(await before.resource('db'));
  await before.shutdown();

  const printed: string[] = [];
  const hung: string[] = [];
  /** Nobody keeps the file locked for as long as a write waits. */
  const busy: string[] = [];
  const figures: Record<string, number> = { runs: 0, holders: 0, failedWrites: 0 };

  async function runOnce(run: string, isLocked: boolean) {
    const random = randomOf(`${SEED} fate ${run}`);
    const pick = <Item>(items: readonly Item[]) => items[Math.floor(random() * items.length)];
    const fate = pick(['SIGKILL', 'SIGKILL', 'SIGTERM', 'timeout', 'timeout', 'cut off', 'cut off', 'left alone']);
    const afterMs = 50 + random() * 1500;
    const proxy = server && (await proxyTo(server.url));
    const flags = [
      ...(isLocked ? ['--lock', 'soak', '--wait', '5'] : []),
      ...(proxy
        ? ['--set', `resources.db.url=${proxy.url}`, '--set', 'resources.db.params.connectTimeoutMs=2000']
        : []),
      ...['--grace', '0.1', '--timeout', fate === 'timeout' ? (afterMs / 1000).toFixed(2) : '4'],
    ];
    const args = [join(ROOT, 'test/soak/job.mjs'), ...flags, '--', engine, SEED, run, isLocked ? 'locked' : 'free'];
    const child = spawn(process.execPath, [CLI, 'run', '-e', 'production', ...args], {
      cwd: root,
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    let output = '';
    child.stdout.setEncoding('utf8').on('data', (text) => (output += text));
    child.stdout.once('data', async () => {
      figures[fate] = (figures[fate] ?? 0) + 1;
      if (isLocked) figures.holders++;
      await setTimeout(afterMs);
      if (fate === 'SIGKILL' || fate === 'SIGTERM') child.kill(fate);
      if (fate !== 'cut off') return;
      if (proxy) return proxy.fail(pick(FAULTS), pick([undefined, Math.floor(random() * 200)]));
      // A file has no connection to cut, so the process stands still, perhaps with the file locked.
      child.kill('SIGSTOP');
      await setTimeout(random() * 1500);
      child.kill('SIGCONT');
    });
    const closed = once(child, 'close');
    if (await Promise.race([closed.then(() => false), setTimeout(HUNG_MS, true, { ref: false })])) hung.push(run);
    child.kill('SIGKILL');
    await closed;
    proxy?.close();
    figures.runs++;
    figures.failedWrites += output.match(/^failed /gm)?.length ?? 0;
    busy.push(...(output.match(/^failed \S+ SQLITE_BUSY/gm) ?? []));
    printed.push(...[...output.matchAll(/^wrote (\S+)\n/gm)].map(([, id]) => id));
  }

  const end = performance.now() + SECONDS * 1000;
  const isEnough = () => performance.now() > end && figures.holders >= 3 && printed.length >= 50;
  await Promise.all(
    [0, 1, 2, 3].map(async (lane) => {
      const random = randomOf(`${SEED} lane ${lane}`);
      for (let turn = 0; !isEnough() && !context.signal.aborted; turn++)
        await runOnce(`${lane}.${turn}`, random() < 0.6);
    }),
  );

  // A statement of a killed run may still be on its way.
  if (server) await expect.poll(server.connections, { timeout: HUNG_MS }).toEqual([]);
  const db = await app().resource('db');
  const writes = await db.selectFrom('writes').selectAll().orderBy('seq').execute();
  const counters = await db.selectFrom('counters').selectAll().execute();
  const stored = new Set(writes.map(({ id }) => id));
  const faults = {
    lost: printed.filter((id) => !stored.has(id)),
    overlaps: overlapsIn(writes.filter(({ counter }) => counter === 'locked')),
    miscounted: counters.filter(({ name, n }) => writes.filter((row) => row.counter === name && row.n).length !== n),
    hung,
    busy,
  };
  const counts = Object.fromEntries(Object.entries(faults).map(([name, { length }]) => [name, length]));
  console.log(engine, mode, JSON.stringify({ seed: SEED, ...figures, printed: printed.length, ...counts }));
  expect(faults).toEqual({ lost: [], overlaps: [], miscounted: [], hung: [], busy: [] });
});
