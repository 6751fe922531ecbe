// Signs the guestbook and prunes it. It starts the database, the log and the plugin, and no view.
import type { ScriptContext } from 'bootwright';

export default async function ({ app, args }: ScriptContext) {
  const [entries, log] = await Promise.all([app.resource('entries'), app.resource('log')]);

  await entries.add('Cron', args.join(' ') || 'Still ticking.');
  const pruned = await entries.prune();
  log.info({ entries: await entries.count(), pruned }, 'signed the guestbook');
}
