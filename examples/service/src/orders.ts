import { randomUUID } from 'node:crypto';
import { defineResource } from 'bootwright';
import { migrations } from './migrations.js';

export const STATUSES = ['new', 'confirmed', 'archived'] as const;

type Status = (typeof STATUSES)[number];

interface Order {
  id: string;
  item: string;
  status: Status;
  changed_at: number;
}

declare module 'bootwright' {
  interface Tables {
    orders: Order;
  }
}

export const orders = defineResource({
  type: 'orders',
  dependsOn: ['db', migrations],
  init: ({ deps: { db } }) => ({
    async add(item: string): Promise<Order> {
      const order: Order = { id: randomUUID(), item, status: 'new', changed_at: Date.now() };
      await db.insertInto('orders').values(order).execute();
      return order;
    },

    find: (id: string): Promise<Order | undefined> =>
      db.selectFrom('orders').selectAll().where('id', '=', id).executeTakeFirst(),

    /** Moves the orders that have had a status for `afterMs`, and counts them. */
    async advance(from: Status, to: Status, afterMs: number): Promise<number> {
      const { numUpdatedRows } = await db
        .updateTable('orders')
        .set({ status: to, changed_at: Date.now() })
        .where('status', '=', from)
        .where('changed_at', '<=', Date.now() - afterMs)
        .executeTakeFirstOrThrow();
      return Number(numUpdatedRows);
    },
  }),
});
