import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { faultsOf, rejection, withResources } from '../project.js';

const S = 'application/views/scripts';
const L = 'application/layouts/scripts';
const FILES = {
  [`${S}/row.eta`]: '(<%= it.n %>)',
  [`${S}/slow.eta`]: '<% await new Promise((done) => setImmediate(done)); view.headTitle(it.n) %>[<%= it.n %>]',
  [`${S}/sets.eta`]: '<%= view.n %><% view.n = "inner"; it.m = "inner" %>',
  [`${S}/count.eta`]: '<%= it.partialCounter %>/<%= it.partialTotalCount %> ',
  [`${S}/model.eta`]: '<%= it.model.n %>',
  [`${S}/outer.eta`]: '<%= view.partial("slow", it) %>',
  [`${S}/self.eta`]: '<% await 0 %><%= view.placeholder("p") %>',
  [`${S}/late-capture.eta`]:
    '<% const s = view.headScript(); s.captureStart() %><%= await it.n %><% await 0 %><% s.captureEnd() %>',
  [`${L}/layout.eta`]: '<%= view.layout().content %>',
};

const layoutOf = (files: object, lines = 'layout =') =>
  withResources(lines, { ...FILES, ...files })
    .app()
    .resource('layout');
const render = async (text: string, vars = {}, lines?: string) =>
  (await layoutOf({ [`${S}/a.eta`]: text }, lines)).render('a', vars);

describe('variables', () => {
  test('they are members of the view, however they were set', async () => {
    const view = (await layoutOf({})).getView();
    view
      .assign({ n: 1 })
      .assign('m', 2)
      .assign(new Map([['k', 3]]))
      .assign(JSON.parse('{ "__proto__": 4 }'));
    view.o = 5;
    delete view.m;
    expect([view.n, view.m, view.k, 'o' in view, 'm' in view, view.fork().o]).toEqual([
      1,
      undefined,
      3,
      true,
      false,
      5,
    ]);
    expect(Object.keys(view)).toEqual(['n', 'k', '__proto__', 'o']);
    expect(view.fork().clearVars().getVars()).toEqual({});
    expect(await view.render('row')).toBe('(1)');
    expect(await view.render('row', new Map([['n', 2]]))).toBe('(2)');
  });

  test('what a script sets reaches itself and the layout, and no other render', async () => {
    const show = '<%= [it.a, view.b, this.c, it.d] %>';
    const layout = await layoutOf({
      [`${S}/a.eta`]: `${show}|<% view.a = 1; it.b = 2; await 0; view.assign({ c: 3 }); this.d = 4 %>${show}`,
      [`${L}/layout.eta`]: `<%= view.layout().content %>|${show}`,
    });
    for (const _ of [1, 2]) expect(await layout.render('a')).toBe(',,,|1,2,3,4|1,2,3,4');
  });

  test('a nested render shares them, and a partial has its own', async () => {
    const model = { n: 'given' };
    const text =
      "<%= view.partial('sets', it.model) %> <%= it.n %> <%~ await view.render('sets') %> <%= [it.n, it.m] %>";
    expect(await render(text, { n: 'outer', model })).toBe('given outer outer inner,inner');
    expect(model).toEqual({ n: 'given' });
  });

  test('one may have the name of any helper or method', async () => {
    const names = ['layout', 'action', 'partial', 'render', 'fork', 'raw', 'getVars', 'assign', 'json', 'constructor'];
    const { app } = withResources('layout =\nfrontController =', {
      ...FILES,
      'application/controllers/IndexController.mjs': `import { Controller } from 'bootwright';
        export default class extends Controller {
          indexAction() { for (const name of ${JSON.stringify(names)}) this.view[name] = '<' + name; this.view.html = { a: 1 }; }
        }`,
      [`${S}/index/index.eta`]:
        "<%= it.layout %> <%= view.action %> <%= view.html.a %> <%= view.partial('row', { n: view.partial }) %> <%= view.json([view.raw]) %>",
    });
    const { body } = await app().run({});
    expect(body).toBe('&lt;layout &lt;action 1 (&lt;partial) ["\\u003craw"]');
  });

  test('strictVars covers the members of the view', async () => {
    const error = await rejection(render('<%= view.nmae %>', { name: 1 }, 'layout =\nview.strictVars = on'));
    expect(error.message).toMatch(/a\.eta:1: the variable nmae is not set.*did you mean name\?/s);
  });
});

describe('layout', () => {
  test('takes variables in each way, from the bootstrap and from a script', async () => {
    const layout = await layoutOf({
      [`${S}/a.eta`]: "<%= view.layout().a %><% view.layout().assign('title', 'x').assign({ b: 'own' }).reset = '<' %>",
      [`${L}/layout.eta`]: "<%= ['content', 'title', 'a', 'b', 'reset'].map((name) => view.layout()[name]).join() %>",
    });
    layout.assign('a', 'A').b = 'B';
    expect([await layout.render('a'), layout.b, layout.title]).toEqual(['A,x,A,own,&lt;', 'B', undefined]);
  });

  test('a script can ask which one is used, and name it as in Zend', async () => {
    const ask = '<%= [view.layout().getLayout(), view.layout().isEnabled()] %> ';
    const layout = await layoutOf({
      [`${S}/a.eta`]: `${ask}<% it.choose(view.layout()) %>`,
      [`${L}/two-columns.eta`]: `<%= view.layout().content %>${ask}`,
    });
    const choosing = (choose: unknown) => layout.render('a', { choose });
    expect(await choosing((own) => own.setLayout('twoColumns'))).toBe('layout,true twoColumns,true ');
    expect(await choosing((own) => own.disableLayout().setLayout('twoColumns', false))).toBe('layout,true ');
  });

  test('it waits for an async partial that went into a placeholder', async () => {
    const layout = await layoutOf({
      [`${S}/a.eta`]: "<% view.placeholder('p').set(view.partial('slow', { n: 1 })) %>",
      [`${L}/layout.eta`]: "<%= view.headTitle() %><%= view.placeholder('p') %>",
    });
    expect(await layout.render('a', {}, { module: 'default' })).toBe('<title>1</title>[1]');
  });

  test.each([
    ['layout.viewScriptPath = skin/scripts', '<%= "skin" %>'],
    ['layout.viewBasePath = skin', '<%= view.skin() %>'],
  ])('%s', async (lines, script) => {
    const files = {
      'application/skin/scripts/layout.eta': script,
      'application/skin/helpers/skin.mjs': 'export default () => "skin";',
    };
    expect(await (await layoutOf(files, lines)).render('row')).toBe('skin');
    expect(await faultsOf(lines, files)).toEqual([]);
  });
});

class Row {
  readonly #n = 'row';
  toArray() {
    return { n: this.#n };
  }
}
async function* stream() {
  yield* [{ n: 1 }, { n: 2 }];
}

test.each([
  ["<%= view.partialLoop('row', new Map([['a', { n: 1 }], ['b', new Map([['n', 2]])]])) %>", '(1)(2)'],
  [
    "<%= view.partialLoop('row', it.stream()) %><%= view.partialLoop('row', Promise.resolve([{ n: 3 }])) %>",
    '(1)(2)(3)',
  ],
  [
    "<%= view.partialLoop('row', { toArray: () => [new it.Row()] }) %><%= view.partial('row', new it.Row()) %>",
    '(row)(row)',
  ],
  [
    "<%= view.partial('row', null, new Map([['n', 1]])) %><%= view.partial('row', Promise.resolve({ n: 2 })) %>",
    '(1)(2)',
  ],
  ["<%= view.partialLoop('count', new Set('ab')) %><%= view.partialLoop('row', null) %>", '1/2 2/2 '],
  ["<% view.partialLoop().setObjectKey('model') %><%= view.partialLoop('model', [{ n: 1 }]) %>", '1'],
  [
    "<%= view.headLink().appendStylesheet('a.css', ['screen', 'print'], false, { id: 'a' }).appendStylesheet('b.css', null, { id: 'b' }) %>",
    '<link rel="stylesheet" href="a.css" media="screen,print" id="a">\n<link rel="stylesheet" href="b.css" id="b">',
  ],
  [
    "<%= view.headLink().appendStylesheet('a.css', 'all', 'lt IE 9').prependAlternate('f', 't', 'F', { hreflang: 'de' }) %>",
    '<link rel="alternate" href="f" type="t" title="F" hreflang="de">\n<!--[if lt IE 9]><link rel="stylesheet" href="a.css" media="all"><![endif]-->',
  ],
  [
    "<% view.headLink().appendStylesheet({ href: 'a', media: 'tv' }) %><%= view.headLink({ rel: 'stylesheet', href: 'a', extras: { media: 'print' } }) %>",
    '<link rel="stylesheet" href="a" media="tv">\n<link rel="stylesheet" href="a" media="print">',
  ],
  [
    "<%= view.headScript(null, 'b').offsetSetFile(100, 'd').offsetSetScript(50, 'c').prependFile('a', null, { conditional: '!IE' }).setSeparator('').setIndent(1) %>",
    ' <!--[if !IE]><!--><script src="a"></script><!--<![endif]--> <script src="b"></script> <script>c</script> <script src="d"></script>',
  ],
  [
    "<%= view.headScript().captureStart('SET', 'module', { id: 'a', noescape: true }) %>x<%= view.headScript().captureEnd() %><%= view.headScript() %>",
    '<script type="module" id="a">x</script>',
  ],
  [
    "a<% view.headStyle().captureStart('APPEND', { media: 'print' }) %>x<% view.headStyle().captureEnd() %><%= view.headStyle() %>",
    'a<style media="print">x</style>',
  ],
  [
    "<% await Promise.all([1, 2].map((n) => view.partial('late-capture', { n }))) %><%= view.headScript() %>",
    '<script>1</script>\n<script>2</script>',
  ],
  ["<%= view.headMeta('c', 'n', null, { lang: 'de' }, null) %>", '<meta name="n" content="c" lang="de">'],
  [
    "<% view.headTitle('a').setDefaultAttachOrder('PREPEND') %><%= view.headTitle('b', null).toString(2).length %>",
    '19',
  ],
  ["<% view.headTitle('a').setDefaultAttachOrder('PREPEND') %><%= view.headTitle('b') %>", '<title>ba</title>'],
  [
    "<% const p = view.placeholder('p'); p.a = '<'; for (const n of [1, 2]) { p.captureStart('APPEND', 'b') %><i><%= n %><% p.captureEnd() } %><%= p.b %> <%= p %> <%= p.getKeys() %>",
    '<i>1<i>2 &lt;<i>1<i>2 a,b',
  ],
  [
    "<% const p = view.placeholder('p').exchangeArray({ a: [1, 2] }) %><%= p.a[1] %> <%= p.getValue().length %> <%= [...p.append(3)].length %>",
    '2 2 2',
  ],
  ["<% view.placeholder('p').rows = [Object.create(null)] %><%= view.placeholder('p').rows.length %>", '1'],
  ["<%= view.placeholder('p').set('a\\nb').setIndent(2) %>", '  a\n  b'],
  [
    "<%= [view.doctype().isHtml5(), view.doctype('XHTML1_RDFA').isXhtml(), view.doctype().getDoctype()] %>",
    'true,true,XHTML1_RDFA',
  ],
  [
    "<%= view.json([new Map([['a', new Set([1])]]), Promise.resolve(2), view.headTitle('t').renderTitle()]) %>",
    '[{"a":[1]},2,"t"]',
  ],
  ['a<% if (true) return %>b', 'a'],
  ['<?xml version="1.0"?>', '<?xml version="1.0"?>'],
])('%s', async (text, html) => expect(await render(text, { Row, stream })).toBe(html));

test.each([
  ['\n<?php echo $this->title ?>', /a\.eta:2: this is PHP/],
  ['<%= view.headTitle %>', /the function headTitle is printed/],
  ["<%= view.url({ a: 'b' }) %>", /view\.url is not a function/],
  ["<%= view.headMeta('content') %>", /content without a name/],
  ["<%= view.headScript('a.js') %>", /cannot be the kind of a script/],
  ["<%= view.headScript().appendFile('a.js', { defer: true }) %>", /the attribute type is given a map/],
  ['<%= view.headLink().appendStylesheet() %>', /lacks an argument/],
  ["<%= view.partialLoop('row', 5) %>", /cannot go through 5/],
  ["<%= view.partialLoop('row', new (class {})()) %>", /cannot go through/],
  ['<% view.layout().assign(5) %>', /assign\(\) was given a number/],
  [
    '<% view.headScript().captureStart(); view.headStyle().captureStart(); view.headScript().captureEnd() %>',
    /before that of a capture within it/,
  ],
  ["<%= encodeURIComponent(view.partial('outer')) %>", /before its async parts had finished/],
  ["<%= view.placeholder('p').set(view.partial('self')) %>", /prints the placeholder that it is itself a part of/],
])('%j throws', async (text, message) => expect((await rejection(render(text))).message).toMatch(message));

test('what the bootstrap has left unfinished is finished in a page, and so is a partial outside one', async () => {
  const view = (await layoutOf({ [`${S}/a.eta`]: '<%= view.headTitle() %>' })).getView();
  expect(String(await view.partial('outer', { n: 1 }))).toBe('[1]');
  view.headTitle(Promise.resolve('<'));
  expect(await view.render('a')).toBe('<title>&lt;</title>');
});

test('an action in a render that outlasts the shutdown starts nothing', async () => {
  const app = withResources('view =\nfrontController =', {
    [`${S}/a.eta`]: "<% await it.gate %><%= view.action('index', 'index') %>",
  }).app();
  const view = await app.resource('view');
  const error = await rejection(view.render('a', { gate: app.shutdown() }));
  expect([error.code, app.state]).toEqual(['aborted', 'stopped']);
});

test.each([
  ['view.escape = htmlentities', /^2 notice no-effect/],
  ['view.helperPathPrefix = My_Helper', /^2 notice no-effect/],
  ['view.filter = Minify', /^2 warning unsupported/],
  ['view.colour = red', /^2 warning unknown-option/],
  ['view.doctyp = HTML5', /^2 warning unknown-option: .*did you mean doctype/],
  ['layout.pluginClass = My_Layout', /^2 warning unsupported/],
  ['layout.viewScriptPath = none', /^2 warning missing-path/],
  ['locale.force = true', /^2 notice no-effect/],
])('%s is reported', async (lines, fault) => expect(await faultsOf(lines)).toEqual([expect.stringMatching(fault)]));

describe('what a script does not wait for', () => {
  test.each([
    ["<%~ [1, 2].map((n) => view.partial('slow', { n })).join('') %>", '[1][2]'],
    ["<%~ `${view.render('row', { n: '<' })}` + view.partialLoop('slow', [{ n: 2 }]) %>", '(&lt;)[2]'],
    ["<%= [view.partial('slow', { n: '<' })].join() %>", '[&amp;lt;]'],
    ["<% try { await view.render('nope') } catch { %>caught<% } %>", 'caught'],
    ["<% view.render('nope').catch(() => {}); view.render('row') %>a", 'a'],
    ['<% [1, 2].forEach(async (n) => { %><%= n %><% await 0 }) %>', '12'],
    ['<% await Promise.all([1, 2].map(async (n) => { await 0 %><%= n %><% })) %>', '12'],
    ["<% view.layout().content = 'C' %>", 'C'],
  ])('%s gives %s', async (script, html) => expect(await render(script)).toBe(html));

  test.each([
    ["<% view.render('nope') %>a", /nope/],
    ["<% view.partial('outer', Promise.reject(new Error('no model'))) %>a", /no model/],
    ["<% view.action('nope', 'nope') %>a", /nope/],
    ['\n<% [1].forEach(async (n) => { await f(")") %>[<%= n %>]<% }) %>', /a\.eta:2: this loop does not wait/],
    ['<% [1].map(async (n) => { %><%= await n %><% }) %>', /this loop does not wait/],
    ['<%= view.layout.content %>', /layout is a helper, and has no content/],
    ['<%= this.placeholder.side %>', /write placeholder\(\)\.side/],
  ])('%s fails the render', async (script, message) =>
    expect((await rejection(render(script))).message).toMatch(message),
  );

  test('any other write after its end is a warning', async () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const later = [];
    expect(await render('<% it.later.push(() => { %>b<%= 1 %><% }) %>a', { later })).toBe('a');
    later[0]();
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/a\.eta writes after it has ended/), expect.anything()]]);
  });
});
