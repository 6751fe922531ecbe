// One run of the soak. It writes until it is stopped, goes on after any failure, and prints each id whose write resolved.
import { setTimeout } from 'node:timers/promises';
import { sql } from 'kysely';
import { randomOf } from './random.mjs';

const SLEEPS = {
  postgres: (seconds) => sql`(select pg_sleep(${seconds})) slow`,
  mysql: (seconds) => sql`(select sleep(${seconds})) slow`,
};

export default async function ({ app, args: [engine, seed, run, counter], signal }) {
  const random = randomOf(`${seed} ${run}`);
  const db = await app.resource('db');

  const insert = (id) => db.insertInto('writes').values({ id, run, counter }).execute();
  /** It goes on in the server for a good while after its process has gone. */
  const insertSlowly = (id) =>
    sql`insert into writes (id, run, counter) select ${id}, ${run}, ${counter} from ${SLEEPS[engine](random() * 3)}`.execute(
      db,
    );
  const count = (id) =>
    db.transaction().execute(async (trx) => {
      const query = trx.selectFrom('counters').select('n').where('name', '=', counter);
      // Only the lock keeps its holders from counting at once.
      const { n } = await (counter === 'free' && engine in SLEEPS
        ? query.forUpdate()
        : query
      ).executeTakeFirstOrThrow();
      await setTimeout(random() * 5);
      await trx
        .updateTable('counters')
        .set({ n: n + 1 })
        .where('name', '=', counter)
        .execute();
      await trx
        .insertInto('writes')
        .values({ id, run, counter, n: n + 1 })
        .execute();
    });

  console.log('ready');
  const last = 20 + random() * 300;
  for (let step = 0; step < last && !signal.aborted; step++) {
    const [id, choice] = [`${run}.${step}`, random()];
    const write = choice < 0.5 ? count : choice > 0.97 && engine in SLEEPS ? insertSlowly : insert;
    await write(id).then(
      () => console.log(`wrote ${id}`),
      (error) => console.log(`failed ${id} ${error.code}`),
    );
    await setTimeout(random() * 5);
  }
}
