import type { LoadOptions } from '../config/config-set.js';
import type { ResourceDefinition } from '../contract/definition.js';
import type { LifecycleEvent } from '../contract/events.js';
import type { Container } from '../contract/scope.js';
import type { Schema } from '../contract/standard-schema.js';
import { BootwrightError } from '../diagnostics/errors.js';
import { isDefinition } from '../discovery/definitions.js';
import type { Plugin } from '../plan/catalog.js';
import { referencedBy, typeOfTwo } from '../plan/references.js';

export interface ApplicationOptions<Definitions = readonly ResourceDefinition[], Given = Schema> extends LoadOptions {
  /** Definitions given in code. Each counts as configured, and beats a plugin or built-in of its name. */
  readonly resources?: Definitions;
  /** Ready values by name, for tests: never started or disposed of, and their options go unchecked. */
  readonly overrides?: Readonly<Record<string, unknown>>;
  /** Checks and types the application's own keys. */
  readonly schema?: Given;
  readonly container?: Container;
  /** For each `init` and `dispose`. Default: 30 000. */
  readonly timeoutMs?: number;
  readonly onEvent?: (event: LifecycleEvent) => void;
  /** Loads all code on disk, by its absolute path: `(file) => import(file)` keeps it in the module graph of vitest. */
  readonly import?: (file: string) => unknown;
}

/** One key of the `overrides` option. */
export interface Override extends Plugin {
  /** As written: `db`, or `blog:db`. */
  readonly key: string;
  readonly module?: string;
  readonly value: unknown;
}

export function overridesIn({ overrides = {} }: ApplicationOptions): Override[] {
  return Object.entries(overrides).map(([key, value]) => {
    const [, module, name = key] = /^([^:]*):(.*)$/s.exec(key) ?? [];
    return { key, module, name, value, kind: 'override', source: 'override', definition: { init: () => value } };
  });
}

/** The definitions of the `resources` option, by lower-case name. */
export function definitionsIn(options: ApplicationOptions): Map<string, ResourceDefinition> {
  const definitions = new Map<string, ResourceDefinition>();
  const resources = [options.resources ?? []].flat();
  for (const definition of resources) {
    if (!isDefinition(definition) || !definition.type) {
      throw new BootwrightError({
        code: 'invalid-plugin',
        message: `item ${resources.indexOf(definition)} of the resources option needs a type and an init function`,
        hint: "make it with defineResource({ type: 'name', init() { … } })",
      });
    }
    const id = definition.type.toLowerCase();
    if ((definitions.get(id) ?? definition) !== definition) {
      throw new BootwrightError({
        code: 'duplicate-type',
        message: `the resources option has two definitions of ${definition.type}`,
        hint: 'give one of them another type',
      });
    }
    definitions.set(id, definition);
  }
  const referenced = [...referencedBy(definitions.values())].filter(({ type }) => !definitions.has(type.toLowerCase()));
  const twice = typeOfTwo(referenced);
  if (twice) {
    const [message, hint] = [`resources depend on two definitions of ${twice}`, 'give one of them another type'];
    throw new BootwrightError({ code: 'duplicate-type', message, hint });
  }
  return definitions;
}
