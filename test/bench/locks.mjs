// Takes and releases locks, with a query under each, at one and at ten times the number.
import { join } from 'node:path';
import { sql } from 'kysely';
import { createApplication } from '../../dist/index.js';
import { folderWith, race, times } from './measure.mjs';

const [FEW, MANY, ROUNDS] = [100, 1000, 3];

function heapUsed() {
  gc();
  return process.memoryUsage().heapUsed;
}

async function measure(title, url) {
  const app = createApplication('production', { resources: { db: { url } } });
  const db = await app.resource('db');
  const { signal } = new AbortController();
  let taken = 0;
  async function cycle(count) {
    for (let n = 0; n < count; n++) {
      const lock = await app.lock(`bench ${taken++}`, { signal });
      await sql`select 1`.execute(db);
      await lock.release();
    }
  }
  await cycle(3 * FEW);
  const before = heapUsed();
  const { few, many } = await race({ few: () => cycle(FEW), many: () => cycle(MANY) }, ROUNDS, 0);
  const ratio = many / few;
  const kept = (heapUsed() - before) / (ROUNDS * (FEW + MANY)) / 1000;
  await app.shutdown();
  return {
    measure: `${MANY} locks taken and released on ${title}`,
    result: `${times(ratio)} the time of ${FEW}; ${kept.toFixed(1)} kB kept for each`,
    target: '≤ 15×; ≤ 1 kB',
    holds: ratio <= 15 && kept <= 1,
  };
}

export default async function () {
  const urls = {
    SQLite: `sqlite:${join(folderWith({}), 'a.db')}`,
    PostgreSQL: process.env.TEST_POSTGRES_URL,
    MariaDB: process.env.TEST_MYSQL_URL,
  };
  const rows = [];
  for (const [title, url] of Object.entries(urls)) if (url) rows.push(await measure(title, url));
  return rows;
}
