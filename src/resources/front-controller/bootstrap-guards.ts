// Any method of a Bootstrap may register a guard, and only running it tells. So a dispatch waits for them all.
import type { Scope } from '../../contract/scope.js';
import { BootwrightError } from '../../diagnostics/errors.js';
import type { Bootstrap } from '../../discovery/bootstrap.js';
import { findCodeFile, loosely } from '../../disk/find-file.js';
import { warner } from '../warnings.js';
import { bootstrapOf, type Front, loadLatePlugins, outerOf } from './front.js';
import { registeredIn } from './registrations.js';
import { isOn } from './settings.js';

/** What has happened in one lifetime of an application. */
interface Progress {
  /** The Bootstraps whose methods have all run. A reload runs them again by itself, where it must. */
  readonly finished: Set<Bootstrap | undefined>;
  /** Whether a dispatch has found them all finished. */
  isGuarded: boolean;
}

const progresses = new WeakMap<AbortSignal, Progress>();

function progressIn(lifetime: AbortSignal): Progress {
  const progress = progresses.get(lifetime) ?? { finished: new Set(), isGuarded: false };
  progresses.set(lifetime, progress);
  return progress;
}

/** Gives the modules that are not lazy, unless the `modules` resource has started them. */
function unstartedModules(app: Scope): Scope[] {
  const names = app.hasResource('modules') ? [] : app.getModuleNames();
  if (names.length === 0 || isOn(app.getOption('resources.modules.lazy'))) return [];
  return names.map((name) => app.module(name) as Scope);
}

/** Gives the methods of a scope's Bootstrap that have not run, except the one that is dispatching. */
function pendingIn(scope: Scope): string[] {
  const module = scope.getModuleName();
  // While a reload runs a method again, what that method registered before stays in force.
  const owners = scope.state === 'reloading' ? [scope, scope.getApplication()] : [];
  const registrars = owners.flatMap((owner) => registeredIn(owner, scope.lifetime).map(({ by }) => by));
  const excused = [scope.getCaller(), ...registrars.filter((by) => by?.state === 'stopped')];
  return (bootstrapOf(scope)?.getClassResourceNames() ?? []).filter(
    (name) => !scope.hasResource(name) && !excused.some((by) => by?.name === name && by.module === module),
  );
}

/** Runs them in their order. The runtime runs each once, however many dispatches ask, and tries a failed one again. */
async function runMethods(scope: Scope, lifetime: AbortSignal): Promise<void> {
  const { finished } = progressIn(lifetime);
  if (finished.has(bootstrapOf(scope))) return;
  const start = async (owner: Scope, name?: string): Promise<void> => {
    lifetime.throwIfAborted();
    await owner.bootstrap(name, { restart: false });
  };
  lifetime.throwIfAborted();
  await scope.load();
  const pending = pendingIn(scope);
  if (pending.length > 0) for (const needed of neededModules(scope)) await start(needed);
  for (const name of pending) await start(scope, name);
  const bootstrap = bootstrapOf(scope);
  if (bootstrap) finished.add(bootstrap);
}

/** A module's methods may rely on everything in the modules that its `dependsOn` names. */
function neededModules(scope: Scope): Scope[] {
  const written: unknown = scope.getModuleName() === undefined ? undefined : scope.getOption('dependsOn');
  const names: unknown[] = typeof written === 'object' ? Object.values(written ?? {}) : [written];
  return names.filter(Boolean).map((name) => scope.module(String(name)) as Scope);
}

/** Says what has not run, for a dispatch that cannot wait for it. The module that it enters is started in any case. */
function unfinished(app: Scope, entered: string | undefined): { what: string; hint: string }[] {
  const names = pendingIn(app);
  const own = { what: `the Bootstrap's ${names.join(', ')}`, hint: `await app.bootstrap('${names[0]}') first` };
  const mayHavePending = (module: Scope): boolean =>
    bootstrapOf(module) ? pendingIn(module).length > 0 : findCodeFile(module.getPath(), 'Bootstrap') !== undefined;
  const ofModules = unstartedModules(app)
    .filter((module) => loosely(String(module.getModuleName())) !== loosely(String(entered)) && mayHavePending(module))
    .map((module) => ({
      what: `the Bootstrap of the module ${module.getModuleName()}`,
      hint: `await app.module('${module.getModuleName()}').bootstrap() first`,
    }));
  return names.length > 0 ? [own, ...ofModules] : ofModules;
}

function warnOfUnfinished({ context }: Front, entered: string | undefined): void {
  for (const { what, hint } of unfinished(context.app.getApplication(), entered)) {
    const message = `a dispatch has come before ${what}, and runs without any plugin that is registered there`;
    warner(context)([], { severity: 'warning', code: 'not-started', message, hint });
  }
}

/** During a stop, this call starts nothing, and succeeds only if everything had been started. */
function hadStartedFully(app: Scope): Promise<boolean> {
  return app.bootstrap(undefined, { restart: false }).then(
    () => true,
    () => false,
  );
}

/** Runs the methods of the application's Bootstrap, and of each module that is not lazy. It rejects if one fails. */
export async function awaitBootstrapGuards(front: Front, entered: string | undefined): Promise<void> {
  const app = front.scope.getApplication();
  const { state, lifetime } = app;
  const progress = progressIn(lifetime);
  if (app.getCaller()) {
    // A method may need the `init` that is dispatching, so that cannot wait for one.
    if (!progress.isGuarded && state !== 'reloading') warnOfUnfinished(front, entered);
  } else if (state === 'stopping') {
    // The stop has ended some methods already, so they look as if they had never run.
    if (!progress.isGuarded && !(await hadStartedFully(app))) warnOfUnfinished(front, entered);
  } else if (state === 'stopped') {
    // A late request must not start the application again.
    if (progressIn(front.lifetime).isGuarded || unfinished(app, entered).length === 0) return;
    const [message, hint] = ['the application has shut down before its first dispatch', 'await app.bootstrap() first'];
    throw new BootwrightError({ code: 'aborted', message, hint });
  } else {
    await runMethods(app, lifetime);
    for (const module of unstartedModules(app)) await runMethods(module, lifetime);
    for (const each of new Set([outerOf(front), front])) await loadLatePlugins(each);
    progress.isGuarded = true;
  }
}
