import { defineApplication, defineResource } from 'bootwright';

const shop = defineResource({
  type: 'shop',
  defaults: { name: 'none', pageSize: 10 },
  init: ({ options }) => options,
});

const stock = defineResource({
  type: 'stock',
  schema: { type: 'object', properties: { url: { type: 'string', format: 'uri' }, retries: { type: 'integer' } } },
  dependsOn: [shop],
  init: ({ options, deps }) => ({ options, pageSize: deps.shop.pageSize }),
});

export default defineApplication({
  config: ['config/a.yaml', 'config/b.json', 'config/c.ini', 'config/d.xml'],
  resources: [shop, stock],
});
