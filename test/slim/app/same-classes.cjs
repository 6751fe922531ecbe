const { createApplication } = require('bootwright');
const { Keyv } = require('keyv');
const { Kysely } = require('kysely');

async function main() {
  const app = await createApplication('production', 'built-ins/application.yaml').bootstrap();
  console.log(app.getResource('db') instanceof Kysely, app.getResource('cachemanager.pages') instanceof Keyv);
  await app.shutdown();
}

main();
