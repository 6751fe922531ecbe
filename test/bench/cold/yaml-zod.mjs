import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { close, NAMES, open, report } from './job.mjs';
import { schemaOfResource } from './zod-schema.mjs';

const { production, staging } = parse(readFileSync('application.yaml', 'utf8'));
const started = [];
for (const name of NAMES)
  started.push(await open(schemaOfResource().parse({ ...production.resources[name], ...staging.resources[name] })));
for (const resource of started.toReversed()) await close(resource);
report(started.at(-1));
