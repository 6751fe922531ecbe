import { Bootstrap } from 'bootwright';

export default class extends Bootstrap {
  /** This module has no db options, so it shares the application's database. */
  async _initProducts() {
    const db = await this.resource('db');
    await db.schema
      .createTable('products')
      .ifNotExists()
      .addColumn('name', 'text', (column) => column.primaryKey())
      .addColumn('cents', 'integer')
      .execute();
    const products = [
      { name: 'Boots', cents: 8900 },
      { name: 'Laces', cents: 350 },
    ];
    await db.insertInto('products').orIgnore().values(products).execute();
  }
}
