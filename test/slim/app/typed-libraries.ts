// This is compiled as an ES module and as CommonJS, and never run. In each, the built-ins have the program's own classes.
import { createApplication, defineResource } from 'bootwright';
import type { Keyv } from 'keyv';
import { sql } from 'kysely';
import { z } from 'zod';

const app = createApplication('production', []);

export const cache: Keyv = app.getResource('cachemanager').getCache('pages');
export const result = sql`select 1`.execute(app.getResource('db'));
// @ts-expect-error: Kysely has no such method
app.getResource('db').selectAnything();
// @ts-expect-error: the port is a number
defineResource({ schema: z.object({ port: z.number() }), init: ({ options }): string => options.port });
