import { defineResource } from 'bootwright';
import { orders } from './orders.js';
import { createServer, serverOptions } from './server.js';

const NEW_ORDER = { type: 'object', required: ['item'], properties: { item: { type: 'string', minLength: 1 } } };

export const api = defineResource({
  type: 'api',
  schema: serverOptions,
  dependsOn: [orders, 'log'],
  async init({ app, options, deps }) {
    const server = createServer(app, deps.log, options);

    server.post<{ Body: { item: string } }>('/orders', { schema: { body: NEW_ORDER } }, async (request, reply) => {
      const order = await deps.orders.add(request.body.item);
      request.log.debug({ order }, 'took an order');
      return reply.code(201).send(order);
    });
    server.get<{ Params: { id: string } }>('/orders/:id', async (request, reply) => {
      return (await deps.orders.find(request.params.id)) ?? reply.code(404).send({ error: 'no such order' });
    });

    await server.listen({ host: options.host, port: options.port });
    return server;
  },
  dispose: (server) => server.close(),
  health: (server) => server.server.listening,
});
