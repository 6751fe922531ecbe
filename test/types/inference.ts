// Compiled, never run: types.test.ts fails if the compiler has anything to say about this file.
import { Bootstrap, createApplication, type Database, defineResource, type FrontController } from 'bootwright';
import { expectTypeOf } from 'vitest';
import { z } from 'zod';

declare module 'bootwright' {
  interface Resources {
    clock: Date;
  }
}

const search = defineResource({
  type: 'search',
  schema: z.object({ url: z.url(), retries: z.number().default(3) }),
  dependsOn: ['log', 'clock'],
  optional: ['db'],
  async init({ options, deps, resource }) {
    expectTypeOf(options).toEqualTypeOf<{ url: string; retries: number }>();
    expectTypeOf(deps.clock).toEqualTypeOf<Date>();
    expectTypeOf(await resource('CLOCK')).toEqualTypeOf<Date>();
    deps.log.notice('typed');
    deps.db?.selectFrom('any');
    // @ts-expect-error: an optional dependency may be absent
    deps.db.selectFrom('any');
    // @ts-expect-error: not a dependency
    deps.mail;
    return { find: (text: string) => [text] };
  },
  dispose(client) {
    expectTypeOf(client.find).returns.toEqualTypeOf<string[]>();
  },
});

const counter = defineResource({
  type: 'counter',
  defaults: { start: 0, label: '', on: true },
  dependsOn: ({ start }) => (start > 0 ? ['clock'] : []),
  init({ options, deps }) {
    expectTypeOf([options.start, options.label, options.on] as const).toEqualTypeOf<
      readonly [number, string, boolean]
    >();
    expectTypeOf(deps.clock).toEqualTypeOf<Date>();
    return options.start;
  },
});

const ownLog = defineResource({
  type: 'log',
  schema: { type: 'object' },
  init: ({ options }) => String(options.level),
});

const schema = z.object({ shop: z.object({ port: z.number(), name: z.string().optional() }) });
const app = await createApplication('production', ['a.ini', { a: 1 }], {
  resources: [search, counter, ownLog],
  schema,
}).bootstrap();
expectTypeOf(app.getResource('search').find).returns.toEqualTypeOf<string[]>();
expectTypeOf(await app.resource('Counter')).toEqualTypeOf<number>();
expectTypeOf(app.getResource('log')).toEqualTypeOf<string>();
expectTypeOf(app.module('blog').getResource('counter')).toEqualTypeOf<number>();
expectTypeOf(app.getResource('frontcontroller')).toEqualTypeOf<FrontController>();
expectTypeOf(app.getResource('multidb.reports')).toEqualTypeOf<Database>();
expectTypeOf(app.getResource('other')).toEqualTypeOf<unknown>();
expectTypeOf(app.getOptions().shop.port).toEqualTypeOf<number>();
expectTypeOf(app.getOption('shop.name')).toEqualTypeOf<string | undefined>();
expectTypeOf(app.getOption('shop.other')).toEqualTypeOf<unknown>();

export class Own extends Bootstrap {
  async _initYear() {
    return (await this.resource('clock')).getFullYear();
  }
}
