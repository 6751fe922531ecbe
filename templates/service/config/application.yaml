production:
  resources:
    log:
      level: info
    api:
      host: ${HOST:-127.0.0.1}
      port: ${PORT:-3000}

development:
  _extends: production
  resources:
    log:
      level: debug

test:
  _extends: production
  resources:
    log:
      level: warn
    api:
      port: ${PORT:-0}
      drainMs: 0
