import type { Catalog } from './catalog.js';

/**
 * One reading of the config, with the definitions that have been found so far. It never changes: finding more, or a
 * reload, gives another.
 */
export interface Snapshot<Scope extends Catalog = Catalog> {
  readonly application: Scope;
  /** The modules whose config has been read, by lower-case name. */
  readonly modules: ReadonlyMap<string, Scope>;
}

/** Returns `undefined` for a module whose config has not been read. */
export function scopeIn<Scope extends Catalog>(
  snapshot: Snapshot<Scope>,
  module: string | undefined,
): Scope | undefined {
  return module === undefined ? snapshot.application : snapshot.modules.get(module.toLowerCase());
}

export function scopesIn<Scope extends Catalog>({ application, modules }: Snapshot<Scope>): Scope[] {
  return [application, ...modules.values()];
}

/** Returns a snapshot in which `scope` has taken the place of the application, or of the module of its name. */
export function withScope<Scope extends Catalog>(snapshot: Snapshot<Scope>, scope: Scope): Snapshot<Scope> {
  const modules = new Map(snapshot.modules);
  if (scope.module !== undefined) {
    modules.set(scope.module.toLowerCase(), { ...scope, parent: snapshot.application });
    return { application: snapshot.application, modules };
  }
  for (const [id, module] of modules) modules.set(id, { ...module, parent: scope });
  return { application: scope, modules };
}

export function withoutModule<Scope extends Catalog>(snapshot: Snapshot<Scope>, name: string): Snapshot<Scope> {
  const modules = new Map(snapshot.modules);
  modules.delete(name.toLowerCase());
  return { application: snapshot.application, modules };
}
