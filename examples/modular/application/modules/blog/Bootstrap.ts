import { Bootstrap } from 'bootwright';

export default class extends Bootstrap {
  async _initPosts() {
    const db = await this.resource('db');
    await db.schema
      .createTable('posts')
      .ifNotExists()
      .addColumn('title', 'text', (column) => column.primaryKey())
      .execute();
    await db.insertInto('posts').orIgnore().values({ title: 'How a boot is made' }).execute();
  }
}
