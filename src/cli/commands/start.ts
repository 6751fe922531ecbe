import { count, tell, tellDiagnostics, tellError } from '../output.js';
import { withApplication } from '../session.js';
import type { Settings } from '../settings.js';

export default function start(args: readonly string[], settings: Settings): Promise<number> {
  const names = args.length > 0 ? args : undefined;
  return withApplication(settings, { isService: true }, async ({ app, signal }) => {
    const onReload = (outcome: PromiseSettledResult<string[]>): void => {
      if (outcome.status === 'fulfilled') tell(`reloaded: ${outcome.value.join(', ') || 'no resource'} changed`);
      else {
        tellError(outcome.reason, settings.verbose, (text) => app.maskSecrets(text));
        tell('the reload failed; the process goes on');
      }
    };
    const { diagnostics, resources } = await app.plan(names).catch(() => ({ diagnostics: [], resources: [] }));
    tellDiagnostics(diagnostics.filter(({ severity }) => severity !== 'notice'));
    const onReady = (): void => tell(`started ${count(resources.length, 'resource')} for ${app.getEnvironment()}`);
    signal.throwIfAborted();
    await app.runUntilStopped(names, { onReady, onReload });
    return 0;
  });
}
