import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { generateSchema } from 'bootwright';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { ROOT } from '../project.js';

const compile = (schema: object) => new Ajv({ strict: true }).compile(schema);
const published = readdirSync(join(ROOT, 'schemas'), { recursive: true, encoding: 'utf8' });

test.each(published.filter((name) => name.endsWith('.json')))("%s compiles in ajv's strict mode", (name) => {
  expect(compile(JSON.parse(readFileSync(join(ROOT, 'schemas', name), 'utf8')))({})).toBe(true);
});

test("so does the schema of an application's own keys and plugins, and it still checks them", async () => {
  const schema = z.object({
    site: z.url().meta({ secret: true }),
    pair: z.tuple([z.string(), z.number()]),
    size: z.number().max(9).nullable(),
  });
  const properties = {
    id: { type: ['string', 'number'], minLength: 2, minimum: 3, 'x-env': 'ID' },
    level: { type: 'integer', oneOf: [{ const: 1 }, { const: 2 }] },
    name: { type: 'string', nullable: true },
    hosts: { prefixItems: [{ type: 'string' }] },
    retries: { minimum: 1 },
  };
  const resources = [{ type: 'queue', schema: { properties, not: { required: ['old'] } }, init() {} }];
  const fits = compile(await generateSchema([], { schema, resources }));
  const queue = { id: 'ab', level: 2, name: null, hosts: ['a', 1], retries: '${RETRIES}' };
  expect(fits({ site: '${SITE}', pair: ['a', 1], size: null, resources: { queue } })).toBe(true);
  const faults = [
    { size: 10 },
    { pair: [{}, 1] },
    ...[{ retries: 0 }, { level: 3 }, { old: 1 }].map((queue) => ({ resources: { queue } })),
  ];
  expect(faults.filter((fault) => fits({ resources: {}, ...fault }))).toEqual([]);
});
