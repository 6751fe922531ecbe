import type { Scope } from 'bootwright';

export default class Product {
  readonly #scope: Scope;

  constructor(scope: Scope) {
    this.#scope = scope;
  }

  async all() {
    const [db, money] = await Promise.all([this.#scope.resource('db'), this.#scope.resource('money')]);
    const rows = await db.selectFrom('products').selectAll().execute();
    return rows.map(({ name, cents }) => ({ name, price: money(Number(cents)) }));
  }
}
