import { readFileSync } from 'node:fs';
import { mo, po } from 'gettext-parser';
import { describe, expect, test } from 'vitest';
import { sprintf } from '../../src/resources/translate/sprintf.js';
import { faultsOf, rejection, withResources } from '../project.js';

const under = (files: object) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [`application/languages/${name}`, text]));
const translator = (lines: string, files: object) => withResources(lines, under(files)).app().resource('translate');

const PO = `msgid ""
msgstr "Content-Type: text/plain; charset=UTF-8\\nPlural-Forms: nplurals=2; plural=(n != 1);\\n"

msgid "Hello, you."
msgstr "Grüß dich; \\"du\\"."

msgid "file"
msgid_plural "files"
msgstr[0] "%d Datei"
msgstr[1] "%d Dateien"

#, fuzzy
msgid "empty"
msgstr "Leer?"
`;
const CATALOGUES = {
  json: '{\n "Hello, you.": "Grüß dich; \\"du\\".",\n "file": { "one": "{count} Datei", "other": "{count} Dateien" },\n "empty": ""\n}\n',
  ini: '; note\n[shop]\nHello, you. = "Grüß dich; \\"du\\"." ; "note"\nfile[] = %d Datei\nfile[] = \'%d Dateien\'\nempty =\n',
  csv: '# note\nHello, you.;"Grüß dich; ""du"".";\nfile;%d Datei;%d Dateien\nempty;;\n',
  po: PO,
};
const SAVED = {
  clean: (text: string) => text,
  'with a mark and CRLF': (text: string) => `\uFEFF${text.replaceAll('\n', '\r\n')}`,
  'as UTF-16': (text: string) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  'as Windows-1252': (text: string) => Buffer.from(text, 'latin1'),
  'with trailing blanks': (text: string) => text.replaceAll('\n', ' \n'),
};

async function expectGerman(files: object) {
  const t = await translator('locale.default = de_DE.utf8\ntranslate =', files);
  expect([
    t.translate('Hello, you.'),
    t.plural('file', 'files', 1),
    t.plural('file', 'files', 0),
    t.translate('empty'),
  ]).toEqual(['Grüß dich; "du".', '1 Datei', '0 Dateien', 'empty']);
}

describe.each(Object.entries(CATALOGUES))('a %s catalogue', (extension, text) => {
  test.each(Object.entries(SAVED))('%s', (_, save) => expectGerman({ [`de.${extension}`]: save(text) }));
});

test('a compiled catalogue, and CSV as spreadsheets save it', async () => {
  await expectGerman({ 'de/LC_MESSAGES/shop.mo': mo.compile(po.parse(PO.split('#,')[0])) });
  const commas = '"Hello, you.","Grüß dich; ""du"".",\nfile,%d Datei,%d Dateien\n,,\n';
  await expectGerman({ 'shop-de_DE.csv': commas });
  await expectGerman({ 'shop.de.csv': `sep=,\n${commas}` });
});

test('a text comes from the region, its language, a route, a fallback, or is the id', async () => {
  const t = await translator(
    'translate.locale = de_AT\ntranslate.fallback = en\ntranslate.route.de = fr\ntranslate.scan = Zend_Translate::LOCALE_DIRECTORY',
    {
      'de_AT/a.json': '{ "a": "AT" }',
      'de/it.json': '{ "a": "de", "b": "de" }',
      'fr/a.json': '{ "b": "fr", "c": "fr" }',
      'en_GB/a.json': '{ "c": "en", "menu": { "d": "en" } }',
      'zh_TW/a.json': '{ "c": "TW" }',
      '.old/de/a.json': 'broken',
    },
  );
  expect(['a', 'b', 'c', 'menu.d', 'constructor'].map((id) => t.translate(id))).toEqual([
    'AT',
    'de',
    'fr',
    'en',
    'constructor',
  ]);
  expect([
    t.translate('a', 'de-CH'),
    t.withLocale('fr_FR').translate('b'),
    t.translate('c', 'zh-CN'),
    t.getLocale(),
  ]).toEqual(['de', 'fr', 'en', 'de-AT']);
  expect([t.isAvailable('en'), t.isAvailable('it'), t.isTranslated('z')]).toEqual([true, false, false]);
});

test('plurals follow the language, or the rule of a gettext header', async () => {
  const polish =
    'msgid ""\nmsgstr "Plural-Forms: nplurals=3; plural=(n==1 ? 0 : n%10>=2 && n%10<=4 && (n%100<10 || n%100>=20) ? 1 : 2);\\n"\nmsgid "f"\nmsgid_plural "fs"\nmsgstr[0] "a"\nmsgstr[1] "b"\nmsgstr[2] "c"\n';
  const t = await translator('translate.locale = en', {
    'ru.csv': 'f;a;b;c',
    'pl.po': polish,
    'fr.json': '{ "f": ["a", "b"] }',
  });
  const forms = (locale: string) => [0, 1, 2, 5, 21, 22].map((n) => t.plural('f', 'fs', n, locale)).join(' ');
  expect(['ru', 'pl', 'fr', 'en'].map(forms)).toEqual([
    'c a b c a b',
    'c a b c c b',
    'a a b b b b',
    'fs f fs fs fs fs',
  ]);
});

test('values are put in once, and the view helper escapes them, in the locale of its own render', async () => {
  const { app } = withResources('translate.locale = de\nview =', {
    ...under({
      'de.json': '{ "hi": "Hallo {name} {other}", "two": "%2$s, %1$s: 5%%" }',
      'fr.json': '{ "hi": "Salut %name%" }',
    }),
    'application/views/scripts/a.eta':
      "<% if (it.locale) view.setLocale(it.locale) %><%= view.translate('hi', it) %>|<%= view.translate('two', 'fr', '%s') %>",
  });
  const view = await app().resource('view');
  expect(await view.render('a', { name: '<b>', locale: 'fr' })).toBe('Salut &lt;b&gt;|two');
  expect(await view.render('a', { name: '{other}', other: '$&' })).toBe('Hallo {other} $&amp;|%s, fr: 5%');
});

test('one file is in the stated locale; a PHP array is skipped, and a JSON file beside it used', async () => {
  const single = await translator(
    'translate.adapter = Zend_Translate_Adapter_Ini\ntranslate.data = languages/app.txt\ntranslate.locale = pt_BR',
    { 'app.txt': 'no = no' },
  );
  expect([single.getList(), single.isTranslated('no')]).toEqual([['pt-BR'], true]);
  const lines = 'translate.adapter = array\ntranslate.content = languages/de.php\ntranslate.locale = de';
  expect(await faultsOf(lines)).toEqual([expect.stringMatching(/^2 notice php-only/)]);
  expect((await translator(lines, { 'de.php': '<?php' })).translate('a')).toBe('a');
  expect((await translator(lines, { 'de.json': '{ "a": "b" }' })).translate('a')).toBe('b');
});

test('validate warns of a catalogue that is not UTF-8', async () => {
  const files = under({ 'ru.ini': Buffer.from('a = "b" # note\nc = \xE4\xE0', 'latin1') });
  expect(await faultsOf('translate.content = languages', files)).toEqual([
    expect.stringMatching(/warning not-utf8: .*ru.ini:2/),
  ]);
});

test('logUntranslated tells of each id once', async () => {
  const { app, path } = withResources('translate.options.logUntranslated = 1\nlog.path = a.log');
  const t = await app().resource('translate');
  for (const id of ['a', 'a', 'b']) t.translate(id);
  expect(readFileSync(path('application/a.log'), 'utf8').match(/"id":"\w"/g)).toEqual(['"id":"a"', '"id":"b"']);
});

test.each([
  ['de.json', '{\n"a": "b"\n"c": "d" }', 'de.json:3'],
  ['de.ini', 'a = b\nc = "d\ne = f\n', 'de.ini:2'],
  ['de.ini', 'a = b\nc = "d\ne = "f"\n', 'de.ini:2'],
  ['de.ini', 'a = b\n\nno sign\n', 'de.ini:3'],
  ['de.csv', 'a;b\nc\n', 'de.csv:2'],
  ['de.po', 'msgid "a"\nmsgtsr "b"\n', 'de.po:2'],
  ['de.po', 'msgid ""\nmsgstr "Plural-Forms: nplurals=2; plural=process.exit(1);\\n"', 'Plural-Forms'],
  ['de.mo', mo.compile(po.parse(PO)).subarray(0, 30), 'cut short'],
])('a damaged %s is located, by validate too', async (name, text, place) => {
  expect((await rejection(translator('translate =', { [name]: text }))).message).toContain(place);
  expect(await faultsOf('translate.content = languages', under({ [name]: text }))).toEqual([
    expect.stringMatching(`^2 error invalid-catalogue: .*${place}`),
  ]);
});

test.each([
  ['translate.adapter = tmx', /^2 error unsupported: .*there are json, ini, csv, gettext/],
  ['translate.content = none', /^2 error missing-path/],
  ['locale.default = german', /^2 error invalid-option/],
  ['locale.default = xx_XX', /^2 warning invalid-option/],
])('%s', async (lines, fault) => expect(await faultsOf(lines)).toEqual([expect.stringMatching(fault)]));

test.each(['de_DE', 'de-de', 'de_DE.utf8', '"de_DE@euro"'])('the locale %s', async (name) => {
  const locale = await withResources(`locale.default = ${name}\nlocale.timezone = "Asia/Tokyo"`)
    .app()
    .resource('locale');
  expect([String(locale), locale.language, locale.region]).toEqual(['de-DE', 'de', 'DE']);
  expect([
    locale.formatNumber(1234.5),
    locale.formatDate('2026-12-31T20:00Z'),
    new Intl.NumberFormat(locale).format(0.5),
  ]).toEqual(['1.234,5', '01.01.2027', '0,5']);
  expect([['z', 'ä', 'b'].sort(locale.compare), locale.withLocale('en_US').formatCurrency(2, 'USD')]).toEqual([
    ['ä', 'b', 'z'],
    '$2.00',
  ]);
});

test('formats give what PHP 8.2 gives, and nothing where it throws', () => {
  const lines = readFileSync(new URL('sprintf-of-php.jsonl', import.meta.url), 'utf8')
    .trimEnd()
    .split('\n');
  expect(lines.length).toBeGreaterThan(500);
  for (const line of lines) {
    const [format, values, expected] = JSON.parse(line);
    expect(sprintf(format, values) ?? null, line).toBe(expected);
  }
});

test.each([
  ["'%05d %01.2f %d', 42, 1.5, 3.7", '00042 1.50 3'],
  ["'%dx%d %\\'*6s|%-4s|%x', [3, 4, 'a', 'b', 255]", '3x4 *****a|b   |ff'],
  ["'100% sure, %s %05d %s', 'a', 1", '100% sure, a 00001 %s'],
  ["'{count} files, 100% done', { count: 2 }", '2 files, 100% done'],
  ["'100% done', { count: 2 }", '100% done'],
  ["'k', 'en'", 'English'],
  ["'k', new Intl.Locale('en-GB')", 'English'],
  ["'k', 'Dan'", 'Deutsch'],
  ["'hi', 'en'", 'Hallo en'],
  ["'hi', 'de', 'en_US'", 'Hello de'],
  ["'hi', ['it'], 'en'", 'Hello it'],
  ["'hi', ['x'], null", 'Hallo x'],
  ["'100% sure: %s', 'en'", '100% sure: en'],
  ["'{a}', new Map([['a', 1]])", '1'],
  ["'{a}', Object.assign(Object.create(null), { a: 1 })", '1'],
  ["'hi', Promise.resolve('<')", 'Hallo &lt;'],
  ['404', 'Fehlt'],
  ["['file', 'files', 2]", '2 Dateien'],
  ["['file', 'files', '1'], 'en'", '1 file'],
  ["['file', 'files', 2], 7, 'en'", '7 files'],
  ["['a', 'b', 'c', 5, 'ru']", 'c'],
  ["['{n} day', '{n} days', 2], { n: 'two' }", 'two days'],
  [").setLocale('en').translate('k'", 'English'],
])('view.translate(%s)', async (args, text) => {
  const { app } = withResources('translate.locale = de\nview =', {
    ...under({
      'de.csv': 'k;Deutsch\nhi;Hallo %s\n404;Fehlt\nfile;%d Datei;%d Dateien',
      'en.ini': 'k = English\nhi = Hello %s\nfile[1] = %d files\nfile[0] = %d file',
    }),
    'application/views/scripts/a.eta': `<%= view.translate(${args}) %>`,
  });
  expect(await (await app().resource('view')).render('a')).toBe(text);
});

test("the translator takes Zend's arguments, and a title can be translated", async () => {
  const { app } = withResources('translate.locale = de_AT\nview =', {
    ...under({ 'de.csv': 'k;Deutsch\nf;eins;viele', 'en.csv': 'e;English\nf;one;many' }),
    'application/views/scripts/a.eta':
      "<%= view.headTitle('k').enableTranslation() %><%= view.plural('f', 'fs', 2, {}, 'en') %>",
  });
  const own = app();
  const t = await own.resource('translate');
  expect([t.isTranslated('k', false), t.isTranslated('k', true), t.isTranslated('e', true, 'en')]).toEqual([
    true,
    false,
    true,
  ]);
  expect([t._('k'), t.translate(['f', 'fs', 2], 'en'), t.getMessageIds()]).toEqual(['Deutsch', 'many', ['k', 'f']]);
  expect(await (await own.resource('view')).render('a')).toBe('<title>Deutsch</title>many');
});

test.each([
  ['a;Total: ', { a: 'Total: ' }],
  ['a;Total: \nb; and \nc;x ', { a: 'Total: ', b: ' and ', c: 'x ' }],
  ['a; x\nb; y\nc; Total: ', { a: 'x', b: 'y', c: 'Total: ' }],
  ['Sum: ;Summe: \nb;x', { 'Sum: ': 'Summe: ', 'Sum:': 'Summe:', b: 'x' }],
  ['a;  "x;y" \n  # a "note\n  \nb;" "\nc; ', { a: 'x;y', b: ' ' }],
  ['a;"say \\"x;y\\" now"\nb;"C:\\"', { a: 'say \\"x;y\\" now', b: 'C:\\' }],
  ['a\t\t"x"\nb\t y ', { a: ['', 'x'], b: ' y ' }],
])('the CSV %j', async (text, messages) =>
  expect((await translator('translate.locale = de', { 'de.csv': text })).getMessages()).toEqual(messages),
);

test('an enclosure is doubled within a text', async () => {
  const t = await translator(`translate.locale = de\ntranslate.enclosure = "'"`, { 'de.csv': `a;'it''s "x;y"'` });
  expect(t.translate('a')).toBe(`it's "x;y"`);
});

test.each([
  ['', 'log-in user-id how-to to-do my-cart shop-cat src/shop user-no', 'de'],
  ['', 'shop-fr', 'fr'],
  ['', 'fr_messages es_MX_shop pt-BR-formal it_IT-admin', 'es-MX fr it-IT pt-BR'],
  ['', 'no-reply id-card it-support en/fr_shop', 'de en'],
  ['', 'it id/shop', 'id it'],
  ['', 'shop-it shop-en', 'en it'],
  ['', 'shop_it_IT shop.no', 'it-IT no'],
  ['', 'deu fra', 'de fr'],
  ['', 'en/log-in', 'en'],
  ['translate.fallback = it', 'shop-it', 'it'],
  ['translate.scan = directory', 'log-in', 'de'],
  ['translate.scan = filename', 'shop-it fr_shop', 'fr it'],
])('with %j, the catalogues %s are in %s', async (lines, names, locales) => {
  const files = Object.fromEntries(names.split(' ').map((name) => [`${name}.csv`, 'a;b']));
  expect((await translator(`translate.locale = de\n${lines}`, files)).getList().sort().join(' ')).toBe(locales);
});

test('ignore takes beginnings, and patterns under a key with regex in it', async () => {
  const lines = `translate.ignore.regex = "/DRAFT\\.csv$/i"\ntranslate.ignore.regex_2 = "#/fr/[[:digit:]]#"\ntranslate.ignore.old = en/old`;
  const names = ['de/a.csv', 'it/my-draft.csv', 'fr/1/a.csv', 'en/older.csv'];
  const files = Object.fromEntries(names.map((name) => [name, 'a;b']));
  expect((await translator(lines, files)).getList()).toEqual(['de']);
});

test('logMessage and logPriority shape the line for an untranslated id', async () => {
  const { app, path } = withResources(
    'translate.locale = de\ntranslate.logUntranslated = 1\ntranslate.logMessage = "%locale% lacks %message%"\ntranslate.logPriority = 4\nlog.path = a.log',
  );
  (await app().resource('translate')).translate('%locale%');
  expect(readFileSync(path('application/a.log'), 'utf8')).toMatch(/warn.*de lacks %locale%/i);
});

test.each([
  ['translate.content = languages/all.tmx', 'all.tmx', /^2 warning unsupported: .*all\.tmx is not read/],
  ['translate =', 'de/shop.xliff', /warning unsupported: .*shop\.xliff is not read/],
  ['translate.adapter = csv', 'de.ini', /warning unsupported: .*de\.ini is not read: the adapter is csv/],
  ['translate =', 'de.php', /notice php-only: .*de\.php is skipped/],
  ['translate.ignore.regex = "/(/"', 'de.csv', /^2 warning invalid-option/],
  ['translate.options.disableNotices = 1', 'de.csv', /^2 notice no-effect/],
  ['translate.clear = 1', 'de.csv', /^2 warning unsupported/],
  ['translate.data = other\ntranslate.content = languages', 'de.csv', /^2 warning conflicting-options/],
])('%s, with %s, is reported', async (lines, name, fault) =>
  expect(await faultsOf(lines, under({ [name]: '', 'README.md': '' }))).toEqual([expect.stringMatching(fault)]),
);
