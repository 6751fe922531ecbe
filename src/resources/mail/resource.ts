import { defineResource } from '../../contract/definition.js';
import { checkMail, schema } from './options.js';

export default defineResource({
  type: 'mail',
  ignoreCase: true,
  schema,
  check: checkMail,
  checkFiles({ options, expectPath }) {
    if (options.transport?.ca) expectPath('transport.ca', options.transport.ca, 'file');
  },
  preload: () => import('./mailer.js'),
  init: async (context) => new (await import('./mailer.js')).Mailer(context),
  dispose: (mailer) => mailer.flush(),
  health: (mailer) => mailer.verify(),
});
