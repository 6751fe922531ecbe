production:
  resources:
    db: { url: "sqlite::memory:" }
    log: { level: info }
    view: { title: Shop }
    mail: { transport: { type: file } }
    cachemanager: { pages: { backend: { name: Memory } } }
    locale: { default: de }
    translate: { content: languages/de.json }
csv:
  _extends: production
  resources:
    translate: { content: languages/de.csv }
gettext:
  _extends: production
  resources:
    translate: { content: languages/de.po }
postgres:
  _extends: production
  resources:
    db: { url: "postgres://shop@127.0.0.1/shop" }
