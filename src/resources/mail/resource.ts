import { defineResource } from '../../contract/definition.js';
import { checkMail } from './check.js';
import { schema } from './options.js';

export default defineResource({
  type: 'mail',
  ignoreCase: true,
  schema,
  check: checkMail,
  checkFiles: async (context) => (await import('./check-files.js')).checkMailFiles(context),
  preload: () => import('./mailer.js'),
  init: async (context) => new (await import('./mailer.js')).Mailer(context),
  dispose: (mailer) => mailer.close(),
  health: (mailer) => mailer.verify(),
});
