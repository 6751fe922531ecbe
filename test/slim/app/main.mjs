import { createApplication, defineResource } from 'bootwright';

const shop = defineResource({ type: 'shop', defaults: { name: 'none' }, init: ({ options }) => options.name });

createApplication('production', 'config/a.yaml', { resources: [shop] })
  .resource('shop')
  .then(console.log);
