// An application has one dispatch loop. Its front controller gives the settings of that, and a module's own front
// controller adds those that apply to the module's actions.
import type { ResourceContext } from '../../contract/definition.js';
import type { Caller, Scope } from '../../contract/scope.js';
import { BootwrightError } from '../../diagnostics/errors.js';
import { requireReturned } from '../view/returned.js';
import type { View } from '../view/view.js';
import { Areas } from './areas.js';
import { phpOnlyFault } from './check.js';
import { type FrontOptions, isZendPlugin, paramsOf, pluginsOf } from './options.js';
import { loadPlugin, type Plugin } from './plugins.js';

/** One instance of the resource. */
export interface Front {
  readonly context: ResourceContext<FrontOptions>;
  readonly scope: Scope;
  readonly self: Caller | undefined;
  /** That of the application when it started. */
  readonly lifetime: AbortSignal;
  readonly view: View;
  readonly areas: Areas;
  /** From config. A module's include those that it inherits. */
  readonly plugins: readonly Plugin[];
  readonly configuredParams: ReadonlyMap<string, unknown>;
  readonly setParams: Map<string, unknown>;
}

const NAME = 'frontController';

/** The last to have started in each scope. Asking the scope would miss one that a Bootstrap method does not return. */
const latest = new WeakMap<Scope, Front>();

/** A plugin under another name may wrap the built-in. That one is nobody's front controller but its own. */
const isNamed = ({ self }: Front): boolean => self?.name.toLowerCase() === NAME.toLowerCase();
const hasStopped = ({ self }: Front): boolean => self?.state === 'stopped' || self?.state === 'outdated';
const isOff = (scope: Scope): boolean => !scope.isConfigured(NAME) && scope.hasOption(`resources.${NAME}`);

async function loadPlugins(context: ResourceContext<FrontOptions>): Promise<Plugin[]> {
  const plugins: Plugin[] = [];
  const { app } = context;
  for (const entry of pluginsOf(context.options).filter((plugin) => !isZendPlugin(plugin))) {
    try {
      plugins.push(await loadPlugin(app, entry));
    } catch (error) {
      if (!(error instanceof BootwrightError) || error.code !== 'php-only') throw error;
      const { severity, code, message } = phpOnlyFault(context, entry, error);
      if (severity === 'warning') process.emitWarning(`${context.name}: the plugin ${entry.name} ${message}`, { code });
    }
  }
  return plugins;
}

export async function openFront(context: ResourceContext<FrontOptions>): Promise<Front> {
  const { app: scope, options, deps } = context;
  const front: Front = {
    context,
    scope,
    self: scope.getCaller(),
    lifetime: scope.lifetime,
    view: requireReturned('view', deps.view as View),
    areas: new Areas(context),
    plugins: await loadPlugins(context),
    configuredParams: paramsOf(options),
    setParams: new Map(),
  };
  if (isNamed(front)) latest.set(scope, front);
  return front;
}

/** The application's front controller, as far as it is known without starting it. It may have replaced `front`. */
export function outerOf(front: Front): Front {
  return (isNamed(front) && latest.get(front.scope.getApplication())) || front;
}

/** The front controller whose loop serves a dispatch that was given to `front`. */
export async function loopFrontOf(front: Front): Promise<Front> {
  const root = front.scope.getApplication();
  if (front.scope === root || !isNamed(front)) return outerOf(front);
  if (isOff(root)) return front;
  const outer = latest.get(root);
  if (!outer || (hasStopped(outer) && root.state !== 'stopping')) await root.resource(NAME);
  return outerOf(front);
}

/** The front controller of a module that has been started, if it has one of its own. */
export async function ownFrontOf(module: Scope): Promise<Front | undefined> {
  const known = latest.get(module);
  if (!known || !hasStopped(known)) return known;
  // It may be needed still, and then it starts again or fails. Otherwise the module has given it up.
  if (!isOff(module)) await module.resource(NAME);
  if (latest.get(module) === known) latest.delete(module);
  return latest.get(module);
}
