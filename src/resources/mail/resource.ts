import { defineResource } from '../../contract/definition.js';
import { checkMail } from './check.js';
import { loadNodemailer } from './libraries.js';
import { schema } from './options.js';

async function importMailer(): Promise<typeof import('./mailer.js')> {
  const [exports] = await Promise.all([import('./mailer.js'), loadNodemailer()]);
  return exports;
}

export default defineResource({
  type: 'mail',
  ignoreCase: true,
  schema,
  check: checkMail,
  checkFiles: async (context) => (await import('./check-files.js')).checkMailFiles(context),
  preload: importMailer,
  init: async (context) => new (await importMailer()).Mailer(context),
  dispose: (mailer) => mailer.close(),
  health: (mailer) => mailer.verify(),
});
