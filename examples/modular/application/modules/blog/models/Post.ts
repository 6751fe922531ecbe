import type { Scope } from 'bootwright';

export default class Post {
  readonly #scope: Scope;

  constructor(scope: Scope) {
    this.#scope = scope;
  }

  async latest() {
    const db = await this.#scope.resource('db');
    const slug = await this.#scope.getLoader().load<(title: string) => string>('Acme_Slug');
    const limit = Number(this.#scope.getOption('postsPerPage') ?? 10);
    const rows = await db.selectFrom('posts').select('title').limit(limit).execute();
    return rows.map(({ title }) => ({ title, slug: slug(String(title)) }));
  }
}
