// The table of each resource. Only `validate` and the JSON Schemas load it, and with it every built-in's `table.ts`.
import type { ResourceDefinition } from '../../contract/definition.js';
import { BUILT_INS } from '../built-ins.js';
import { cachemanager } from '../cachemanager/table.js';
import { db, multidb } from '../db/table.js';
import { frontController } from '../front-controller/table.js';
import { layout } from '../layout/table.js';
import { locale } from '../locale/table.js';
import { log } from '../log/table.js';
import { mail } from '../mail/table.js';
import { translate } from '../translate/table.js';
import { view } from '../view/table.js';
import type { Row } from './row.js';
import { router, session } from './web-only.js';

const modules: Row = { rows: { lazy: {} } };

export const BUILT_IN_TABLES: Record<keyof typeof BUILT_INS, Row> = {
  cachemanager,
  db,
  frontController,
  layout,
  locale,
  log,
  mail,
  modules,
  multidb,
  translate,
  view,
};

/** This is all that Zend has under `resources`, and Bootwright either starts or skips. */
export const RESOURCES: Row = {
  rows: { ...BUILT_IN_TABLES, session, router, 'navigation dojo jquery useragent': {} },
};

/** A plugin that wraps a built-in has its table too, as long as it keeps the schema. */
export async function tableOf({ type = '', schema }: ResourceDefinition): Promise<Row | undefined> {
  if (!Object.hasOwn(BUILT_INS, type)) return undefined;
  const name = type as keyof typeof BUILT_INS;
  return (await BUILT_INS[name]()).schema === schema ? BUILT_IN_TABLES[name] : undefined;
}
