import { defineResource } from 'bootwright';
import { createServer, serverOptions } from './server.js';

export const api = defineResource({
  type: 'api',
  schema: serverOptions,
  dependsOn: ['log'],
  async init({ app, environment, options, deps }) {
    const server = createServer(app, deps.log, options);

    server.get('/', async () => ({ hello: environment }));

    await server.listen({ host: options.host, port: options.port });
    return server;
  },
  dispose: (server) => server.close(),
  health: (server) => server.server.listening,
});
