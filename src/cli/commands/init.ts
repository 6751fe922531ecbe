import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { print, shortPath, tell } from '../output.js';
import { findConfig, type Settings } from '../settings.js';

const INI = `[production]
resources.log.level = info
resources.db.adapter = sqlite
resources.db.params.dbname = APPLICATION_PATH "/../data/production.sqlite"

[development : production]
resources.log.level = debug
resources.db.params.dbname = APPLICATION_PATH "/../data/development.sqlite"

[testing : production]
resources.db.params.dbname = ":memory:"
`;

const TREE = {
  production: {
    resources: {
      log: { level: 'info' },
      db: { adapter: 'sqlite', params: { dbname: 'APPLICATION_PATH/../data/production.sqlite' } },
    },
  },
  development: {
    _extends: 'production',
    resources: { log: { level: 'debug' }, db: { params: { dbname: 'APPLICATION_PATH/../data/development.sqlite' } } },
  },
  testing: { _extends: 'production', resources: { db: { params: { dbname: ':memory:' } } } },
};

const SCRIPT = `import type { ScriptContext } from 'bootwright';

export default async function ({ app }: ScriptContext) {
  const db = await app.resource('db');
  const log = await app.resource('log');

  await db.schema.createTable('runs').ifNotExists().addColumn('at', 'text').execute();
  await db.insertInto('runs').values({ at: new Date().toISOString() }).execute();
  const runs = await db.selectFrom('runs').select('at').execute();

  log.debug('recorded a run');
  console.log(\`Hello from \${app.getEnvironment()}. This is run number \${runs.length}.\`);
}
`;

async function configText(format: string | undefined): Promise<string> {
  if (format === 'yaml') return (await import('yaml')).stringify(TREE);
  return format === 'json' ? `${JSON.stringify(TREE, null, 2)}\n` : INI;
}

export default async function init([folder = '.']: readonly string[], { format }: Settings): Promise<number> {
  const root = resolve(folder);
  // A second application file would hide the first, or be hidden by it.
  const config = findConfig(root) ?? join(root, `application/configs/application.${format}`);
  const files = {
    [config]: await configText(format),
    [join(root, 'scripts/hello.ts')]: SCRIPT,
    [join(root, 'data/.gitignore')]: '*\n!.gitignore\n',
  };
  for (const [file, text] of Object.entries(files)) {
    const exists = existsSync(file);
    if (!exists) {
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, text, { flag: 'wx' });
    }
    print(`${exists ? 'kept   ' : 'created'} ${shortPath(file)}`);
  }
  tell(
    `\nNext${root === resolve() ? '' : `, in ${folder}`}: npx bootwright validate && npx bootwright run scripts/hello.ts`,
  );
  return 0;
}
