import assert from 'node:assert/strict';
import { ConfigError, createApplication, type Database } from 'bootwright';
import { NoResultError, sql } from 'kysely';
import { Migrator } from './migrator.ts';
import { Thing } from './shared.ts';

async function main(): Promise<void> {
  const app = await createApplication('production', 'application.ini').bootstrap();
  const [plain, typed] = ['plain', 'typed'].map((name) => app.getResource(name) as Record<string, unknown>);
  assert(plain.thing instanceof Thing && typed.thing instanceof Thing, 'shared.ts has run twice');
  assert.equal(plain.ConfigError, ConfigError);
  assert.equal(typed.kind, 'typed');

  const db: Database = app.getResource('db');
  const up = (to: Database) => to.schema.createTable('notes').addColumn('text', 'text').execute();
  const { error } = await new Migrator({
    db,
    provider: { getMigrations: async () => ({ a: { up } }) },
  }).migrateToLatest();
  assert.ifError(error);
  assert.deepEqual((await sql<{ n: number }>`select count(*) as n from notes`.execute(db)).rows[0].n, 0);
  // Kysely 0.28 has other classes for `require` than for `import`.
  if (!process.argv.includes('commonjs'))
    await assert.rejects(db.selectFrom('notes').selectAll().executeTakeFirstOrThrow(), NoResultError);

  await app.lock('hosts');
  await app.shutdown();

  const failing = createApplication('production', ['application.ini', { resources: { typed: { fail: true } } }]);
  await assert.rejects(failing.bootstrap('typed'), /down\n {2}--> .*Typed\.ts:11$/);
  console.log('ok');
}

void main();
