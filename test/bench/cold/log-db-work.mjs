export async function work(db, log) {
  await db.schema.createTable('runs').addColumn('at', 'text').execute();
  await db.insertInto('runs').values({ at: 'now' }).execute();
  const runs = await db.selectFrom('runs').selectAll().execute();
  log.info({ runs: runs.length }, 'done');
}
