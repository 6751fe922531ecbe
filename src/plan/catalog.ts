import type { ConfigNode } from '../config/node.js';
import type { ResourceDefinition } from '../contract/definition.js';
import type { Scope } from '../contract/scope.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';

/** A definition, with the config that it would start from. */
export interface Candidate {
  readonly name: string;
  readonly definition: ResourceDefinition;
  /** `resources.<key>`, markers and all. */
  readonly node?: ConfigNode;
  readonly path: readonly string[];
  readonly source: string;
  /** The catalog whose config and code these are: for what a module does not change, the application's. */
  readonly owner: Catalog;
  /** A plugin that a Bootstrap method has replaced. It can run, but its value stays out of the container. */
  readonly hidden?: boolean;
}

/** Why a name has no candidate. */
export interface Absence {
  readonly reason: 'undefined' | 'off' | 'skipped' | 'broken';
  readonly diagnostics: readonly Diagnostic[];
}

export type Found = Candidate | Absence;

/** All that the planner knows of an application or module. Whatever touches the disk lies behind it. */
export interface Catalog {
  /** `blog:` for a module, and empty for the application. */
  readonly prefix: string;
  readonly parent?: Catalog;
  readonly scope: Scope;
  /** The steps that earlier plans found sound, by the lower-case name that was asked for. */
  planned: Map<string, Step>;
  find(name: string): Found | Promise<Found>;
  /** Whether an optional dependency is to be used. */
  wants(name: string): boolean | Promise<boolean>;
  resolvePath(path: string): string;
  secrets(): readonly string[];
}

/** One resource of a plan, ready to run. */
export interface Step {
  /** `name` in lower case. */
  readonly id: string;
  readonly name: string;
  readonly candidate: Candidate;
  /** The scope that it runs in. */
  readonly catalog: Catalog;
  readonly options: unknown;
  readonly needs: readonly Step[];
  /** What each of `needs` is called in `deps`. */
  readonly needNames: readonly string[];
  /** The optional dependencies that are not configured. */
  readonly unused: readonly string[];
}
