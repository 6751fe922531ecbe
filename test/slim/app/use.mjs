const USES = {
  db: (db) => db.selectNoFrom((query) => query.lit(1).as('one')).execute(),
  log: (log) => log.info('logged'),
  view: (view) => view.render('page', { name: 'Ada' }),
  mail: (mail) => mail.sendMail({ from: 'shop@example.com', to: 'ada@example.com', text: 'Hello' }),
  cachemanager: (caches) => caches.getCache('pages').remember('home', () => 1),
  translate: (translator) => translator.translate('cart'),
};

export default async function ({ app, args }) {
  for (const name of args) await USES[name](await app.resource(name));
  console.log('used');
}
