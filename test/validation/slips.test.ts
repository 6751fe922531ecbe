import { configFile, defineResource, validateConfig } from 'bootwright';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { project } from '../project.js';
import { DB, findingsOf, withoutNotices } from './findings.js';

const http = defineResource({
  type: 'http',
  schema: z.object({
    port: z.number().default(3000),
    host: z.string().optional(),
    format: z.string().optional(),
    origins: z.array(z.string()).optional(),
    since: z.date().optional(),
    until: z.coerce.date().optional(),
  }),
  init: () => ({}),
});

/** One finding that matches, or none without a pattern. */
function expectOnly(findings: string[], pattern: RegExp | undefined): void {
  expect(withoutNotices(findings)).toEqual(pattern ? [expect.stringMatching(pattern)] : []);
}

type Case = [text: string, finding?: RegExp];

const BASE = 'production:\n  resources:\n    http: { port: 80 }\n';
const STAGING = `${BASE}staging:\n  _extends: production\n`;
const under = (lines: string) => `production:\n  resources:\n    ${lines}`;
const option = (lines: string) => under(`http:\n      ${lines}`);

describe('in YAML', () => {
  test.each<Case>([
    [`${STAGING}  http: { port: 81 }`, /^6 warning unknown-option: .*did you mean resources.http/],
    [`${BASE}  http: { agent: a }`],
    [`${BASE}  db: { url: "sqlite:a.db" }`],
    [`${BASE}  staging:\n    _extends: production\n    resources: { log: }`, /^4 warning not-an-environment/],
    [`${BASE}  staging:\n    resources: { log: }`, /^4 warning not-an-environment/],
    [`${BASE}  urls: { staging: { host: a } }`],
    [`${STAGING}http: { port: 81 }`, /^6 warning key-as-section: .*resource/],
    [`${STAGING}http: &http { port: 81 }`],
    [`${STAGING}http: { _extends: production }`],
    [`${STAGING}resources: { log: }`, /^1 warning not-an-environment/],
    [option('origins: a.com, b.com'), /^4 warning unsplit-list/],
    [option('origins: ${O:-a,b}'), /^4 warning unsplit-list: .*\$\{list:O/],
    [option(`origins: '["a","b"]'`), /^4 warning unsplit-list/],
    [option('origins:\n        -a.com\n        -b.com'), /^4 warning folded-text/],
    [option('origins:\n        - a.com,\n        - b.com'), /^5 warning stray-text/],
    [option('origins: [\n        a.com,\n        b.com ]')],
    [option('origins: ["a,b"]')],
    [option('origins: "*.{a,b}.com"')],
    [option('origins: ${list:O:-a,b}')],
    [option('host: process.env.HOST'), /^4 warning stray-text/],
    [option('host: <%= ENV["HOST"] %>'), /^4 warning stray-text/],
    [option('host: $(HOST)'), /^4 warning stray-text/],
    [option('host: "%HOST%"'), /^4 warning stray-text/],
    [option('host: ${H:-a}}'), /^4 warning stray-text: .*second \}/],
    [option('host: ${H:-${I:-a}}')],
    [option('format: "%DATE%"')],
    [option('since: 2026-01-01'), /^4 error invalid-option: .*z\.coerce\.date/],
    [option('until: soon'), /^4 error invalid-option: .*write date here/],
    [under('db: { url: "postgres://u:pw@h/db&sslmode=require" }'), /warning invalid-option: .*with \?/],
    [under('db: { url: "postgres://u:pw@h/5432/db" }'), /warning invalid-option: .*port/],
    [under('db: { url: "postgres://<user>:<password>@h/db" }'), /warning invalid-option: .*placeholder/],
    [under('db: { url: "postgres://u:a&b=c@[::1]:5432/db?sslmode=require&application_name=a" }')],
    [under('multidb: { a: { url: "sqlite:memory:" } }'), /warning invalid-option: .*sqlite::memory:/],
    [under('db: { adapter: sqlite, params: { dbname: ":memory" } }'), /warning invalid-option: .*:memory:/],
    [under('db: { url: "sqlite::memory:" }')],
    [under('mail: { transport: { host: h, port: 587, secure: true } }'), /warning invalid-option: .*465/],
    [under('mail: { transport: { host: h, port: 465, ssl: tls } }'), /warning invalid-option: .*587/],
    [under('mail: { transport: { url: "smtps://h:587" } }'), /warning invalid-option: .*465/],
    [under('mail: { transport: { host: h, port: 587, secure: false } }')],
    [under('mail: { transport: { host: h, username: u } }'), /warning missing-option: .*password/],
    [under('mail: { transport: { host: h, username: u, password: "${P}" } }')],
    [under('mail: { defaultFrom: "Shop <shop@x.com" }'), /warning invalid-option/],
    [under('mail: { defaultFrom: "Shop <shop@x.com>" }')],
  ])('%s', async (text, pattern) => {
    expectOnly(await findingsOf(text, {}, { resources: [http] }), pattern);
  });

  test.each<Case>([
    [`${STAGING}shop: { title: b }`, /^6 warning key-as-section: .*key/],
    [`${BASE}  db: { url: "sqlite:a.db" }`, /^4 warning unknown-option: .*resources.db/],
    [`${BASE}  shop: { tags: "a, b" }`, /^4 warning unsplit-list/],
  ])("with the application's schema: %s", async (text, pattern) => {
    const shop = z.object({ title: z.string(), tags: z.array(z.string()) }).partial();
    expectOnly(await findingsOf(text, {}, { resources: [http], schema: z.object({ shop: shop.optional() }) }), pattern);
  });
});

test.each<Case>([
  ['H=$X', /stray-text: .*another variable/],
  ['H==a', /stray-text: .*after the =/],
  ['H=a;', /stray-text: .*at the end/],
  ["H='a;'"],
  ['H=a=b;c=d;'],
  ['H=YQ=='],
])('in .env: %s', async (line, pattern) => {
  const dotenv = project({ '.env': `${line}\n` }).path('.env');
  expectOnly(await findingsOf(option('host: ${H:-d}'), {}, { resources: [http], dotenv }), pattern);
});

describe('where PHP reads the file', () => {
  const php = { 'application/Bootstrap.php': '<?php class Bootstrap extends Zend_Bootstrap {}' };

  test.each<Case>([
    ['a = p@ss!word', /^1 warning php-syntax: PHP refuses/],
    ['a = ab(cd', /^1 warning php-syntax: PHP refuses/],
    ['a = http://h/?a=b', /^1 warning php-syntax: PHP refuses/],
    ['a = say no', /^1 warning php-syntax: PHP refuses/],
    ['# old (see ticket)\na = b', /^1 warning php-syntax: PHP refuses.*comment with ;/],
    ["a = it's", /^1 warning php-syntax: .*loses the lines/],
    ['a = b&c', /^1 warning php-syntax: .*expression/],
    ['a = ${H:-localhost}', /^1 warning php-syntax: PHP before 8.3/],
    [DB.replace(/p$/, 'none'), /^4 warning php-syntax: .*not as text/],
    [`${DB}\nr.db.params.charset = utf-8`, /^5 warning invalid-option: .*utf8mb4/],
    [`${DB.replace('mysql', 'pgsql')}\nr.db.params.host = h:5432`, /^5 warning invalid-option: .*port/],
    ['r.frontController.params.displayExceptions = "false"', /^1 warning invalid-option: .*takes for true/],
    ['r.frontController.throwExceptions = "off"', /^1 warning invalid-option: .*takes for true/],
    ['r.session.save_path = APPLICATION_PATH "/../sesions"', /^1 warning missing-path/],
  ])('%s', async (text, pattern) => {
    expectOnly(await findingsOf(`${text}\nbootstrap.path = Bootstrap.php`, php), pattern);
    expectOnly(await findingsOf(text), undefined);
  });

  test.each<Case>([
    ['phpSettings.memory_limit = 128', /^1 warning invalid-option: .*bytes/],
    ['r.router.routes.a.route = "a/{id}"', /^1 warning invalid-option: .*:name/],
    ['r.router.routes.a.defaults.action = b', /^1 warning missing-option: .*a.route/],
    ['phpSettings.memory_limit = -1\nphpSettings.error_reporting = E_ALL & ~(E_NOTICE | E_STRICT)'],
    ['# old\n; old (see ticket)\na = "p@ss!(word)" ; it\'s\nb[c] = no\nd = "C:\\dir\\"\ne = ${E}'],
    ['r.frontController.throwExceptions = off\nr.session.use_cookies = "off"\nr.session.save_path = APPLICATION_PATH'],
  ])('%s', async (text, pattern) => {
    expectOnly(await findingsOf(`${text}\nbootstrap.path = Bootstrap.php`, php), pattern);
  });
});

test.each([
  ['app.json', undefined],
  ['app.jsonc', undefined],
  ['app.conf', 'json'],
])('a slip in the nesting of %s is found by its format, whatever its name', async (name, format) => {
  const { path } = project({ [name]: '{ "production": { "title": "a" }, "log": { "level": "info" } }' });
  const { diagnostics } = await validateConfig(configFile(path(name), { format }), { env: {} });
  expect(diagnostics.map(({ code }) => code)).toEqual(['key-as-section']);
});
