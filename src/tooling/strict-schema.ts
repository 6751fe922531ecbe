// Ajv's strict mode refuses some schemas that the standard allows. This says the same in the words that it takes.
import { isPlainData } from '../config/plain.js';
import type { JsonSchema } from '../contract/standard-schema.js';

const NUMBER_KEYWORDS = ['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf'];
const KEYWORDS_OF_TYPE: Readonly<Record<string, readonly string[]>> = {
  object: [
    ...['properties', 'patternProperties', 'additionalProperties', 'propertyNames'],
    ...['required', 'minProperties', 'maxProperties'],
  ],
  array: ['items', 'additionalItems', 'contains', 'minItems', 'maxItems', 'uniqueItems'],
  string: ['pattern', 'minLength', 'maxLength'],
  number: NUMBER_KEYWORDS,
  integer: NUMBER_KEYWORDS,
  boolean: [],
  null: [],
};
const COMBINERS = ['allOf', 'anyOf', 'oneOf', 'not', 'if', 'then', 'else'];
/** All others are left out. So is `format`, which ajv knows only with a plugin. */
const KEYWORDS_OF_ANY_TYPE = [
  ...['$schema', '$ref', '$comment', '$defs', 'definitions', 'enum', 'const', ...COMBINERS],
  ...['title', 'description', 'default', 'examples', 'deprecated', 'readOnly', 'writeOnly'],
];
const SUBSCHEMAS = [...COMBINERS, 'additionalProperties', 'propertyNames', 'items', 'additionalItems', 'contains'];
const SUBSCHEMA_MAPS = ['properties', 'patternProperties', 'definitions', '$defs'];

function pick(schema: JsonSchema, keywords: readonly string[] = []): Record<string, unknown> {
  return Object.fromEntries(Object.entries(schema).filter(([keyword]) => keywords.includes(keyword)));
}

/** Gives the types that a schema allows. It gives none if it has no keyword that needs one. */
function typesOf(schema: JsonSchema): string[] {
  if (schema.type !== undefined) return [schema.type, schema.nullable ? 'null' : []].flat() as string[];
  const all = Object.keys(KEYWORDS_OF_TYPE);
  const implied = all.filter((type) => KEYWORDS_OF_TYPE[type]?.some((keyword) => keyword in schema));
  return implied.every((type) => type === 'object' || type === 'array') ? implied : all;
}

/** Gives the part of a schema that applies to values of one type. */
function partFor(type: string, schema: JsonSchema): JsonSchema {
  const part = pick(schema, KEYWORDS_OF_TYPE[type]);
  const { items, additionalItems, required, properties, minItems, maxItems } = part;
  if (Array.isArray(required))
    part.properties = { ...Object.fromEntries(required.map((key) => [key, true])), ...(properties as object) };
  const isFixedTuple = Array.isArray(items) && minItems === items.length && maxItems === items.length;
  // Only a tuple of a fixed length is taken, so in any other each item may be of any of its kinds.
  if (Array.isArray(items) && !isFixedTuple) part.items = { anyOf: [...items, additionalItems ?? true] };
  delete part.additionalItems;
  return { type, ...part };
}

function withStrictSubschemas(schema: JsonSchema): JsonSchema {
  const strict = (inner: unknown): unknown =>
    Array.isArray(inner) ? inner.map(strict) : isPlainData(inner) ? strictSchema(inner) : inner;
  const entries = Object.entries(schema).map(([keyword, value]) => {
    if (SUBSCHEMAS.includes(keyword)) return [keyword, strict(value)];
    if (!SUBSCHEMA_MAPS.includes(keyword) || !isPlainData(value)) return [keyword, value];
    return [keyword, Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, strict(inner)]))];
  });
  return Object.fromEntries(entries);
}

/** Gives a schema of draft 7 in which each subschema has one type at most, and only keywords of that type. */
export function strictSchema(written: JsonSchema): JsonSchema {
  const { prefixItems, items } = written;
  const schema = withStrictSubschemas(
    prefixItems ? { ...written, items: prefixItems, additionalItems: items } : written,
  );
  const general = pick(schema, KEYWORDS_OF_ANY_TYPE);
  const parts = typesOf(schema).map((type) => partFor(type, schema));
  const [first] = parts;
  const hasCombiner = COMBINERS.some((keyword) => keyword in general);
  // Ajv refuses a subschema whose type is not that of the schema around it, as that of a number's text is not.
  if (!first || (parts.length === 1 && (first.type === 'object' || !hasCombiner))) {
    const whole = { ...general, ...first };
    // The keywords keep their order, for those who read the file.
    return { ...pick(schema, Object.keys(whole)), ...whole };
  }
  if (!hasCombiner) return { ...general, anyOf: parts };
  return { ...general, allOf: [{ anyOf: parts }, ...((general.allOf ?? []) as unknown[])] };
}
