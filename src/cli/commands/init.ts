import { resolve } from 'node:path';
import { installCommand, isInstalled } from '../../disk/libraries.js';
import { driversOf } from '../../resources/db/libraries.js';
import { configsIn } from '../find-config.js';
import { tell } from '../output.js';
import { writeMissing } from '../scaffold.js';
import { type Settings, usageError } from '../settings.js';
import { initService } from './init-service.js';

const INI = `[production]
resources.log.level = info
resources.db.adapter = sqlite
resources.db.params.dbname = APPLICATION_PATH "/../data/production.sqlite"

[development : production]
resources.log.level = debug
resources.db.params.dbname = APPLICATION_PATH "/../data/development.sqlite"

[testing : production]
resources.db.params.dbname = ":memory:"

; Test runners set NODE_ENV=test.
[test : testing]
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
  test: { _extends: 'testing' },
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
  if (format === 'yaml') return (await import('../yaml.js')).stringify(TREE);
  return format === 'json' ? `${JSON.stringify(TREE, null, 2)}\n` : INI;
}

async function initScript(root: string, format: string | undefined): Promise<string[]> {
  writeMissing(root, {
    // A second application file would hide the first, or be hidden by it.
    [configsIn(root)[0] ?? `application/configs/application.${format}`]: await configText(format),
    'scripts/hello.ts': SCRIPT,
    'data/.gitignore': '*\n!.gitignore\n',
  });
  const missing = ['kysely', ...driversOf('sqlite'), 'pino'].filter((name) => !isInstalled(name));
  const installs = missing.length > 0 ? [installCommand(missing)] : [];
  return [[...installs, 'npx bootwright validate', 'npx bootwright run scripts/hello.ts'].join(' && ')];
}

export default async function init([folder = '.']: readonly string[], { format, service }: Settings): Promise<number> {
  if (service && format !== 'yaml') throw usageError('the config of --service is YAML', 'leave out --format');
  const root = resolve(folder);
  const commands = service ? initService(root) : await initScript(root, format);
  tell([`\nNext${root === resolve() ? '' : `, in ${folder}`}:`, ...commands].join(service ? '\n  ' : ' '));
  return 0;
}
