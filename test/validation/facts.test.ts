// Each of these folds rests on a fact, which a careless copy of a diagnostic on its way would lose.
import { inspect } from 'node:util';
import { createApplication, loadConfig, validateConfig } from 'bootwright';
import { expect, test } from 'vitest';
import { INI, project } from '../project.js';
import { findingsOf, withoutNotices } from './findings.js';

const TWO_USES = '[production]\na = APPLICATON_PATH "/a"\n[testing]\na = APPLICATON_PATH "/b"';

test('a constant that two environments lack on different lines is reported once, with one guess', async () => {
  expect(await findingsOf(TWO_USES)).toEqual([
    '2 warning undefined-constant: a: the constant APPLICATON_PATH is not defined, so its name is kept as text | ' +
      'did you mean APPLICATION_PATH? Or define it with -D APPLICATON_PATH=… or the constants option',
  ]);
});

test('a constant that an XML file lacks is reported once, with the guess of its reader', async () => {
  const use = '<a><zf:const zf:name="APPLICATON_PATH"/></a>';
  const { path } = project({
    'app.xml': `<c xmlns:zf="http://framework.zend.com/xml/zend-config-xml/1.0/">
      <production>${use}</production>
      <testing>${use}</testing>
    </c>`,
  });
  const { diagnostics } = await validateConfig(path('app.xml'), { env: {} });
  expect(diagnostics.map(({ line, hint }) => [line, hint])).toEqual([[2, 'did you mean APPLICATION_PATH?']]);
});

test.each([
  ['db', 'r.db.url = "postgres://u:p@db/shop?zip=1&zap=2"'],
  ['mail', 'r.mail.transport.url = "smtp://mail?zip=1&zap=2"'],
])('each unknown parameter in the URL of %s is reported', async (_, line) => {
  expect(withoutNotices(await findingsOf(`[production]\n${line}\n[testing : production]`))).toEqual([
    expect.stringMatching(/^2 warning unknown-option: .* zip /),
    expect.stringMatching(/^2 warning unknown-option: .* zap /),
  ]);
});

test('a wrong default time zone is reported at its own line only', async () => {
  const text = '[production]\nphpSettings.date.timezone = Europe/Berln\nr.locale.default = de';
  expect(await findingsOf(text)).toEqual([expect.stringMatching(/^2 warning invalid-option: phpSettings/)]);
});

test('a key that flattens a file is blamed once for all its environments', async () => {
  const text = 'production:\n  a: 1\ntesting:\n  a: 2\nresources:\n  log:';
  expect(await findingsOf(text)).toEqual([expect.stringMatching(/^1 warning not-an-environment: production/)]);
});

test("the planner's guess at a resource is kept over that of the tables", async () => {
  expect(await findingsOf('[production]\nr.layot.layout = main')).toEqual([
    expect.stringMatching(/^2 error unknown-resource: .* \| did you mean layout\?$/),
  ]);
});

test('no diagnostic that a user gets shows a fact', async () => {
  const file = project({ [INI]: `${TWO_USES}\n` }).path(INI);
  const diagnostics = [
    ...(await loadConfig('production', file)).diagnostics,
    ...(await createApplication('production', file).validate()),
    ...(await validateConfig(file, { env: {} })).diagnostics,
  ];
  expect(diagnostics.map(({ code }) => code)).toEqual(Array(3).fill('undefined-constant'));
  expect(inspect(diagnostics, { showHidden: true, depth: null })).not.toMatch(/\b(?:facts|constant|guess):/);
});
