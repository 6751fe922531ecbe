import type { Scope } from '../../contract/scope.js';

/** What a lock does before a connection runs a statement. */
export type Cover<Connection> = (connection: Connection) => Promise<void>;

const COVERS = new WeakMap<Scope, Set<Cover<never>>>();

/** Those of the locks that the application holds. They meet its databases here, whichever comes first. */
export function coversOf<Connection>(scope: Scope): Set<Cover<Connection>> {
  const app = scope.getApplication();
  const covers = COVERS.get(app) ?? new Set();
  COVERS.set(app, covers);
  return covers as Set<Cover<Connection>>;
}
