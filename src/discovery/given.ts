// What the program gives in code, beside the config: definitions, overrides, and the ways to import and to check.
import type { Secrets } from '../config/secrets.js';
import type { ResourceDefinition } from '../contract/definition.js';
import type { Schema } from '../contract/standard-schema.js';
import { BootwrightError } from '../diagnostics/errors.js';
import type { Plugin } from '../plan/catalog.js';
import { referencedBy } from '../plan/references.js';
import { isDefinition } from './definitions.js';
import type { Importer } from './import-file.js';

export type BuiltIns = Readonly<Record<string, () => Promise<ResourceDefinition>>>;

/** One key of the `overrides` option. */
export interface Override extends Plugin {
  /** As written: `search`, or `blog:search`. */
  readonly key: string;
  readonly module?: string;
  readonly value: unknown;
}

/** It is the same for each reading of an application's config. */
export interface Given {
  readonly environment: string;
  readonly secrets: Secrets;
  /** By lower-case name. */
  readonly definitions: ReadonlyMap<string, ResourceDefinition>;
  readonly overrides: readonly Override[];
  readonly schema?: Schema;
  readonly builtIns: BuiltIns;
  readonly importFile: Importer;
  /** The definition of each export that has been imported. A class is constructed once, so a reload sees the same one. */
  readonly imported: Map<unknown, ResourceDefinition | undefined>;
  /** Under `validate`, a config with faults is still used, so that the faults behind them are found too. */
  readonly goesOnPastFaults: boolean;
  /** Under `--no-files`, what is not on this disk may be on the server's. */
  readonly trustDisk: boolean;
  /** Whether there are resolvers that may be called. */
  readonly fetchesSecrets: boolean;
}

export function overridesIn(overrides: Readonly<Record<string, unknown>> = {}): Override[] {
  return Object.entries(overrides).map(([key, value]) => {
    const [, module, name = key] = /^([^:]*):(.*)$/s.exec(key) ?? [];
    return { key, module, name, value, kind: 'override', source: 'override', definition: { init: () => value } };
  });
}

/** Returns the definitions of the `resources` option, by lower-case name. */
export function definitionsIn(option: readonly ResourceDefinition[] | undefined): Map<string, ResourceDefinition> {
  const definitions = new Map<string, ResourceDefinition>();
  const resources = [option ?? []].flat();
  for (const definition of resources) {
    if (!isDefinition(definition) || !definition.type) {
      throw new BootwrightError({
        code: 'invalid-plugin',
        message: `item ${resources.indexOf(definition)} of the resources option needs a type and an init function`,
        hint: "make it with defineResource({ type: 'name', init() { … } })",
      });
    }
    const id = definition.type.toLowerCase();
    if ((definitions.get(id) ?? definition) !== definition)
      throw duplicateType(`the resources option has two definitions of ${definition.type}`);
    definitions.set(id, definition);
  }
  const unlisted = new Set<string>();
  for (const { type } of referencedBy(definitions.values())) {
    const id = type.toLowerCase();
    if (unlisted.has(id)) throw duplicateType(`resources depend on two definitions of ${type}`);
    if (!definitions.has(id)) unlisted.add(id);
  }
  return definitions;
}

function duplicateType(message: string): BootwrightError {
  return new BootwrightError({ code: 'duplicate-type', message, hint: 'give one of them another type' });
}

/** Returns the name of a built-in as the list spells it, or `undefined` if there is no such built-in. */
export function builtInNamed({ builtIns }: Given, name: string): string | undefined {
  return Object.keys(builtIns).find((known) => known.toLowerCase() === name.toLowerCase());
}
