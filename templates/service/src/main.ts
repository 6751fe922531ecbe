import { ConfigError, messageOf } from 'bootwright';
import definition from './application.js';

function onReload(outcome: PromiseSettledResult<string[]>): void {
  if (outcome.status === 'fulfilled') console.error(`reloaded: ${outcome.value.join(', ') || 'no resource'} changed`);
  else console.error(`the reload failed: ${messageOf(outcome.reason)}`);
}

try {
  await definition.create().runUntilStopped(undefined, { watch: true, onReload });
} catch (error) {
  // A mistake in the config needs no stack trace.
  console.error(error instanceof ConfigError ? error.message : error);
  process.exit(1);
}
