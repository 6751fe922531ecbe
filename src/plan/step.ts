import type { ConfigNode } from '../config/node.js';
import type { ResourceDefinition } from '../contract/definition.js';
import type { Absence, Plugin } from './catalog.js';

/** Where the code and the options of a step come from. */
export interface StepOrigin extends Pick<Plugin, 'name' | 'kind' | 'source'> {
  readonly path: readonly string[];
  readonly node?: ConfigNode;
  /** The plugin of a named instance. */
  readonly uses?: string;
  /** A Bootstrap method has replaced this plugin. It can run, but its value stays out of the container. */
  readonly isReplaced?: boolean;
}

/** A step that another depends on. */
export interface Need {
  readonly id: string;
  /** What its scope calls it. */
  readonly name: string;
  /** What the definition that needs it calls it. */
  readonly as: string;
}

/** One resource of a plan, as frozen data. */
export interface Step {
  /** The name in lower case. */
  readonly id: string;
  /** `db`, or `blog:db` for a module's own instance. */
  readonly name: string;
  readonly module?: string;
  readonly options: unknown;
  readonly needs: readonly Need[];
  readonly definition: ResourceDefinition;
  readonly origin: StepOrigin;
}

export function isStep(root: Step | Absence): root is Step {
  return 'id' in root;
}
