// The options that a user's schema describes: the application's own keys, or those of one of its own resources.
import { type ConfigNode, childOf } from '../config/node.js';
import { type Rules, shapeOf } from '../options/check-options.js';
import type { Shape } from '../options/shape.js';
import { splitOptions } from '../options/split-options.js';
import type { Step } from '../plan/step.js';
import { tableOf } from '../resources/option-tables/resources.js';
import type { Finding } from './finding.js';
import type { Subject } from './subject.js';

export interface SchemaOptions extends Rules {
  readonly node: ConfigNode;
  /** The keys that lead to `node`. */
  readonly keys: readonly string[];
  readonly shape: Shape;
  /** Whether a finding is this schema's concern, and not that of another which gets the same keys. */
  isConcernedWith(finding: Finding): boolean;
}

/** A schema that throws has been reported by the planner, so it is passed over here. */
const shapeIfSound = (rules: Rules): Promise<Shape | undefined> => shapeOf(rules).catch(() => undefined);

const keyAt = ({ path = '' }: Finding, depth: number): string => path.split('.')[depth] ?? '';

/** Returns `undefined` if the user has given no schema for their own keys. */
export async function ownKeysOf({ ownKeys, isModuleKey }: Subject): Promise<SchemaOptions | undefined> {
  if (!ownKeys) return undefined;
  const rules: Rules = { schema: ownKeys.schema, ignoreCase: (depth) => depth === 0 };
  const shape = await shapeIfSound(rules);
  const isConcernedWith = (finding: Finding): boolean => !isModuleKey(keyAt(finding, 0));
  return shape && { ...rules, node: ownKeys.node, keys: [], shape, isConcernedWith };
}

/** Returns `undefined` if the resource has no options, or if the table of a built-in describes them. */
export async function optionsOf({ definition, origin }: Step): Promise<SchemaOptions | undefined> {
  const { options: node } = splitOptions(origin.node);
  if (!node || origin.kind === 'built-in' || (await tableOf(definition))) return undefined;
  const { schema, defaults, ignoreCase = false, part } = definition;
  const rules: Rules = { schema, defaults, ignoreCase: () => ignoreCase };
  const shape = await shapeIfSound(rules);
  // Each part is checked by its own schema, as a step of its own.
  const isConcernedWith = (finding: Finding): boolean =>
    !part || childOf(node, keyAt(finding, origin.path.length))?.kind !== 'branch';
  return shape && { ...rules, node, keys: origin.path, shape, isConcernedWith };
}

/** Returns the keys that a schema names in the map at `path`. */
export function keysAt(shape: Shape, path: readonly string[]): readonly string[] {
  if (shape.kind === 'union') return shape.options.flatMap((option) => keysAt(option, path));
  const [key, ...rest] = path;
  if (key === undefined) return shape.kind === 'map' ? shape.keys : [];
  if (shape.kind === 'list') return keysAt(shape.item(Number(key)), rest);
  return shape.kind === 'map' ? keysAt(shape.field(key), rest) : [];
}
