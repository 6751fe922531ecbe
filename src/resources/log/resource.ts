import { defineResource } from '../../contract/definition.js';
import { checkLog } from './check.js';
import type { Log } from './levels.js';
import { databaseOf, schema, WRITERS, writersOf } from './options.js';
import type { Outlet } from './outlet.js';

/** Inherited by a child logger, so that a plugin which wraps this one may hand that out. */
const OUTLET = Symbol('outlet');

const outletOf = (log: Log): Outlet => Reflect.get(log, OUTLET) as Outlet;

export default defineResource({
  type: 'log',
  ignoreCase: true,
  schema,
  check: checkLog,
  checkFiles: async (context) => (await import('./check-files.js')).checkLogFiles(context),
  dependsOn: (options) =>
    writersOf(options).flatMap(({ writer }) => {
      const kind = WRITERS.find(writer.writerName);
      return kind === 'db' ? [databaseOf(writer.writerParams)] : kind === 'mail' ? [kind] : [];
    }),
  preload: () => import('./outlet.js'),
  async init(context): Promise<Log> {
    const outlet = new (await import('./outlet.js')).Outlet(context);
    const log = await outlet.open();
    context.onReconfigure((options) => outlet.takeLevel(log, options));
    return Object.defineProperty(log, OUTLET, { value: outlet });
  },
  dispose: (log) => outletOf(log).close(),
  async health(log) {
    // A stream tells of a failed write only on the next tick.
    await new Promise((resolve) => process.nextTick(resolve));
    outletOf(log).check();
  },
});
