import { readFileSync } from 'node:fs';
import { mo, po } from 'gettext-parser';
import { describe, expect, test } from 'vitest';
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
