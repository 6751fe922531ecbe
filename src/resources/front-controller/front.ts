// An application has one dispatch loop. Its front controller gives the settings of that, and a module's own front
// controller adds those that apply to the module's actions.
import { isDeepStrictEqual } from 'node:util';
import type { ResourceContext } from '../../contract/definition.js';
import type { Caller, Scope } from '../../contract/scope.js';
import type { Bootstrap } from '../../discovery/bootstrap.js';
import { codeOf } from '../../values/kinds.js';
import { requireReturned } from '../view/returned.js';
import type { View } from '../view/view.js';
import { warner } from '../warnings.js';
import { Areas } from './areas.js';
import { checkAreas, loadPlugins } from './check.js';
import { type FrontOptions, type PluginEntry, paramsOf, pluginsOf, schema } from './options.js';
import type { Plugin } from './plugins.js';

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
  plugins: readonly Plugin[];
  /** The entries that the plan had when they were loaded. Only a scope's own front controller has a plan. */
  planned: readonly PluginEntry[] | undefined;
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

export async function openFront(context: ResourceContext<FrontOptions>): Promise<Front> {
  const { app: scope, options, deps } = context;
  const report = warner(context);
  const front: Front = {
    context,
    scope,
    self: scope.getCaller(),
    lifetime: scope.lifetime,
    view: requireReturned('view', deps.view as View),
    areas: new Areas(context),
    plugins: await loadPlugins(context, pluginsOf(options), report),
    planned: undefined,
    configuredParams: paramsOf(options),
    setParams: new Map(),
  };
  // After `init`, or a reload would restart it for a change in any module that this looks at.
  if (scope.getModuleName() === undefined) context.task(() => checkAreas({ ...context, report }));
  if (isNamed(front)) {
    front.planned = await plannedPlugins(scope);
    latest.set(scope, front);
  }
  return front;
}

/** A plugin that wraps this resource may have options of another shape. */
async function plannedPlugins(scope: Scope): Promise<PluginEntry[]> {
  const { data } = schema.safeParse((await scope.getPluginResource(NAME)).getContext()?.options);
  return data ? pluginsOf(data) : [];
}

const lateLoadings = new WeakMap<Front, Promise<void>>();

/** Loads the plugins that a Bootstrap method has added with `registerPluginResource`, after `front` had started. */
export function loadLatePlugins(front: Front): Promise<void> {
  const { planned, scope, context } = front;
  const load = async (): Promise<void> => {
    const isLate = (entry: PluginEntry): boolean => !planned?.some((known) => isDeepStrictEqual(known, entry));
    const late = planned && !hasStopped(front) ? (await plannedPlugins(scope)).filter(isLate) : [];
    front.plugins = [...front.plugins, ...(await loadPlugins(context, late, warner(context)))];
  };
  const loading = lateLoadings.get(front) ?? load();
  lateLoadings.set(front, loading);
  return loading;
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

/** Returns `undefined` for a module that has not been loaded. */
export function bootstrapOf(scope: Scope): Bootstrap | undefined {
  try {
    return (scope as Scope & { getBootstrap(): Bootstrap }).getBootstrap();
  } catch (error) {
    if (codeOf(error) !== 'not-loaded') throw error;
    return undefined;
  }
}

/** Whether a module's Bootstrap has a method in place of a plugin for which the module has options. */
function isReplaced(module: Scope): boolean {
  const bootstrap = bootstrapOf(module);
  const hasMethod = bootstrap?.getClassResourceNames().some((name) => name.toLowerCase() === NAME.toLowerCase());
  return hasMethod === true && bootstrap?.hasPluginResource(NAME) === true;
}

/** The front controller of a module that has been started, if it has one of its own. */
export async function ownFrontOf(module: Scope): Promise<Front | undefined> {
  const known = latest.get(module);
  if (known && !hasStopped(known)) return known;
  // It may be needed still, and then it starts again or fails. Otherwise the module has given it up.
  if (known && !isOff(module)) await module.resource(NAME);
  // The method decides what the module's code gets, and the options still apply to its actions.
  if (isReplaced(module)) await (await module.getPluginResource(NAME)).init();
  if (latest.get(module) === known) latest.delete(module);
  return latest.get(module);
}
