import { isPlainData } from '../config/plain.js';

/** What a schema expects of one value: enough to read it from its source text. Inner shapes are made on demand. */
export type Shape = Kind & {
  /** Whether the schema marks the value as a secret, or as none. */
  readonly secret?: boolean;
};

type Kind =
  | { readonly kind: 'any' | 'text' | 'number' | 'boolean' | 'bigint' | 'null' }
  | { readonly kind: 'choice'; readonly values: readonly unknown[] }
  | { readonly kind: 'list'; item(index: number): Shape }
  | { readonly kind: 'map'; readonly keys: readonly string[]; field(key: string): Shape }
  | { readonly kind: 'union'; readonly options: readonly Shape[] };

export const ANY: Shape = { kind: 'any' };

export function marked(shape: Shape, secret: unknown): Shape {
  return typeof secret === 'boolean' ? { ...shape, secret } : shape;
}

export function unionOf(shapes: readonly Shape[]): Shape {
  const options = shapes.flatMap((shape) =>
    shape.kind === 'union' ? shape.options.map((option) => marked(option, option.secret ?? shape.secret)) : [shape],
  );
  return options.length === 1 ? (options[0] as Shape) : { kind: 'union', options };
}

/** The shape of a value that must fit all of `shapes`. */
export function intersectionOf(shapes: readonly Shape[]): Shape {
  const maps = shapes.filter((shape) => shape.kind === 'map');
  const secret = shapes.some((shape) => shape.secret) || shapes.find((shape) => shape.secret === false)?.secret;
  if (maps.length < 2) return marked(maps[0] ?? shapes.find(({ kind }) => kind !== 'any') ?? ANY, secret);
  return {
    kind: 'map',
    secret,
    keys: [...new Set(maps.flatMap(({ keys }) => keys))],
    field: (key) => intersectionOf(maps.map((map) => map.field(key))),
  };
}

export function shapeOfDefaults(value: unknown): Shape {
  if (Array.isArray(value)) return { kind: 'list', item: () => shapeOfDefaults(value[0]) };
  if (isPlainData(value)) {
    return {
      kind: 'map',
      keys: Object.keys(value),
      field: (key) => (Object.hasOwn(value, key) ? shapeOfDefaults(value[key]) : ANY),
    };
  }
  const type = typeof value;
  return type === 'string'
    ? { kind: 'text' }
    : type === 'number' || type === 'boolean' || type === 'bigint'
      ? { kind: type }
      : ANY;
}
