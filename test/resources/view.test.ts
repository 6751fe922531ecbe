import { describe, expect, test } from 'vitest';
import { faultsOf, rejection, withResources } from '../project.js';

const S = 'application/views/scripts';
const L = 'application/layouts/scripts';
const EVIL = `<script>"'&`;
const SAFE = '&lt;script&gt;&quot;&#39;&amp;';

const viewOf = (files: object, lines = 'view =') =>
  withResources(lines, files as never)
    .app()
    .resource('view');
const render = async (text: string, vars = {}, files = {}, lines?: string) =>
  (await viewOf({ [`${S}/a.eta`]: text, ...files }, lines)).render('a', vars);

test.each([
  ['<%= it.evil %>|<%~ "<b>" %>|<%= it.none %><%~ null %><%= 0 %><%= [it.evil] %>', `${SAFE}|<b>|0${SAFE}`],
  ['<%= view.escape(it.evil) %><%= view.escape(view.escape("&")) %>', `${SAFE}&amp;`],
  ['<%= view.html`<i>${it.evil}${[view.raw("<br>"), "<"]}</i>` %>', `<i>${SAFE}<br>&lt;</i>`],
  ['<%= view.json({ a: "</script>" }) %>', '{"a":"\\u003c/script\\u003e"}'],
  [
    '<% view.headTitle("b").setSeparator(" & ").prepend(it.evil) %><%= view.headTitle("c") %>',
    `<title>${SAFE} &amp; b &amp; c</title>`,
  ],
  [
    '<%= view.headMeta().appendName("a", 1).setName("a", it.evil).setCharset("UTF-8") %>',
    `<meta charset="UTF-8">\n<meta name="a" content="${SAFE}">`,
  ],
  ['<% view.doctype("XHTML5") %><%= view.headMeta("c", "og:x", "property") %>', '<meta property="og:x" content="c" />'],
  [
    '<%= view.headLink({ rel: "icon", href: it.evil }).prependStylesheet("a.css").appendStylesheet("a.css") %>',
    `<link rel="stylesheet" href="a.css">\n<link rel="icon" href="${SAFE}">`,
  ],
  [
    '<%= view.headScript().appendFile("a.js", undefined, { defer: true }).appendFile("a.js") %>|<%= view.inlineScript() %>',
    '<script src="a.js" defer="defer"></script>|',
  ],
  [
    '<%= view.inlineScript().appendScript(\'a < "</SCRIPT><!--"\') %>',
    '<script>a < "\\u003C/SCRIPT>\\u003C!--"</script>',
  ],
  ['<%= view.headStyle("a > b {} </style>") %>', '<style>a > b {} \\3C /style></style>'],
  [
    '<% view.placeholder("p").setPrefix("<ul>").setSeparator("<br>").setPostfix("</ul>") %>[<%= view.placeholder("p") %>]<%= view.placeholder("p").set("x").set("y").append(it.evil) %>',
    `[]<ul>y<br>${SAFE}</ul>`,
  ],
  [
    'a<% view.placeholder("p").captureStart() %><b><%= it.evil %></b><% view.placeholder("p").captureEnd() %>b<%= view.placeholder("p") %>',
    `ab<b>${SAFE}</b>`,
  ],
  [
    '<% await view.placeholder("p").capture(async () => { %><%= await "x" %><% }) %>-<%= view.placeholder("p") %>',
    '-x',
  ],
  ['<% const n = 2 %><% [1, n].forEach((i) => { %><%= i; %><% }) %><% if (!n) { %>a<% } else { %>b<% } %>', '12b'],
  [
    '<%= ["a", "b"].map((x) => view.html`<i>${x}</i>`) %><%= view.placeholder("p").set(Promise.resolve("<")) %>',
    '<i>a</i><i>b</i>&lt;',
  ],
  [
    '<%= view.headScript("FILE", "a.js", "APPEND", { defer: true }, "module") %>',
    '<script type="module" src="a.js" defer="defer"></script>',
  ],
  ['<%= Promise.resolve(it.evil) %>|<%~ Promise.resolve("<") %>', `${SAFE}|<`],
])('%s', async (text, html) => expect(await render(text, { evil: EVIL })).toBe(html));

test('options set the head and the variables', async () => {
  const lines =
    'view.doctype = XHTML1_STRICT\nview.contentType = "text/html"\nview.title = T\nview.assign.site.name = N\nview.encoding = latin1';
  expect(
    await render(
      '<%= view.doctype() %><%= view.headMeta() %><%= view.headTitle() %><%= it.site.name + view.getEncoding() %>',
      {},
      {},
      lines,
    ),
  ).toMatch(
    /^<!DOCTYPE html PUBLIC "-\/\/W3C\/\/DTD XHTML 1.0 Strict.*><meta http-equiv="Content-Type" content="text\/html" \/><title>T<\/title>Nlatin1$/,
  );
});

test('the script path that was added last wins, and a script is read once', async () => {
  const { app, write } = withResources('view.basePath = base\nview.scriptPath[] = one\nview.scriptPath[] = two', {
    [`${S}/a.eta`]: 'usual',
    [`${S}/d.eta`]: '\uFEFFusual\r\n',
    'application/base/scripts/a.eta': 'base',
    'application/one/b.eta': 'one',
    'application/two/b.eta': 'two',
    'application/late/a.eta': 'late',
  });
  const view = await app().resource('view');
  expect(await Promise.all(['a', 'b.eta', 'd'].map((name) => view.render(name)))).toEqual(['base', 'two', 'usual\n']);
  write('application/two/b.eta', 'changed');
  view.addScriptPath('late');
  expect([await view.render('a'), await view.render('b')]).toEqual(['late', 'two']);
});

test('partials see their own variables, may be async, and come from modules', async () => {
  const files = {
    [`${S}/row.eta`]: '(<%= it.partialCounter %>:<%= it.n ?? it.item %><%= it.outer %>)',
    [`${S}/slow.eta`]: '<% await 0; view.headTitle(it.n) %>[<%= it.n %>]',
    'application/modules/blog/views/scripts/row.eta': '<%= view.loud(it.n) %>',
    'application/modules/blog/views/helpers/Loud.js': 'export default (text) => text.toUpperCase();',
  };
  const text = `<%= view.partial('row', { n: '<' }) %><%= view.partialLoop('row', [{ n: 'a' }, 'b']) %><%= view.partial('row', 'blog', { n: 'm' }) %><%= await view.partialLoop('slow', [{ n: 1 }, { n: 2 }]) %><%= view.headTitle() %><%= view.partial('slow', { n: 3 }) %><%~ include('row', { n: 'e' }) %>`;
  expect(await render(text, { outer: '!' }, files, 'view =\nmodules =')).toBe(
    '(:&lt;)(1:a)(2:b)M[1][2]<title>12</title>[3](:e!)',
  );
});

test('partialLoop takes a map, and instances with getters; a member of the view is a variable', async () => {
  class Row {
    #n = 1;
    get n() {
      return this.#n;
    }
  }
  const view = await viewOf({
    [`${S}/a.eta`]: "<%= it.set %><%= view.partialLoop('row', it.rows) %>",
    [`${S}/row.eta`]: '<%= it.n %>',
  });
  view.set = 's';
  expect(await view.render('a', { rows: { a: new Row(), b: { n: 2 } } })).toBe('s12');
});

test('plain text keeps the line break after a value', async () => {
  const view = await viewOf({ [`${S}/a.eta`]: 'Dear <%= it.n %>\n<% if (it.n) { %>\nSum: <%= 5 -%>\n.\n<% } %>\n' });
  expect(await view.render('a', { n: 'A & B' }, { escape: false })).toBe('Dear A & B\nSum: 5.\n');
});

test('own helpers: functions and classes, from three places; a broken one stops only its caller', async () => {
  const view = await viewOf(
    {
      [`${S}/a.eta`]:
        '<%= view.boldName(it.evil) %><%= view.same(it.evil) %><%= view.count() %><%= view.count() %><%= view.late() %><%= view.inline() %>',
      [`${S}/b.eta`]: '<%= view.broken() %>',
      'application/views/helpers/bold-name.ts':
        'export default function (this: any, name: string) { return this.html`<b>${name}</b>`; }',
      'application/views/helpers/Broken.js': 'export default {',
      'application/lib/Same.cjs': 'module.exports = (text) => text;',
      'application/lib/Count.mjs': 'export default class { n = 0; count() { return ++this.n; } }',
      'application/more/Late.mjs': 'export default async () => "late";',
    },
    'view.helperPath.My_View_Helper = lib',
  );
  void view.addHelperPath('more');
  view.addHelper('inline', () => '!');
  for (const _ of [1, 2]) expect(await view.render('a', { evil: EVIL })).toBe(`<b>${SAFE}</b>${SAFE}12late!`);
  expect((await rejection(view.render('b'))).message).toMatch(/b\.eta:1: the helper .*Broken\.js cannot be imported/);
});

test('every render begins as the bootstrap left the view, and none sees another', async () => {
  const view = await viewOf({
    [`${S}/a.eta`]: `<%= it.leak %><%= typeof view.own %><% view.headTitle(it.n); view.assign({ leak: 1 }); view.addHelper('own', () => 1); view.placeholder('p').append(it.n); await it.gate %><%= view.headTitle() %><%= view.placeholder('p') %>`,
  });
  view.headTitle('Shop').setSeparator('-');
  const gate = new Promise((open) => setImmediate(open));
  const pages = await Promise.all([1, 2].map((n) => view.render('a', { n, gate })));
  expect([...pages, await view.render('a', { n: 3 })]).toEqual(
    [1, 2, 3].map((n) => `undefined<title>Shop-${n}</title>${n}`),
  );
});

describe('faults', () => {
  test.each([
    ['one\n<%= it.a.b %>', /a\.eta:2: Cannot read properties of undefined.*\n +2 \| <%= it.a.b %>/],
    ['<%\n const a = 1;\n\n a.b.c\n%>', /a\.eta:4: /],
    ['\n\n<% await 0 %>\n<%= view.headTitel() %>', /a\.eta:4: .*did you mean headTitle\?/s],
    ['\n<% if (it.a) %>\n<% const = %>\n\n', /a\.eta:3: /],
    ['a\n<% for (const a of []) { %>\nb', /a\.eta:2: /],
    ['a\n\n<%= it.a', /a\.eta:3: unclosed tag/],
    ['\n<% leaked = 1 %>', /a\.eta:2: leaked is not defined/],
    ['<%= view.partial("inner") %>', /^\S*inner\.eta:3: boom/],
    [
      '\n<%= view.partial("iner") %>',
      /a\.eta:2: there is no script iner\.eta; searched \S*scripts.*did you mean inner\?/s,
    ],
    ['<%= view.partial("old") %>', /only \S*old\.phtml, which is PHP/],
    ['<%= view.partial("a") %>', /over 100 deep: a -> a\n/],
    ['<% view.placeholder("p").captureStart() %>lost', /has no captureEnd/],
    ['<%= view.headLink({ "a><script": 1 }) %>', /cannot be the name of an attribute/],
  ])('%j', async (text, message) => {
    const files = { [`${S}/inner.eta`]: '\n\n<% throw new Error("boom") %>', [`${S}/old.phtml`]: '' };
    expect((await rejection(render(text, {}, files))).message).toMatch(message);
  });

  test('strictVars', async () => {
    const error = await rejection(
      render('<%= it.given %>\n<%= it.nmae %>', { name: 1, given: undefined }, {}, 'view.strictVars = on'),
    );
    expect(error.message).toMatch(/a\.eta:2: the variable nmae is not set.*did you mean name\?/s);
  });

  test.each(['../secret', 'a/../../secret', '/etc/passwd', '..\\secret', 'a\0', '', 'C:secret'])(
    'the name %j is refused',
    async (name) => {
      const view = await viewOf({ 'application/views/secret.eta': 'secret' });
      expect(await rejection(view.render(name))).toMatchObject({ code: 'invalid-name' });
    },
  );

  test.each([
    ['view.doctype = HTML6', /^2 error invalid-option/],
    ['view.helperPath.My = none', /^2 error missing-path/],
    ['layout.layoutPath = none\nlayout.layout = main', /^2 error missing-path/],
    ['layout.layout = mian', /^2 error missing-path: .*there is no script mian.eta/],
    ['layout.layout = old', /^2 notice php-only/],
  ])('%s', async (lines, fault) =>
    expect(await faultsOf(lines, { [`${L}/main.eta`]: '', [`${L}/old.phtml`]: '' })).toEqual([
      expect.stringMatching(fault),
    ]),
  );
});

describe('layout', () => {
  const FILES = {
    [`${L}/layout.eta`]:
      '<%= view.headTitle() %>[<%= view.layout().content %>|<%= view.layout().side %>|<%= it.name %>]',
    [`${L}/inner.eta`]:
      "<% view.layout().setLayout('layout') %>(<%= view.layout().content %><%= view.partial('bit') %>)",
    [`${L}/bit.eta`]: '.',
    [`${L}/loop.eta`]: "<% view.layout().setLayout('loop') %>",
    [`${L}/own.html`]: '{<%= view.layout().body %>}',
    [`${S}/page.eta`]: "<% view.headTitle('T'); view.layout().side = '<'; it.choose?.(view.layout()) %><p>",
    'application/modules/blog/layouts/scripts/layout.eta': 'blog <%= view.layout().content %>',
  };
  const layoutOf = (lines = 'layout =\nmodules =') => withResources(lines, FILES).app().resource('layout');

  test('the content comes first; a script switches, nests or disables the layout for itself alone', async () => {
    const layout = await layoutOf();
    expect(await layout.render('page', { choose: (own) => own.setLayout('inner') })).toBe(
      '<title>T</title>[(<p>.)|&lt;|]',
    );
    expect(await layout.render('page', { choose: (own) => own.disableLayout() })).toBe('<p>');
    expect(await layout.render('page', { name: 'N' })).toBe('<title>T</title>[<p>|&lt;|N]');
    expect(await layout.render('page', {}, { layout: false })).toBe('<p>');
    expect(await layout.render('page', {}, { module: 'blog' })).toBe('blog <p>');
    expect(await layout.getView().render('page')).toBe('<p>');
    expect((await rejection(layout.render('page', {}, { layout: 'loop' }))).message).toContain('loop -> loop');
  });

  test('its options', async () => {
    const layout = await layoutOf(
      'layout.layoutpath = layouts/scripts\nlayout.layout = own\nlayout.contentKey = body\nlayout.viewSuffix = html',
    );
    expect(await layout.render('page')).toBe('{<p>}');
  });
});
