// Finds the keys that a user's schema lets pass and never looks at.
import { isDeepStrictEqual } from 'node:util';
import type { ConfigNode } from '../config/node.js';
import { isPlainData } from '../config/plain.js';
import { isStandardSchema } from '../contract/standard-schema.js';
import { overDefaults, type Rules, shapeOf, validate } from '../options/check-options.js';
import { Coercion } from '../options/coerce.js';
import { locate } from '../options/option-report.js';
import type { Shape } from '../options/shape.js';
import { closest } from '../text/spelling.js';
import { type Finding, findingAt } from './finding.js';
import { byMeaning } from './suggest.js';

const MOST_TRIES = 200;

/** The paths that `input` has and `output` lacks. */
function absentPaths(input: unknown, output: unknown, path: readonly string[] = []): string[][] {
  if (!isPlainData(input)) return [];
  return Object.entries(input).flatMap(([key, value]) => {
    const isKept = isPlainData(output) && Object.hasOwn(output, key);
    const inner = absentPaths(value, isKept ? output[key] : undefined, [...path, key]);
    return isKept ? inner : [[...path, key], ...inner];
  });
}

function withValue(data: unknown, [key, ...rest]: readonly string[], value: unknown): unknown {
  if (key === undefined || !isPlainData(data)) return value;
  return Object.assign(Array.isArray(data) ? [...data] : { ...data }, { [key]: withValue(data[key], rest, value) });
}

function keysAt(shape: Shape, [key, ...rest]: readonly string[]): readonly string[] {
  if (shape.kind === 'union')
    return shape.options.flatMap((option) => keysAt(option, key === undefined ? [] : [key, ...rest]));
  if (key === undefined) return shape.kind === 'map' ? shape.keys : [];
  if (shape.kind === 'list') return keysAt(shape.item(Number(key)), rest);
  return shape.kind === 'map' ? keysAt(shape.field(key), rest) : [];
}

/**
 * A key that is absent from the result may have gone into a transform. It is dropped if the schema gives the same
 * result when the key holds something that no rule accepts. `from` is the least depth at which a dropped key is lost.
 */
export async function droppedKeys(
  node: ConfigNode | undefined,
  prefix: readonly string[],
  rules: Rules,
  from = 1,
): Promise<Finding[]> {
  const { schema } = rules;
  if (!node || !schema || !isStandardSchema(schema)) return [];
  // A schema that throws has been reported by the planner.
  const resultOf = (input: unknown): Promise<unknown> => validate(schema, input).catch(() => ({ issues: [] }));
  const shape = await shapeOf(rules).catch(() => undefined);
  if (!shape) return [];
  const input = overDefaults(rules.defaults, new Coercion(rules.ignoreCase).read(node, shape, []));
  const result = (await resultOf(input)) as { value?: unknown; issues?: unknown };
  if (result.issues) return [];

  const dropped: string[][] = [];
  for (const path of absentPaths(input, result.value).slice(0, MOST_TRIES)) {
    const isInside = dropped.some((outer) => outer.every((key, index) => key === path[index]));
    if (isInside || keysAt(shape, path.slice(0, -1)).includes(path.at(-1) as string)) continue;
    if (isDeepStrictEqual(await resultOf(withValue(input, path, Symbol('probe'))), result)) dropped.push(path);
  }
  return dropped.flatMap((path) => {
    const { node: written, isSet } = locate(node, path);
    if (!isSet || path.length < from) return [];
    const [key, names] = [path.at(-1) as string, keysAt(shape, path.slice(0, -1))];
    const meant = closest(key, names) ?? byMeaning(key, { rows: Object.fromEntries(names.map((name) => [name, {}])) });
    const hint = meant ? `did you mean ${meant}?` : 'remove it, or add it to the schema';
    const message = 'is not an option, and its schema drops it';
    return findingAt(written?.place, [...prefix, ...path], { code: 'unknown-option', message, hint });
  });
}
