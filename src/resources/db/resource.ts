import * as z from 'zod/mini';
import type { ResourceDefinition } from '../../contract/definition.js';
import type { Database } from './database.js';
import { connectionDefinition } from './definition.js';
import { CONNECTION, type ConnectionOptions } from './options.js';

const db: ResourceDefinition<Database, ConnectionOptions, 'db'> = {
  ...connectionDefinition(false),
  type: 'db',
  schema: z.looseObject(CONNECTION),
};

export default db;
