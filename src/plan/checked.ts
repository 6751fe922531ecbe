// A schema may be asynchronous, so `plan` does not run one. It lists the options to check, and is given the results.
import type { ConfigNode } from '../config/node.js';
import type { Diagnostic, Severity } from '../diagnostics/diagnostic.js';
import type { Binding } from './binding.js';
import type { Catalog } from './catalog.js';
import { type Dependency, dependenciesOf, hasUntypedReference } from './dependencies.js';

/** A resource whose options have yet to get their secrets from resolvers, and to pass its schema. */
export interface Unchecked {
  readonly catalog: Catalog;
  /** The name of its step. */
  readonly name: string;
  readonly binding: Binding;
}

/** A resource whose options have been checked, and whose dependencies are known by name. */
export interface Checked {
  /** What was checked, if resolvers have added to the config. */
  readonly node?: ConfigNode;
  readonly options: unknown;
  /** Whether `options` came out of the schema. If not, they are only what it was offered. */
  readonly isValid: boolean;
  readonly dependencies: readonly Dependency[];
  readonly diagnostics: readonly Diagnostic[];
}

/** The options that have been checked so far. */
export interface Checks {
  /** What an unset variable counts as. */
  readonly unset: Severity;
  get(catalog: Catalog, name: string): Checked | undefined;
}

export function needsCheck({ node, definition }: Binding): boolean {
  const { schema, defaults, check, dependsOn, optional } = definition;
  return (
    Boolean(node || schema || defaults || check) ||
    typeof dependsOn === 'function' ||
    typeof optional === 'function' ||
    hasUntypedReference(definition)
  );
}

/** Returns all there is to know of a resource that needs no check, and a first guess at one that does. */
export function withoutCheck(binding: Binding): Checked {
  const dependencies = hasUntypedReference(binding.definition) ? [] : dependenciesOf(binding);
  return { options: {}, isValid: true, dependencies, diagnostics: [] };
}
