// The order of a start that is no dependency: a Bootstrap's methods run one by one, and then the scope's plugins together.
import type { Absence, Catalog } from './catalog.js';
import type { Answer, Plan } from './plan.js';
import { scopeIn } from './snapshot.js';
import { isStep, type Step } from './step.js';

/** Resources that start together. A phase begins when the one before it is up. */
export interface Phase {
  /** Each has the index of the want that it serves. */
  readonly roots: readonly { readonly id: string; readonly wantIndex: number }[];
  /** The roots and all that they need are among these. */
  readonly steps: ReadonlyMap<string, Step>;
  /** Set if the roots are the plugins of a whole scope, to which its methods may yet add by registering more. */
  readonly pluginsOf?: { readonly catalog: Catalog; readonly wantIndex: number };
}

/** A plan, with the phases in which it starts. Its `steps` include those of the modules that it will start. */
export interface Schedule extends Plan {
  readonly phases: readonly Phase[];
}

/** Returns the phases of a want of a whole scope. The last is that of its plugins. */
export function phasesOfScope({ snapshot, steps }: Plan, { want, roots }: Answer, wantIndex: number): Phase[] {
  const catalog = scopeIn(snapshot, want.module) as Catalog;
  const methods = roots.slice(0, catalog.methods.size);
  const plugins = roots.slice(catalog.methods.size);
  return [
    ...methods.map((method) => ({ roots: rootsOf([method], wantIndex), steps })),
    { roots: rootsOf(plugins, wantIndex), steps, pluginsOf: { catalog, wantIndex } },
  ];
}

export function rootsOf(roots: readonly (Step | Absence)[], wantIndex: number): Phase['roots'] {
  return roots.filter(isStep).map(({ id }) => ({ id, wantIndex }));
}
