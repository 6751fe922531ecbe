import { createApplication } from '../../../dist/index.js';
import { work } from './log-db-work.mjs';

const app = await createApplication('production', 'log-db.ini').bootstrap();
await work(app.getResource('db'), app.getResource('log'));
await app.shutdown();
