import { isPlainData } from '../config/plain.js';
import type { JsonSchema } from '../contract/standard-schema.js';

const literally = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

export const anyCase = (word: string): string =>
  word.replace(/./g, (char) =>
    /[a-z]/i.test(char) ? `[${char.toLowerCase()}${char.toUpperCase()}]` : literally(char),
  );
const wordsOrVariable = (words: readonly string[]): JsonSchema => ({
  type: 'string',
  pattern: `^(?:${words.join('|')})?$|\\$\\{`,
});

const KEYWORDS = ['true', 'false', 'on', 'off', 'yes', 'no', 'none', 'y', 'n'].map(anyCase);
export const SWITCH: JsonSchema = {
  anyOf: [{ enum: [true, false, 0, 1, null] }, wordsOrVariable([...KEYWORDS, '0', '1'])],
};
export const NUMBER_AS_TEXT = wordsOrVariable(['[+-]?[0-9.]+']);
const SUBSCHEMAS = ['items', 'additionalProperties', 'anyOf', 'oneOf', 'allOf', 'prefixItems'];
const SUBSCHEMA_MAPS = ['properties', 'patternProperties', 'definitions', '$defs'];

/** The other ways in which a config file may write a value of this schema. */
function otherSpellings(schema: JsonSchema, ignoreCase: boolean): unknown[] {
  const choices = 'const' in schema ? [schema.const] : schema.enum;
  if (Array.isArray(choices))
    return [
      wordsOrVariable(choices.map((choice) => (ignoreCase ? anyCase(String(choice)) : literally(String(choice))))),
    ];
  return [schema.type].flat().flatMap((type): unknown[] => {
    if (type === 'boolean') return [SWITCH];
    if (type === 'number' || type === 'integer') return [NUMBER_AS_TEXT];
    if (type === 'array') return isPlainData(schema.items) && !Array.isArray(schema.items) ? [schema.items] : [];
    if (type !== 'string') return [];
    const isConstrained = 'pattern' in schema || 'format' in schema || 'minLength' in schema;
    return [{ type: 'number' }, { type: 'boolean' }, ...(isConstrained ? [{ type: 'string', pattern: '\\$\\{' }] : [])];
  });
}

/**
 * A schema of options, rewritten for one section of a file: nothing is required, since another section or layer may
 * set it, and a value may be a variable or the text of its type. `base` is where the result will stand, for `$ref`.
 */
export function loosen(schema: unknown, ignoreCase: boolean, base: string): unknown {
  const inner = (child: unknown): unknown => loosen(child, ignoreCase, base);
  if (Array.isArray(schema)) return schema.map(inner);
  if (!isPlainData(schema)) return schema;
  const { required: _required, $schema: _draft, $id: _id, description, default: fallback, ...rest } = schema;
  for (const key of SUBSCHEMAS) if (key in rest) rest[key] = inner(rest[key]);
  for (const key of SUBSCHEMA_MAPS) {
    const map = rest[key];
    if (isPlainData(map))
      rest[key] = Object.fromEntries(Object.entries(map).map(([name, child]) => [name, inner(child)]));
  }
  if (typeof rest.$ref === 'string') rest.$ref = rest.$ref.replace(/^#/, base);
  // Without `required`, several branches of a `oneOf` may fit.
  const { oneOf, ...plain } = rest;
  const own = oneOf ? { ...plain, anyOf: oneOf } : plain;
  const others = otherSpellings(own, ignoreCase);
  const notes = {
    ...(description !== undefined && { description }),
    ...(fallback !== undefined && { default: fallback }),
  };
  return { ...notes, ...(others.length > 0 ? { anyOf: [own, ...others] } : own) };
}
