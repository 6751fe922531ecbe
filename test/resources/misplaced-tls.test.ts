import { expect, test } from 'vitest';
import { faultsOf } from '../project.js';

const [SMTP, REDIS] = ['mail.transport.host = h', 'cachemanager.a.backend.name = Redis'];
const [ERROR, WARNING] = [['3 error unsupported'], ['3 warning unknown-option']];

test.each([
  [SMTP, 'mail.ssl = tls', ERROR],
  [SMTP, 'mail.secure = on', ERROR],
  [SMTP, 'mail.tls.ca = "ca.pem"', ERROR],
  [SMTP, 'mail.url = "smtps://h"', ERROR],
  [SMTP, 'mail.imap.ssl = on', WARNING],
  [SMTP, 'mail.ssl = off', WARNING],
  [SMTP, 'mail.verifyTemplate = certificate', WARNING],
  ['mail.transport.url = "smtps://h"', 'mail.ca = "ca.pem"', WARNING],
  ['mail.transport.type = sendmail', 'mail.ssl = tls', WARNING],
  ['mail.transport.type = file', 'mail.ssl = tls', WARNING],
  [REDIS, 'cachemanager.a.backend.tls = on', ERROR],
  [REDIS, 'cachemanager.a.ssl.ca = "ca.pem"', ERROR],
  [REDIS, 'cachemanager.a.frontend.options.tls = on', ERROR],
  [REDIS, 'cachemanager.a.backend.url = "rediss://h"', ERROR],
  [REDIS, 'cachemanager.tls = on', ERROR],
  [REDIS, 'cachemanager.tls.ca = "ca.pem"', ERROR],
  [REDIS, 'cachemanager.ssl.lifetime = 60', []],
  ['cachemanager.a.backend.name = Memory', 'cachemanager.a.backend.tls = on', WARNING],
  ['multidb.a.url = "postgres://h/a"', 'multidb.sslmode = require', ERROR],
  ['multidb.a.url = "sqlite:a.db"', 'multidb.ssl = on', WARNING],
])('%s; %s', async (connection, wish, faults) =>
  expect((await faultsOf(`${connection}\n${wish}`)).map((fault) => fault.split(':')[0])).toEqual(faults),
);
