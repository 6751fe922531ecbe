import type { Application } from '../../index.js';
import { count, tell, tellError } from '../output.js';
import { withApplication } from '../session.js';
import type { Settings } from '../settings.js';
import { watchWarnings } from '../warnings.js';

/** Tells the warnings of the config in force, and counts its resources. Errors are for the start to report. */
async function survey(
  app: Application,
  names: readonly string[] | undefined,
  tellPlan: ReturnType<typeof watchWarnings>,
): Promise<number> {
  const { diagnostics, resources } = await app.plan(names).catch(() => ({ diagnostics: [], resources: [] }));
  tellPlan(diagnostics.filter(({ severity }) => severity !== 'notice'));
  return resources.length;
}

export default function start(args: readonly string[], settings: Settings): Promise<number> {
  const names = args.length > 0 ? args : undefined;
  return withApplication(settings, { isService: true }, async ({ app, signal }) => {
    const tellPlan = watchWarnings();
    const onReload = async (outcome: PromiseSettledResult<string[]>): Promise<void> => {
      if (outcome.status === 'fulfilled') {
        // An edit with a misspelt key changes nothing, and its author must learn why.
        await survey(app, names, tellPlan);
        tell(`reloaded: ${outcome.value.join(', ') || 'no resource'} changed`);
      } else {
        tellError(outcome.reason, settings.verbose, (text) => app.maskSecrets(text));
        tell('the reload failed; the process goes on');
      }
    };
    const resources = await survey(app, names, tellPlan);
    const onReady = (): void => tell(`started ${count(resources, 'resource')} for ${app.getEnvironment()}`);
    signal.throwIfAborted();
    await app.runUntilStopped(names, { watch: settings.watch, onReady, onReload });
    return 0;
  });
}
