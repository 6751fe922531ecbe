import { defineResource } from 'bootwright';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { DB, findingsOf, withoutNotices } from './findings.js';

const one = (pattern: RegExp) => [expect.stringMatching(pattern)];
const NO_FILES = { files: false };

describe('one mistake gives one diagnostic', () => {
  test.each([
    [`${DB}\nr.db.params.hostname = h`, /^5 warning unknown-option: .*did you mean host\?/],
    [`${DB}\nr.db.params.hostname = \${UNSET}`, /^5 warning unknown-option: .*did you mean host\?/],
    [`${DB}\nr.db.params.user = u`, /^5 warning unknown-option: .*did you mean username\?/],
    ['r.db.adapter = mysql\nr.db.params.database = a', /^2 error unknown-option: .*did you mean dbname\?/],
    ['r.db.adapter = mysql\nr.db.dbname = a', /^2 error unknown-option: .*resources.db.params.dbname/],
    ['r.db.adapter = mysql\nr.db.param.dbname = a', /^2 error unknown-option: .*did you mean params/],
    ['r.db.driver = mysql\nr.db.params.dbname = a', /^1 error unknown-option: .*did you mean adapter/],
    ['r.db.primary.adapter = mysql', /^1 error unknown-option: .*multidb/],
    [`${DB}\nr.db.isDefaultTableAdapter = ture`, /^5 warning invalid-option: .*true or false/],
    [`${DB}\nr.db.params.charset = uft8`, /^5 warning invalid-option: .*did you mean utf8/],
    [`${DB}\nr.db.params.port = 5432`, /^5 warning invalid-option: .*3306/],
    [`${DB}\ndb.params.host = h`, /^5 warning unknown-option: db: .*resources.db/],
    ['db.params.host = h', /^1 warning unknown-option: db: .*resources.db/],
    ['r.multidb.a.url = "sqlite:a"\nr.multidb.adapter = sqlite', /^2 warning .*resources.multidb.NAME.adapter/],
    ['r.frontController.params.displayExceptions = maybe', /^1 warning invalid-option/],
    ['r.frontController.params.displayExeptions = 1', /^1 warning .*did you mean displayExceptions/],
    ['r.frontController.options.displayExceptions = 1', /^1 warning .*is not read here/],
    ['r.frontController.controllers_dir = c', /^1 warning .*did you mean controllerDirectory/],
    ['r.view.layoutPath = l', /^1 warning .*resources.layout.layoutPath/],
    ['r.view.theme = dark', /^1 warning unknown-option: .*is not an option/],
    ['r.layout.layout = main.phtml', /^1 warning invalid-option: .*extension/],
    ['r.log.a.writerName = Null\nr.log.a.formatterParams.format = x', /^2 warning .*without a formatter/],
    ['r.log.a.writerName = Stream\nr.log.a.stream = x', /^2 error .*resources.log.a.writerParams.stream/],
    ['r.log.prettyPrint = on', /^1 warning unsupported: .*pino/],
    ['r.mail.host = h', /^1 warning .*resources.mail.transport.host/],
    ['r.mail.defaultFrom.email = shop.example.com', /^1 warning invalid-option/],
    ['r.cachemanager.a.backend.options.lifetime = 1', /^1 warning .*a.frontend.options.lifetime/],
    ['r.cachemanager.pages.lifetime = 1\nr.locale.cache = page_s', /^2 warning .*did you mean pages/],
    ['r.session.remember_me_second = 1', /^1 warning .*did you mean remember_me_seconds/],
    ['r.router.routes.a.defaults.contoller = b', /^1 warning .*did you mean controller/],
    ['bootstrap.pth = B.php\nbootstrap.class = B', /^1 warning unknown-option: .*did you mean path/],
    ['bootstrap.class = Bootstrap', /^1 warning missing-option: bootstrap.path/],
    ['phpSettings.display_erors = 1', /^1 warning .*did you mean display_errors/],
    ['phpSettings.memory_limit = 128MB', /^1 warning invalid-option/],
    ['phpSettings.date.timezone = Europe/Berln\nr.log =\nr.locale =', /^1 warning .*did you mean Europe\/Berlin/],
    ['display_errors = 1', /^1 warning .*phpSettings.display_errors/],
    ['includePath.library = x', /^1 warning .*did you mean includePaths/],
    ['resources_log.level = info', /^1 warning .*did you mean resources.log/],
    ['blog.resources.layout.layoutPth = x', /^1 warning .*did you mean layoutPath/],
    ['pluginPaths.My = res\nr.layuot.layout = a', /^2 warning unknown-resource: .*resources.layout/],
    ['pluginPaths.My = res\nr.phpSettings.display_errors = 1', /^2 warning unknown-resource: .*mean phpSettings/],
    ['pluginPaths.My = res\nr.params.db.host = h', /^2 warning unknown-resource: .*resources.db.params/],
    ['r.layout.layoutPath = "APPLICATION_PATH/layouts"', /^1 warning constant-joined-badly/],
    ['r.layout.layoutPath = APPLICATION_PATH "layouts"', /^1 warning doubtful-path: .*no slash/],
    ['r.layout.layoutPath = Application_Path "/layouts"', /^1 warning undefined-constant: .*mean APPLICATION_PATH/],
    ['r.layout.layoutPath = "/layouts"', /^1 warning doubtful-path/],
    ['r.frontController.defaultMod = a', /^1 warning .*did you mean defaultModule/],
    ['pluginPaths.My = res\nr.viewdoctype = HTML5', /^2 warning .*resources.view.doctype/],
    ['include = local.ini', /^1 warning .*did you mean config/],
    ['r.log.path = stderr', /^1 warning invalid-option: .*php:..stderr/],
    ['r.layout.layout = "main "', /^1 warning stray-text: .*blank/],
    ['a.b = "c" a.d = e', /^1 warning stray-text: .*next setting/],
    ['a => 1', /^1 warning stray-text/],
    ['a = "b", ; why', /^1 warning stray-text: .*comma/],
    ['a = b // why', /^1 warning stray-text: .*comment/],
    [`${DB}\nr.db.params.host = "@db.host@"`, /^5 warning stray-text: .*placeholder/],
    ['[production]\n[developmnet : production]', /^2 warning misspelt-section: .*rename it to development/],
    ['[production]\nr.log =\nr.view =\n[staging]\nname = a', /^4 warning missing-parent: .*\[staging : production\]/],
    ['production:\n  resources: { log: on }\nmine:\n  extends: production\n  a: 1', /^4 warning ignored-parent/],
  ])('%s', async (text, expected) => {
    expect(withoutNotices(await findingsOf(text, {}, NO_FILES))).toEqual(one(expected));
  });

  test.each([
    ['bootstrap.path = Bootstrap.php', {}, /^1 warning missing-path: .*\/application\/Bootstrap.php/],
    ['r.log.path = logs', { 'application/logs/.keep': '' }, /^1 error invalid-option: .*logs is a folder/],
    ['r.log.path = a/b/c.log', { 'application/a': '' }, /^1 error invalid-option: .*a is not a folder/],
    ['pluginPaths.My = gone\nr.search =\nr.index =', {}, /^1 error missing-path/],
    ['r.layout.layoutPath = ROOT_PATH "/layouts"', {}, /^1 error undefined-constant: .*-D ROOT_PATH/],
    [
      'r.modules =\nblgo.resources.log =',
      { 'application/modules/blog/.keep': '' },
      /^2 warning unknown-module: .*did you mean blog/,
    ],
    [
      '[production]\nr.modules =\n[testing : production]',
      { 'application/modules/blog/configs/module.ini': '[production]\n[tesing : production]' },
      /^2 warning misspelt-section/,
    ],
  ])('on disk: %s', async (text, files, expected) => {
    expect(await findingsOf(text, files)).toEqual(one(expected));
  });
});

test.each([
  ['r.view.escape = htmlentities', /^1 notice no-effect: .*always escape/],
  [`${DB}\nr.db.isDefaultTableAdapter = on`, /^5 notice no-effect: .*Zend_Db_Table/],
  ['phpSettings.display_errors = 1\nphpSettings.xdebug.mode = off', /^1 notice no-effect: phpSettings:/],
])('%s has no effect, and says why', async (text, expected) => {
  expect(await findingsOf(text)).toEqual(one(expected));
});

test.each([
  'appSettings.name = a\nresource.path = b\nconfigs.mail = mail.ini\nlog.level = 1\nmail.from = a\ndb.table = t\nsession.name = s',
  'r.frontController.env = a\nr.frontController.params.theme.name = b\nr.frontController.params.noViewRenderer = on',
  'r.view.assign.layoutPath = a\nr.view.helperPath.My_View = models\nr.translate.content.de.hello = Hallo',
  'r.log.name.writerName = Null\nr.log.file.writerName = Null\nr.log.dependsOn = view',
  'r.archive.use = db\nr.archive.url = "sqlite:a.db"\nr.log.dependsOn.db = archive',
  `${DB}\nr.db.params.host = "db:3307"\nr.db.ssl = on\nr.db.params.connect_timeout = 5`,
  'pluginPaths.My = res\nr.cache.backend = File\nr.logger.logfile = a\nr.translator.own = 1',
  'url = "http://a/b" ; a // b\nlist = a, b\nsum = "a" "+" "b"\nprotocol = TCP_IP/4',
  '[production]\nr.log =\n[staging2 : production]\n[hosting : production]\n[routes]\nr.router.routes.a.route = b\n[menu]',
  '[production]\nr.log.level = warn\n[development]\nr.log.level = debug',
])('%s is no mistake', async (text) => {
  expect(withoutNotices(await findingsOf(text, {}, NO_FILES))).toEqual([]);
});

test("a named instance of a built-in is checked by the built-in's table", async () => {
  const text = 'r.archive.use = db\nr.archive.url = "sqlite:a.db"\nr.archive.retry.tries = 2';
  expect(await findingsOf(text)).toEqual(one(/^3 warning .*resources.archive.retry.tries: did you mean attempts/));
});

test.each([
  ['staging', 'warning'],
  ['common', 'notice'],
])('a section %s that lacks what its child sets gets a %s', async (name, severity) => {
  const text = `[${name}]\nr.db.adapter = sqlite\n[development : ${name}]\nr.db.params.dbname = a`;
  expect(await findingsOf(text)).toEqual(one(new RegExp(`^2 ${severity} missing-option`)));
});

describe("a user's schema", () => {
  const check = (schema: z.ZodType, text: string) =>
    findingsOf(text, {}, { resources: [defineResource({ type: 'api', schema, init() {} })] });
  const api = z.object({
    host: z.string().default('localhost'),
    headers: z.record(z.string(), z.string()).optional(),
    servers: z.array(z.object({ port: z.number() })).optional(),
  });

  test('warns of each key that it drops', async () => {
    expect(await check(api, 'r.api.hostname = a\nr.api.servers.0.port = 1\nr.api.servers.0.weight = 2')).toEqual([
      expect.stringMatching(/^1 warning unknown-option: .*schema drops it \| did you mean host/),
      expect.stringMatching(/^3 warning unknown-option: resources.api.servers.0.weight/),
    ]);
  });

  test('leaves maps open, and drops nothing that a transform reads', async () => {
    const joined = api.transform(({ host, headers }) => ({ url: `https://${host}`, headers }));
    expect(await check(joined, 'r.api.host = localhost\nr.api.headers.Accept = a')).toEqual([]);
    expect(await check(joined, 'r.api.colour = red')).toEqual(one(/^1 warning .*colour/));
    expect(await check(api.loose(), 'r.api.colour = red')).toEqual([]);
  });

  test('of the application drops only keys under its own', async () => {
    const schema = z.object({ shop: z.object({ name: z.string() }) });
    const found = await findingsOf('shop.name = a\nshop.colour = b\nother = c', {}, { schema });
    expect(found).toEqual(one(/^2 warning unknown-option: shop.colour/));
  });
});
