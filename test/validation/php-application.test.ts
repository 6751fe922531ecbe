import { expect, test } from 'vitest';
import { project } from '../project.js';
import { DB, findingsOf, withoutNotices } from './findings.js';

const bootstrap = (body = '') => ({
  'application/Bootstrap.php': `<?php class Bootstrap extends Zend_Application_Bootstrap_Bootstrap { ${body} }`,
});

/** The findings of an application whose Bootstrap is PHP, without the notice that says so. */
async function judged(text: string, files: Record<string, string> = {}) {
  const line = text.startsWith('production:') ? '  bootstrap: Bootstrap.php' : 'bootstrap.path = Bootstrap.php';
  const found = await findingsOf(`${text}\n${line}`, { ...bootstrap(), ...files });
  return found.filter((finding) => !/notice php-only: bootstrap/.test(finding));
}

const PLUGIN = 'pluginPaths.My_Resource = "My/Resource"';

test.each([
  [`${PLUGIN}\nr.search =`, { 'library/My/Resource/Search.php': '' }, /^2 notice php-only/],
  [PLUGIN, {}, /^1 warning missing-path/],
  ['r.frontController.controllerDirectory = gone', {}, /^1 warning missing-path/],
  ['r.view.helperPath.My = gone', {}, /^1 warning missing-path/],
  ['r.layout.layoutPath = gone', {}, /^1 warning missing-path/],
  ['r.layout.layout = gone', {}, /^1 warning missing-path/],
  ['r.layout.pluginClass = My_Layout', {}, /^1 notice unsupported/],
  ['r.view.doctype = XHTML9', {}, /^1 warning invalid-option: .*Zend boots with this/],
  ['r.translate.adapter = tmx\nr.translate.content = a.json', { 'application/a.json': '{}' }, /^1 warning unsupported/],
  ['r.db.adapter = sqlsrv\nr.db.params.dbname = a', {}, /^1 warning unsupported/],
  ['r.db.adapter = own\nr.db.params.adapterNamespace = My', {}, /^1 warning unsupported/],
  ['r.db.adapter = Firebird', { 'library/Zend/Db/Adapter/Firebird.php': '' }, /^1 warning unsupported/],
  ['r.db.primary.adapter = pdo_mysql', {}, /^1 warning unknown-option: .*multidb/],
  ['r.db.adapter = own', bootstrap('protected function _initDb() {}'), /^1 warning unsupported/],
  [`${DB}\nr.db.params.port = fast`, {}, /^5 warning invalid-option/],
  ['r.log.a.writerName = Syslog', {}, /^1 warning unsupported/],
  ['r.cachemanager.a.backend.name = Xcache', {}, /^1 warning unsupported/],
  ['r.mail.transport.type = My_Mail_Transport', {}, /^1 warning unsupported/],
  [`${PLUGIN}\nr.db.inipath = a`, { 'library/My/Resource/Db.php': '' }, /^2 warning php-only: .*Db.php/],
  [`${PLUGIN}\nr.view.theme = a`, { 'library/My/Resource/View.php': '' }, /^2 notice php-only: .*View.php/],
  ['r.search =', { 'library/Zend/Application/Resource/Search.php': '' }, /^1 warning php-only/],
  ['r.frontController.plugins[] = Plugin_Acl', { 'application/own/Acl.php': '' }, /^1 warning class-not-found/],
  ['r.modules[] =', { 'application/modules/a/configs/module.ini': 'resources.own =' }, /^1 warning unknown-resource/],
  [
    'r.frontController.moduleDirectory = ROOT_PATH "/m"\nr.layout.layoutPath = ROOT_PATH "/layouts"',
    {},
    /^1 warning undefined-constant: .*-D ROOT_PATH/,
  ],
  ['pluginPaths.My = ROOT_PATH "/res"\nr.search =', {}, /^1 warning undefined-constant: .*-D ROOT_PATH/],
  [
    'production:\n  resources:\n    layout: { layoutPath: ROOT_PATH/layouts }',
    {},
    /^3 warning undefined-constant: .*-D ROOT_PATH/,
  ],
])('Zend boots with %s', async (text, files, expected) => {
  expect(await judged(text, files)).toEqual([expect.stringMatching(expected)]);
});

test.each([
  ['r.db.adapter = pdo_mysq', /^1 error unsupported/],
  ['r.db.adapter = pdo_sqlite', /^1 error missing-option/],
  ['r.multidb.a.dbname = a', /^1 error missing-option/],
  ['r.log.a.writerName = Steam', /^1 error unsupported/],
  ['r.log.a.writerName = Stream', /^1 error missing-option/],
  ['r.mail.transport.type = pigeon', /^1 error unsupported/],
  ['r.translate.content = gone', /^1 error missing-path/],
  ['r.frontController.moduleDirectory = gone', /^1 error missing-path/],
  ['r.frontController.plugins[] = My_Gone', /^1 error class-not-found/],
  ['r.search =', /^1 error unknown-resource/],
  [`${PLUGIN}\nr.search =`, /^1 error missing-path/],
  // Bootwright starts with these, so they are no errors.
  ['r.mail.transport.type = smtp', /^1 warning missing-option: .*host/],
  [DB.replace('pdo_mysql', 'mysql'), /^1 warning unsupported: .*Zend does not have/],
  [DB.replace('username', 'userName'), /^3 warning letter-case/],
  ['autoloaderNamespaces = My_', /^1 warning invalid-option/],
  ['bootstrap.class = Shop', /^1 warning invalid-option: .*has no class Shop/],
])('Zend fails with %s', async (text, expected) => {
  expect(withoutNotices(await judged(text))).toEqual([expect.stringMatching(expected)]);
});

test('with a Bootstrap that Bootwright runs, what it cannot start is an error', async () => {
  const files = { 'application/Bootstrap.mjs': "export { Bootstrap as default } from 'bootwright';" };
  expect(await judged('r.layout.layoutPath = gone', files)).toEqual([expect.stringMatching(/^1 error missing-path/)]);
});

test.each([
  [['application/config/application.ini'], ''],
  [['src/application/configs/application.ini'], ''],
  [['application/configs/application.ini.sample'], ''],
  [['application/config/application.ini', 'config/application.ini.dist'], ''],
  [
    ['config/application.ini', 'application/config/application.ini'],
    /the config is \S*config\/application.ini, and not/,
  ],
])('of %j the command takes the first', async (names, said) => {
  const { callCli } = project(Object.fromEntries(names.map((name) => [name, `file = "${name}"\n`])));
  const { stdout, stderr } = await callCli('config', 'file');
  expect(stdout).toContain(names[0]);
  expect(stderr).toEqual(said === '' ? '' : expect.stringMatching(said));
});
