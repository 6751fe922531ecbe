// A dispatch may come before a Bootstrap has registered its plugins. Running all of it would start what the caller has
// not asked for, so the methods that register one are told from the others by their source.
import { readFileSync } from 'node:fs';
import type { Scope } from '../../contract/scope.js';
import type { Bootstrap } from '../../plugins/bootstrap.js';
import { findCodeFile, loosely } from '../../standalone/find-file.js';
import { bootstrapOf, type Method, methodsOf, REGISTERS, withoutComments } from './bootstraps.js';
import type { Front } from './front.js';
import { registeredIn } from './registrations.js';
import { isOn } from './settings.js';
import { warner } from './warnings.js';

/** It has the front controller, or hands the Bootstrap to code that cannot be read from here. */
const MAY_REGISTER = /frontController|(?<!\.bind)\(\s*this\s*[,)]|\bregisterPlugin\b/i;
/** It takes for granted what the methods before it have started. */
const RELIES_ON_ORDER = /\bgetResource\s*\(/;

/** The methods that have not run. What one has registered stays while it is stopped or starts again. */
function pendingIn(scope: Scope, bootstrap: Bootstrap): Method[] {
  const module = scope.getModuleName();
  const registrations = [scope, scope.getApplication()].flatMap((owner) => registeredIn(owner, scope.lifetime));
  const callers = [scope.getCaller(), ...registrations.map(({ by }) => by)];
  return methodsOf(bootstrap).filter(
    ({ name }) => !scope.hasResource(name) && !callers.some((by) => by?.name === name && by.module === module),
  );
}

async function runRegistering(app: Scope, bootstrap: Bootstrap): Promise<void> {
  const pending = pendingIn(app, bootstrap);
  const last = pending.findLastIndex(({ source }) => REGISTERS.test(source) && RELIES_ON_ORDER.test(source));
  for (const [index, { name, source }] of pending.entries())
    if (index < last || REGISTERS.test(source)) await app.bootstrap(name, { restart: false });
}

/** A lazy module is meant to guard others only if it reaches for the application's front controller. */
function mayGuardOthers(module: Scope, isLazy: boolean): boolean {
  const bootstrap = bootstrapOf(module);
  const file = bootstrap ? undefined : findCodeFile(module.getPath(), 'Bootstrap');
  const sources = bootstrap ? pendingIn(module, bootstrap).map(({ source }) => source) : [];
  if (file) sources.push(withoutComments(readFileSync(file, 'utf8')));
  return sources.some((source) => REGISTERS.test(source) && (!isLazy || source.includes('getApplication')));
}

function warnOfRest({ context }: Front, bootstrap: Bootstrap, entered: string | undefined): void {
  const app = context.app.getApplication();
  const warn = (what: string, hint: string): void => {
    const message = `a dispatch has come before ${what}, and runs without any plugin that is registered there`;
    warner(context)([], { severity: 'warning', code: 'not-started', message, hint });
  };
  const names = pendingIn(app, bootstrap).flatMap(({ name, source }) => (MAY_REGISTER.test(source) ? name : []));
  if (names.length > 0) warn(`the Bootstrap's ${names.join(', ')}`, `await app.bootstrap('${names[0]}') first`);
  const isLazy = isOn(app.getOption('resources.modules.lazy'));
  if (!isLazy && app.hasResource('modules')) return;
  for (const name of app.getModuleNames())
    if (loosely(name) !== loosely(String(entered)) && mayGuardOthers(app.module(name) as Scope, isLazy))
      warn(`the Bootstrap of the module ${name}`, `await app.module('${name}').bootstrap() first`);
}

/** By the application's lifetime. */
const prepared = new WeakMap<AbortSignal, { readonly bootstrap: Bootstrap; readonly work: Promise<void> }>();

/** Runs the methods of the application's Bootstrap that register a plugin, and warns of what else may. */
export function awaitBootstrapGuards(front: Front, module: string | undefined): Promise<void> | undefined {
  const app = front.scope.getApplication();
  const { state, lifetime } = app;
  const bootstrap = bootstrapOf(app);
  if (!bootstrap || state === 'stopping' || state === 'stopped') return undefined;
  const known = prepared.get(lifetime);
  // A method may need the `init` that is dispatching, so that cannot wait for one.
  if (app.getCaller()) {
    if (state !== 'reloading' && !known) warnOfRest(front, bootstrap, module);
    return undefined;
  }
  if (known?.bootstrap === bootstrap) return known.work;
  const work = runRegistering(app, bootstrap).then(() => {
    if (app.state !== 'reloading' && app.state !== 'stopping' && !lifetime.aborted)
      warnOfRest(front, bootstrap, module);
  });
  prepared.set(lifetime, { bootstrap, work });
  work.catch(() => prepared.delete(lifetime));
  return work;
}
