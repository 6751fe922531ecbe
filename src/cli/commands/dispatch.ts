import { messageOf } from '../../index.js';
import { print, printJson, tellError } from '../output.js';
import { GRACE_MS, withApplication } from '../session.js';
import { type Settings, splitPair, usageError } from '../settings.js';

interface DispatchResult {
  readonly body?: string;
  readonly errors?: readonly unknown[];
}

export default function dispatch(args: readonly string[], settings: Settings): Promise<number> {
  const hasRoute = args[0] !== undefined && !args[0].includes('=');
  const route = hasRoute ? (args[0] as string).split('/').filter(Boolean) : [];
  const params = Object.fromEntries(args.slice(hasRoute ? 1 : 0).map((pair) => splitPair(pair, 'a param')));
  if (route.length > 3)
    throw usageError('a route has at most three parts', 'write module/controller/action, then params as name=value');

  return withApplication(settings, {}, async ({ app, awaitLeftovers }) => {
    awaitLeftovers(GRACE_MS);
    const inModule =
      route.length === 3 || app.getModuleNames().some((name) => name.toLowerCase() === route[0]?.toLowerCase());
    const [module, controller, action] = inModule ? route : [undefined, ...route];
    // A Bootstrap's own `run` may give anything.
    const outcome = (await app.run<DispatchResult | undefined>({ module, controller, action, params })) ?? {};
    const errors = outcome.errors ?? [];
    const mask = (text: string): string => app.maskSecrets(text);
    if (settings.format === 'json') printJson({ ...outcome, errors: errors.map((error) => mask(messageOf(error))) });
    else if (outcome.body) print(outcome.body);
    for (const error of errors) tellError(error, settings.verbose, mask);
    return errors.length > 0 ? 1 : 0;
  });
}
