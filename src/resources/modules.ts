import * as z from 'zod/mini';
import { defineResource } from '../contract/definition.js';
import { flag, option } from './fields.js';

export default defineResource({
  type: 'modules',
  ignoreCase: true,
  schema: z.looseObject({
    lazy: option(flag, 'Start a module only when it is asked for.'),
  }),
  // Each resource of each module has a time limit of its own.
  timeoutMs: Infinity,
  async init({ app, options }) {
    const modules = new Map(app.getModuleNames().map((name) => [name, app.module(name)]));
    if (!options.lazy) await Promise.all([...modules.values()].map((module) => module.bootstrap()));
    return modules;
  },
});
