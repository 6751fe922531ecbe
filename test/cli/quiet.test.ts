import { expect, test } from 'vitest';
import { INI, project } from '../project.js';

// Cron mails whatever a job writes to stderr, and each release of Node has warnings of its own.
const USE = "await app.resource('db'); await app.resource('own'); (await app.resource('log')).info('a');";

test.each(['module', 'commonjs'])('a command that succeeds writes nothing to stderr in a %s package', async (type) => {
  const { cli } = project({
    'package.json': JSON.stringify({ type }),
    [INI]: `[production]
      pluginPaths.My = res
      resources.own =
      resources.db.url = "sqlite:a.db"
      resources.log.path = "php://stdout"
      resources.frontController.controllerDirectory = APPLICATION_PATH "/controllers"
      [staging : production]`,
    'application/res/Own.js': type === 'module' ? 'export default { init() {} };' : 'module.exports = { init() {} };',
    'application/controllers/IndexController.ts':
      "import { Controller } from 'bootwright'; export default class extends Controller { indexAction(): string { return 'a'; } }",
    'application/views/scripts/index/index.eta': 'a',
    'job.js': `export default async ({ app }) => { ${USE} };`,
    'job.cjs': `module.exports = async ({ app }) => { ${USE} };`,
    'job.ts': `export default async ({ app }: any): Promise<void> => { ${USE} };`,
  });
  const lines = ['validate', 'run job.js', 'run job.cjs', 'run job.ts --lock j', 'bootstrap', 'doctor', 'dispatch'];
  for (const line of [...lines, 'graph', 'types', 'schema'])
    expect(await cli(...line.split(' ')), line).toMatchObject({ code: 0, stderr: '' });
});
