production:
  resources:
    log:
      level: info
    db:
      url: ${DATABASE_URL:-sqlite:data/orders.sqlite}
    api:
      host: ${HOST:-127.0.0.1}
      port: ${PORT:-3000}
    confirmer:
      use: worker
      from: new
      to: confirmed
      everyMs: 200
    archiver:
      use: worker
      from: confirmed
      to: archived
      afterMs: 86400000
      everyMs: 60000

development:
  _extends: production
  resources:
    log:
      level: debug
    db:
      url: sqlite:data/development.sqlite

test:
  _extends: production
  resources:
    log:
      level: silent
    db:
      url: "sqlite::memory:"
    api:
      port: 0
      drainMs: 0
    confirmer:
      everyMs: 10
