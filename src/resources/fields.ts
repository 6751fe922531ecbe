// The pieces that the built-ins' schemas are made of.
import * as z from 'zod/mini';

// Making a schema costs a cold start more than using one, so these are shared.
export const text = z.string();
export const flag = z.boolean();
export const texts = z.array(text);
export const whole = z.int().check(z.gte(0));
export const positive = z.int().check(z.gte(1));
export const port = z.int().check(z.gte(1), z.lte(65_535));
const other = [text, z.number(), flag, z.null(), texts] as const;

/** An option that may be left out, with the sentence that an editor shows for it. */
export function option<Schema extends z.ZodMiniType>(schema: Schema, description: string): z.ZodMiniOptional<Schema> {
  const optional = z.optional(schema);
  z.globalRegistry.add(optional, { description });
  return optional;
}

/** Options beside maps under names of the user's choosing, such as the writers of a log. */
export function withNamed<Shape extends z.core.$ZodLooseShape, Item extends z.ZodMiniType>(shape: Shape, item: Item) {
  return z.catchall(z.object(shape), z.union([item, ...other]) as z.ZodMiniType);
}

/** The maps that `withNamed` let through. */
export function namedIn<Item>(options: object, except: object = {}): [string, Item][] {
  return Object.entries(options).filter(
    ([key, value]) =>
      typeof value === 'object' && value !== null && !Array.isArray(value) && !Object.hasOwn(except, key),
  );
}
