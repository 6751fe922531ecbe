// Definitions in code are known before any plan, so their schemas count as soon as the config is read.
import type { ExpectedKeys } from '../config/document.js';
import { type Branch, type ConfigNode, childOf, childrenOf, nodeAt } from '../config/node.js';
import type { Secrets } from '../config/secrets.js';
import type { ResourceDefinition } from '../contract/definition.js';
import type { Schema } from '../contract/standard-schema.js';
import { shapeOf } from '../options/check-options.js';
import { markSecrets } from '../options/secret-marks.js';
import { ANY, type Shape } from '../options/shape.js';
import { useIn } from '../options/split-options.js';
import { referencedBy } from '../plan/references.js';

/** By lower-case name. */
type Definitions = ReadonlyMap<string, ResourceDefinition>;

function withReferenced(definitions: Definitions): Definitions {
  const referenced = [...referencedBy(definitions.values())].map((one) => [one.type.toLowerCase(), one] as const);
  return referenced.length > 0 ? new Map([...referenced, ...definitions]) : definitions;
}

/** A resource's own definition, or else the one that its `use` names in the first of `roots` that has one. */
function definitionOf(
  name: string,
  roots: readonly (ConfigNode | undefined)[],
  definitions: Definitions,
): ResourceDefinition | undefined {
  const [use] = roots.flatMap((root) => useIn(nodeAt(root, ['resources', name])) ?? []);
  return definitions.get(name.toLowerCase()) ?? (use && definitions.get(use.text.trim().toLowerCase()));
}

/** `outer` is the application's tree, from which a module's instance may inherit its `use`. */
export async function markGivenSecrets(
  secrets: Secrets,
  root: Branch,
  outer: Branch,
  given: Definitions,
): Promise<void> {
  const definitions = withReferenced(given);
  for (const [name, node] of childrenOf(childOf(root, 'resources'))) {
    const schema = node.kind === 'branch' ? definitionOf(name, [root, outer], definitions)?.schema : undefined;
    try {
      if (schema) markSecrets(secrets, node, ['resources', name], await shapeOf({ schema }));
    } catch {
      // A schema that cannot be read is reported when its resource is planned.
    }
  }
}

const optionsOf = (shape: Shape): readonly Shape[] => (shape.kind === 'union' ? shape.options : [shape]);

function keysUnder(shape: Shape, [key, ...rest]: readonly string[]): readonly string[] {
  return optionsOf(shape).flatMap((option) => {
    if (option.kind === 'list' && /^\d+$/.test(key ?? '')) return keysUnder(option.item(Number(key)), rest);
    // One map fits a list of one.
    return (option.kind === 'list' ? optionsOf(option.item(0)) : [option]).flatMap((map) =>
      map.kind !== 'map' ? [] : key === undefined ? map.keys : keysUnder(map.field(key), rest),
    );
  });
}

/** How the definitions and the application's schema spell the keys that variables set. */
export async function expectedKeys(given: Definitions, schema: Schema | undefined): Promise<ExpectedKeys> {
  const definitions = withReferenced(given);
  const shapes = new Map<ResourceDefinition | undefined, Shape>();
  for (const one of definitions.values()) shapes.set(one, await shapeOf(one).catch(() => ANY));
  const own = await shapeOf({ schema }).catch(() => ANY);
  return (path, tree) => {
    // A module's resources are one key further down.
    const at = path.slice(0, 2).findIndex((key) => key.toLowerCase() === 'resources');
    const [name, ...options] = path.slice(at + 1);
    try {
      const keys = keysUnder(own, path);
      if (at < 0 || keys.length > 0) return keys;
      if (name === undefined) return [...definitions].map(([id, { type = id }]) => type);
      const scope = nodeAt(tree, path.slice(0, at));
      const definition = definitionOf(name, [scope, tree], definitions);
      return keysUnder(shapes.get(definition) ?? ANY, options);
    } catch {
      // A schema that cannot be read is reported when it is used.
      return [];
    }
  };
}
