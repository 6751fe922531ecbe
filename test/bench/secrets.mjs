import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createApplication } from '../../dist/index.js';
import { folderWith, race, times } from './measure.mjs';

const LINES = 5000;
const hashOf = (number) => createHash('sha256').update(String(number)).digest('base64');
const KINDS = {
  'random secrets': (number) => hashOf(number).slice(0, 12 + (number % 24)),
  'secrets that begin like a word of the line': (number) =>
    `order-${number}-${hashOf(number).slice(0, 8 + (number % 24))}`,
};

/** A job that logs, in an application with this many modules, each with a secret. */
async function loggerWith(count, secretOf) {
  const numbers = Array.from({ length: count }, (_, number) => number);
  const root = folderWith({
    'application.ini': 'resources.modules =\nresources.log.path = out.log\n',
    ...Object.fromEntries(
      numbers.map((n) => [`modules/m${n}/configs/module.ini`, `api.password = "${secretOf(n)}"\n`]),
    ),
  });
  const app = await createApplication('production', join(root, 'application.ini')).bootstrap();
  const log = app.getResource('log');
  const flush = () => new Promise((resolve) => log.flush(resolve));
  log.info(`<${secretOf(count - 1)}>`);
  await flush();
  if (!readFileSync(join(root, 'out.log'), 'utf8').includes('<********>')) throw new Error('a secret is not masked');
  const job = async () => {
    for (let n = 0; n < LINES; n++) log.info({ status: 200, ms: n % 90 }, `GET /shop/orders/${n} from 10.0.0.7`);
    await flush();
  };
  return { app, job };
}

export default async function () {
  const rows = [];
  for (const [kind, secretOf] of Object.entries(KINDS)) {
    const [few, many] = [await loggerWith(1, secretOf), await loggerWith(100, secretOf)];
    const { one, hundred } = await race({ one: few.job, hundred: many.job }, 21, 3);
    await Promise.all([few.app.shutdown(), many.app.shutdown()]);
    const each = (took) => `${((took / LINES) * 1000).toFixed(1)} µs`;
    rows.push({
      measure: `a log line with 100 modules' ${kind}, beside one module's`,
      result: `${each(hundred)} / ${each(one)}: ${times(hundred / one)}`,
      target: '≤ 1.5×',
      holds: hundred / one <= 1.5,
    });
  }
  return rows;
}
