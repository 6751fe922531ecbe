import type { ConfigNode } from '../config/node.js';
import type { ResourceDefinition } from '../contract/definition.js';
import type { Plugin } from './catalog.js';

/** Where the code and the options of a step come from. */
export interface StepOrigin extends Pick<Plugin, 'name' | 'kind' | 'source'> {
  readonly path: readonly string[];
  readonly node?: ConfigNode;
  /** Of a named instance: its plugin. */
  readonly uses?: string;
  /** The plugin that a Bootstrap method has replaced. It can run, but its value stays out of the container. */
  readonly isReplaced?: boolean;
}

export interface Need {
  readonly id: string;
  /** What its scope calls it, and what the definition calls it. */
  readonly name: string;
  readonly as: string;
}

/** One resource of a plan, as frozen data. */
export interface Step {
  /** `name` in lower case. */
  readonly id: string;
  /** `db`, or `blog:db` for a module's own instance. */
  readonly name: string;
  readonly module?: string;
  readonly options: unknown;
  readonly needs: readonly Need[];
  readonly definition: ResourceDefinition;
  readonly origin: StepOrigin;
}
