import { defineResource } from '../../contract/definition.js';
import { checkMail, checkMailFiles } from './check.js';
import { schema } from './options.js';

export default defineResource({
  type: 'mail',
  ignoreCase: true,
  schema,
  check: checkMail,
  checkFiles: checkMailFiles,
  preload: () => import('./mailer.js'),
  init: async (context) => new (await import('./mailer.js')).Mailer(context),
  dispose: (mailer) => mailer.close(),
  health: (mailer) => mailer.verify(),
});
