import * as z from 'zod/mini';
import { defineResource } from '../../contract/definition.js';
import { reportMisplacedTls } from '../connection/misplaced-tls.js';
import { connectionDefinition } from '../db/definition.js';
import { CONNECTION, PARAMS } from '../db/options.js';
import { targetOf } from '../db/target.js';
import { flag, namedIn, option, withNamed } from '../fields.js';
import { Parts, partsOf } from '../parts.js';
import { MultiDb } from './multidb.js';

const connection = z.looseObject({
  ...CONNECTION,
  ...PARAMS,
  default: option(flag, 'Makes it the connection of getDb() without a name. Default: the first.'),
  isDefaultTableAdapter: option(flag, 'The same as default.'),
});

export function defaultNameOf(options: object): string | undefined {
  const connections = namedIn<z.output<typeof connection>>(options);
  const marked = connections.findLast(([, given]) => given.default ?? given.isDefaultTableAdapter);
  return (marked ?? connections[0])?.[0];
}

export default defineResource({
  type: 'multidb',
  ignoreCase: true,
  schema: withNamed({}, connection),
  part: { ...connectionDefinition(true), schema: connection },
  dependsOn: (options) => partsOf('multidb', options),
  check({ options, report }) {
    const connections = namedIn<z.output<typeof connection>>(options);
    const servers = connections
      .flatMap(([, given]) => targetOf(given, true) ?? [])
      .filter(({ engine }) => engine !== 'sqlite');
    const level = { options, path: [], known: connections.map(([name]) => name) };
    const mayBePlain = servers.some(({ encryption }) => encryption?.need !== 'require');
    if (servers.length > 0) reportMisplacedTls(report, [level], { home: "each connection's name", mayBePlain });
    if (connections.length > 0) return;
    report([], { code: 'missing-option', message: 'has no connection', hint: 'set resources.multidb.NAME.adapter' });
  },
  init: ({ options, deps }) => new MultiDb(new Parts('multidb', deps, defaultNameOf(options))),
});
