import fc from 'fast-check';
import { parse } from 'parse5';
import { expect, test } from 'vitest';
import { rejection, withResources } from '../project.js';

const S = 'application/views/scripts';
const FILES = {
  [`${S}/text.eta`]: '<%= it.t %>',
  [`${S}/raw.eta`]: '<%~ it.t %>',
  [`${S}/late-raw.eta`]: '<% await 0 %><%~ it.t %>',
  [`${S}/json.eta`]: '<%= view.json(it.t) %>',
  [`${S}/late-json.eta`]: '<%= view.json(await it.t) %>',
  [`${S}/attributes.eta`]: 'data-x="<%= view.json(it.t) %>"',
  [`${S}/unquoted.eta`]: 'lang=<%= it.t %>',
  [`${S}/open.eta`]: '<p title=',
  [`${S}/row.eta`]: '<i title="<%= it.item %>"><%= it.item %></i>',
  'application/languages/de.json': '{ "one": "<%s> %1$-9s", "named": "{t}" }',
  'application/layouts/scripts/layout.eta': '<%= view.layout().t %><%= it.t %><%= view.layout().content %>',
};

async function renderer(scripts: readonly string[]) {
  const files = Object.fromEntries(scripts.map((text, index) => [`${S}/${index}.eta`, `${text}<p id="end"></p>`]));
  return withResources('layout =\ntranslate.locale = de', { ...FILES, ...files })
    .app()
    .resource('layout');
}

/** The elements, attribute names and comments of a page, and none of its text. */
function shapeOf(node): string {
  if (node.nodeName === '#text') return '';
  const attributes = node.attrs?.map(({ name }) => name) ?? [];
  return `<${node.nodeName} ${attributes}>${(node.childNodes ?? []).map(shapeOf).join('')}</>`;
}

const elementsIn = (node) => [node, ...(node.childNodes ?? []).flatMap(elementsIn)];
const first = (html: string, name: string) => elementsIn(parse(html)).find(({ nodeName }) => nodeName === name);

const PIECES = [
  ...'<>"\'`&=/\\ \t\n\f\0%{}-!;\uE000\u2028',
  ...[
    '</script>',
    '</ScRiPt ',
    '<script>',
    '<!--',
    '-->',
    '--!>',
    '<![endif]-->',
    '</style>',
    '</title>',
    '</textarea>',
  ],
  ...['<img src=x onerror=y>', '" onload="x', "' onload='x", ' onload=x ', ']]>', '&quot;', '$&', '%s', '{t}', 'en'],
];
const hostile = fc.array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 6 }).map((parts) => parts.join(''));

/** Each is written in every one of the places. */
const VALUES = [
  'T',
  '[T, [T]]',
  'view.escape(T)',
  'view.json(T)',
  'view.json({ [it.t]: [T] })',
  'view.html`${T}`',
  'view.html`${view.json(T)}`',
  "view.partial('text', { t: T })",
  "view.partial('json', { t: T })",
  "view.partial('late-json', { t: T })",
  "view.json(view.partial('raw', { t: T }))",
  "String(view.partial('raw', { t: T }))",
  "view.partialLoop('json', [{ t: T }])",
  "view.render('raw', { t: T })",
  "view.translate('one', T)",
  "view.translate('named', { t: T })",
  'view.translate(it.t)',
  "view.plural('{t}', '{t}', 2, { t: T })",
  "view.placeholder('p').set(T).append(view.json(T)).setIndent(it.t).clear().prepend(T)",
  'view.headTitle(T).renderTitle()',
];
const PLACES = [
  '<p>V</p>',
  '<p title="V" lang="x"></p>',
  "<p title='a V' lang=x></p>",
  '<p title=V lang="V"></p>',
  '<p title = a-V\nlang=V></p>',
  '<textarea>V</textarea><p title="V"></p>',
  '<script>if (a<b) x = V</script><p title="V"></p>',
  '<style>V</style>',
  '<svg><title><a title=V></a></title><style><a title=V></a></style></svg><textarea><a title=V></textarea>',
  "<%~ '<p title=' %>V></p>",
  '<% if (it.none) { %><script><% } else { %><p title="<% } %>V"></p>',
];
const HELPERS = [
  '<%= view.headTitle(T).prepend(T).setSeparator(T).setPrefix(T).setPostfix(T).enableTranslation() %>',
  '<%= view.headMeta(T, T).appendProperty(T, T, { lang: T }).prependHttpEquiv(T, T).offsetSetName(9, T, T).setCharset(T) %>',
  "<%= view.headMeta().setName(T, view.partial('raw', { t: T }), { conditional: 'IE' }) %>",
  "<%= view.headLink({ rel: 'icon', href: T, extras: { id: T } }).appendStylesheet(T, [T, T], 'IE', { id: T }) %>",
  '<%= view.headLink().appendAlternate(T, T, T, { id: view.json(T) }).prependStylesheet({ href: T }).setSeparator(T).setIndent(T) %>',
  "<%= view.headScript('SCRIPT', T, it.t, { id: T }, T).appendFile(T, T, { id: T }) %>",
  "<%= view.inlineScript().appendScript(T, null, { conditional: 'lt IE 9' }).prependScript(T, T, { conditional: '!IE' }) %>",
  "<%= view.headStyle(T, 'SET', { media: T }).appendStyle(T, { conditional: 'IE' }) %>",
  "<% view.headScript().capture(() => { %><<%= view.partial('late-raw', { t: T }) %><%~ T %><% }, 'SET', T, { id: T }) %><%= view.headScript() %>",
  "<% view.headStyle().captureStart('SET', { id: T }) %><%~ include('raw', { t: T }) %><% view.headStyle().captureEnd() %><%= view.headStyle() %>",
  "<% view.placeholder(it.t).capture(() => { %><b title=<%= T %>></b><% }, 'SET', it.t) %><%= view.placeholder(it.t) %>",
  "<% Object.assign(view.placeholder('p'), { prefix: T, set: T }) %><%= view.placeholder('p') %>",
  "<p <%= view.partial('attributes', { t: T }) %>></p>",
  '<p title="<%~ view.json(T) %>"></p>',
  '<%= view.html`<p title="${view.json(T)}" lang=${T}>${T}</p>` %>',
  "<%= view.partialLoop('row', new Map([[1, T], [2, T]])) %>",
  "<% view.layout().assign('t', T); view.t = T; view.escape = T %><%= view.escape %>",
];
const SCRIPTS = [
  ...PLACES.flatMap((place) => VALUES.map((value) => place.replaceAll('V', `<%= ${value} %>`))),
  ...HELPERS,
];

test.each([
  ['at once', 'it.t'],
  ['as a promise', 'Promise.resolve(it.t)'],
])('hostile text, given %s, adds no element, attribute or comment to a page', async (_, source) => {
  const scripts = SCRIPTS.map((script) => script.replace(/\bT\b/g, source));
  const layout = await renderer(scripts);
  const shapeWith = async (index: number, t: string) =>
    shapeOf(parse(`<body>${await layout.render(`${index}`, { t })}`));
  for (const [index, script] of scripts.entries()) {
    const harmless = await shapeWith(index, 'x');
    expect(harmless, script).toMatch(/<p id><\/><\/><\/><\/>$/);
    const keepsShape = fc.asyncProperty(hostile, async (t) => {
      expect(await shapeWith(index, t), script).toBe(harmless);
    });
    const isHelper = index >= scripts.length - HELPERS.length;
    await fc.assert(keepsShape, { seed: index, numRuns: isHelper ? 100 : 10, examples: [[PIECES.join('')]] });
  }
});

test('no value, empty or not, leaves its attribute, however that is quoted and its tag is opened', async () => {
  const quotings = ['V', 'VV', 'Vx', 'xV', '"V"', "'V'", '"a V b"', "'V V'", ' V'];
  const printers = ['<%= it.N %>', '<%= Promise.resolve(it.N) %>', "<%= view.partial('text', { t: it.N }) %>"];
  const openings = [
    '<p title=',
    '<svg><title><a title=',
    '<math><style><a title=',
    "<%~ '<p title=' %>",
    '<%= view.raw(\'<b>x</b><p id="a>b" title=\') %>',
    "<%= view.partial('open') %>",
    "<p <%= view.partial('unquoted', { t: it.a }) %> title=",
    '<p <%= view.html`lang=${it.a}` %> title=',
    "<p lang=<%~ '' %> title=",
  ];
  const scripts = openings.flatMap((opening) =>
    quotings.flatMap((quoting) =>
      printers.map((printer) => {
        const value = quoting.replaceAll('V', printer.replace('N', 'a'));
        return `${opening}${value}\nname="Hello <%= it.b %> !" dir=${printer.replace('N', 'b')}>`;
      }),
    ),
  );
  scripts.push('<%= view.html`<p title=${it.a} name="Hello ${it.b} !" dir=${it.b}${it.a}>` %>');
  const view = (await renderer(scripts)).getView();
  const value = fc.oneof(fc.constantFrom('', undefined, null, []), hostile);
  const examples = [
    ['', 'onfocus=alert(1)'],
    [undefined, ''],
    [[], ' x'],
    ['x onclick=y', null],
  ];
  for (const [index, script] of scripts.entries()) {
    const shapeWith = async (a: unknown, b: unknown) => shapeOf(parse(await view.render(`${index}`, { a, b })));
    const harmless = await shapeWith('x', 'x');
    expect(harmless, script).toContain('title,name,dir>');
    const keepsShape = fc.asyncProperty(value, value, async (a, b) => {
      expect(await shapeWith(a, b), script).toBe(harmless);
    });
    await fc.assert(keepsShape, { seed: index, numRuns: 10, examples: examples as never });
  }
});

test('JSON reads back the same from a script, from any attribute and from text', async () => {
  const json = '<%= view.json(it.t) %>';
  const layout = await renderer([`<script>${json}</script><b a="${json}" b='${json}' c=${json}>${json}</b>`]);
  const readsBack = fc.asyncProperty(hostile, async (t) => {
    const html = await layout.render('0', { t: { t } }, { layout: false });
    const { attrs, childNodes } = first(html, 'b');
    const texts = [first(html, 'script').childNodes[0], childNodes[0], ...attrs].map(({ value }) => JSON.parse(value));
    expect(texts).toEqual(Array(5).fill({ t }));
  });
  await fc.assert(readsBack, { seed: 1 });
});

test('an async partial in a captured script is escaped as a sync one is', async () => {
  const script = (name: string) =>
    `<% view.headScript().capture(() => { %>a = "<%= view.partial('${name}', it) %>"<% }) %><%= view.headScript() %>`;
  const view = (await renderer([script('raw'), script('late-raw')])).getView();
  for (const name of ['0', '1'])
    expect(await view.render(name, { t: '</script>' })).toBe('<script>a = "\\u003C/script>"</script><p id="end"></p>');
});

test('JavaScript that looks like a tag keeps its JSON as it is', async () => {
  const code = 'for (i=0;i<n;i++) a=V; if (i<n && b=="x") c=V';
  const captured = `<% view.headScript().capture(() => { %>s = '<a b="' + V<% }) %><%= view.headScript() %>`;
  const view = (
    await renderer([code, captured].map((text) => text.replaceAll('V', '<%= view.json("a b") %>')))
  ).getView();
  expect(await view.render('0')).toContain(code.replaceAll('V', '"a b"'));
  expect(await view.render('1')).toContain(`' + "a b"</script>`);
});

test.each([
  "view.doctype('<!DOCTYPE html>' + it.t)",
  'view.html(it.t)',
  'view.html([it.t])',
  "view.headMeta('x', 'y', 'onload')",
  "view.headLink().appendStylesheet('a.css', 'all', it.t)",
  "view.headScript().appendFile('a.js', null, { conditional: it.t })",
  "view.headScript(it.t, 'a')",
])('%s refuses text', async (call) => {
  const layout = await renderer([`<%= ${call} %>`]);
  expect((await rejection(layout.render('0', { t: ']><img src=x>' }))).message).toMatch(/0\.eta:1: /);
});

test('only escape: false gives plain text, and it holds for that render alone', async () => {
  const view = (await renderer(["<%= it.t %><%= view.placeholder('p').append(it.t) %>"])).getView();
  const [html, plain] = [view.fork(), view.fork({ escape: false })];
  const render = async (own: typeof view, escapes: unknown) =>
    (await own.render('0', { t: '<' }, { escape: escapes as boolean })).replace('<p id="end"></p>', '');
  expect([await render(view, null), await render(view, 0)]).toEqual(['&lt;&lt;', '&lt;&lt;']);
  expect([await render(html, false), await render(html, undefined)]).toEqual(['<<', '&lt;&lt;']);
  expect([await render(plain, undefined), await render(plain, true)]).toEqual(['<<', '&lt;&lt;']);
});

test('no name leaves its folder, through any argument', async () => {
  const { app } = withResources('layout =\nmodules =', {
    [`${S}/row.eta`]: 'row',
    [`${S}/row.txt`]: 'text',
    [`${S}/include.eta`]: '<%~ include(it.name) %>',
    [`${S}/around.eta`]: '<% layout(it.name) %>',
    'application/secret.eta': 'secret',
    'application/other/views/scripts/row.eta': 'secret',
    'application/modules/blog/views/scripts/row.eta': 'blog',
  });
  const layout = await app().resource('layout');
  const view = layout.getView();
  expect(await view.render('row', {}, { suffix: 'txt' })).toBe('text');
  const calls = [
    ...['/../../../configs/application.ini', 'eta/../../../secret.eta', '\\..\\x', '', ['txt'] as never].map(
      (suffix) => () => view.render('row', {}, { suffix }),
    ),
    ...['../../secret', '/../../secret', 'row\0txt'].flatMap((name) => [
      () => view.render(name),
      () => view.partial(name),
      () => view.partialLoop(name, [1]),
      () => view.render('include', { name }),
      () => view.render('around', { name }),
      () => view.getScriptPath(name),
      () => layout.render(name),
      () => layout.render('row', {}, { layout: name }),
    ]),
    ...['../other', 'blog/../../other'].flatMap((module) => [
      () => view.render('row', {}, { module }),
      () => view.partial('row', module),
      () => view.partialLoop('row', module, [1]),
      () => layout.render('row', {}, { module }),
    ]),
  ];
  for (const call of calls)
    expect((await rejection((async () => call())())).code, `${call}`).toMatch(/^(?:invalid-name|unknown-module)$/);
});
