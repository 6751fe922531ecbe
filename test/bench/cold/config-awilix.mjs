import config from 'config';
import { checked } from './job.mjs';
import { runWithAwilix } from './with-awilix.mjs';

await runWithAwilix((name) => checked(config.get(name)));
