// The pieces that the built-ins' schemas are made of.
import * as z from 'zod/mini';

export const text = z.string;
export const flag = z.boolean;
export const whole = (least = 0) => z.int().check(z.gte(least));
export const port = () => whole(1).check(z.lte(65_535));
export const texts = () => z.array(z.string());

/** An option that may be left out, with the sentence that an editor shows for it. */
export function option<Schema extends z.ZodMiniType>(schema: Schema, description: string): z.ZodMiniOptional<Schema> {
  return z.optional(schema).check(z.describe(description));
}

/** Options beside maps under names of the user's choosing, such as the writers of a log. */
export function withNamed<Shape extends z.core.$ZodLooseShape, Item extends z.ZodMiniType>(shape: Shape, item: Item) {
  const other: z.ZodMiniType = z.union([item, text(), z.number(), flag(), z.null(), z.array(z.unknown())]);
  return z.catchall(z.object(shape), other);
}

/** The maps that `withNamed` let through. */
export function namedIn<Item>(options: object, except: object = {}): [string, Item][] {
  return Object.entries(options).filter(
    ([key, value]) =>
      typeof value === 'object' && value !== null && !Array.isArray(value) && !Object.hasOwn(except, key),
  );
}
