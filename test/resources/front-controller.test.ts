import { describe, expect, test } from 'vitest';
import { faultsOf, rejection, withResources } from '../project.js';

const controller = (body: string) =>
  `import { Controller } from 'bootwright';\nexport default class extends Controller {\n${body}\n}`;
const inApplication = (files: object) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [`application/${name}`, text]));

const FILES = {
  'controllers/IndexController.ts': controller('indexAction() { return "home"; }'),
  'controllers/BlogPostController.ts': controller(`
    init() { this.note('init'); }
    preDispatch() { this.note('pre'); if (this.getParam('deny')) this.forward('index', 'index'); }
    postDispatch() { this.note('post'); }
    note(what) { this.getParam('notes')?.push(what); }
    listAllAction() { this.note('action'); this.view.assign({ id: this.getParam('id', 'none') }); return 7; }
    quietAction = () => { this.setNoRender(); this.layout.disableLayout(); return this.getParam('site'); };
    twiceAction() { for (const id of [1, 2]) { this.view.assign({ id }); this.render('list-all'); } this.render('index/index', 'side'); }
    stackAction() { this.actionStack({ action: 'list-all', params: { id: 's' } }, 'side'); this.forward('list-all'); }
    zendAction() { this.view.id = 'member'; this.render('list-all'); this.actionStack('index', 'index', null); }
    pingAction() { this.forward('pong'); }
    pongAction() { this.forward({ action: 'ping' }); }
    failAction() { this.render('list-all'); throw new Error('boom'); }
    segmentAction() { this.render('list-all', 'default'); this.render('index/index', null); this.actionStack({ controller: 'index' }, 'default'); }
    bareAction() { this.render('bare', null, true); }
    variableAction() { this.view.layout = 'x'; this.layout.setLayout('other'); this.render('index/index', 'side'); return this.view.getVars().layout; }
    paramsAction() { this.setNoRender(); return ['page', 'zero', 'none'].flatMap((name) => [this.getParam(name, 1), this.getParam(name)]); }
    embedAction() { this.view.assign({ id: 'outer' }); }
    selfAction() {}
    helpAction() { this.setNoRender(); return [this.helper('param', 'id'), this.helper('tally'), this.helper('Tally')]; }
    async pageAction() { const n = this.getParam('id'); this.view.headTitle(n); if (n % 2) this.layout.setLayout('other'); await new Promise(setImmediate); this.forward('list-all'); }
    get secretAction() { return () => 'reached'; }
    _hiddenAction() {}`),
  'controllers/Admin/UserController.js': controller('indexAction() {}'),
  'controllers/OldController.php': '<?php',
  'controllers/helpers/Param.js': 'export default function (name) { return this.getParam(name); }',
  'more/Tally.js': 'export default class { n = 0; direct() { return ++this.n; } }',
  'views/scripts/index/index.eta': 'home',
  'views/scripts/bare.eta': 'bare',
  'views/scripts/admin/user/index.eta': 'users',
  'views/scripts/blog-post/list-all.eta': 'list <%= it.id %>;',
  'views/scripts/blog-post/embed.eta':
    "<%= await view.action('list-all', 'blog-post', null, { id: '<' }) %><%= view.action({}) %> <%= it.id %>",
  'views/scripts/blog-post/self.eta': "<%= await view.action('self', 'blog-post') %>",
  'layouts/scripts/layout.eta':
    '<%= view.headTitle().renderTitle() %>[<%= view.layout().content %>|<%= view.layout().side %>]',
  'layouts/scripts/other.eta': '<%= view.headTitle().renderTitle() %>{<%= view.layout().content %>}',
};
const ERRORS = {
  'controllers/ErrorController.ts': controller('errorAction() { this.view.assign(this.getParam("error_handler")); }'),
  'views/scripts/error/error.eta': '<%= it.type %> <%= it.request.action %>',
};

function setUp(lines = '', files = {}) {
  const made = withResources(
    `frontController.site = S\nfrontController.actionHelperPaths.My = more\nlayout =\n${lines}`,
    inApplication({ ...FILES, ...files }),
  );
  const app = made.app();
  const dispatch = async (request) => (await app.resource('frontController')).dispatch(request);
  return {
    ...made,
    app,
    dispatch,
    post: (action, params = {}) => dispatch({ controller: 'blog-post', action, params }),
  };
}

test('an action runs between its hooks, and its script is rendered inside the layout', async () => {
  const { post, dispatch } = setUp();
  const notes = [];
  expect(await post('list-all', { id: 3, notes })).toEqual({
    body: '[list 3;|]',
    segments: { content: 'list 3;' },
    result: 7,
    errors: [],
  });
  expect(notes).toEqual(['init', 'pre', 'action', 'post']);
  expect(await dispatch()).toMatchObject({ body: '[home|]', result: 'home' });
  expect((await dispatch({ controller: 'BlogPost', action: 'listAll' })).body).toBe('[list none;|]');
  expect((await dispatch({ controller: 'admin_user' })).body).toBe('[users|]');
});

test.each([
  ['quiet', {}, { body: '', result: 'S' }],
  ['twice', {}, { body: '[list 1;list 2;|home]' }],
  ['stack', { id: 1 }, { segments: { content: 'list 1;', side: 'list s;' }, result: 7 }],
  ['fail', { deny: true }, { body: '[home|]', result: 'home' }],
  ['zend', {}, { body: '[list member;home|]' }],
  ['segment', { id: 1 }, { body: '[list ;homehome|]', segments: { content: 'list ;homehome' } }],
  ['bare', {}, { body: '[bare|]' }],
  ['variable', {}, { body: '{}', segments: { side: 'home' }, result: 'x' }],
  ['params', { page: '', zero: 0 }, { result: [1, '', 0, 0, 1, undefined] }],
  ['embed', {}, { body: '[list &lt;;home outer|]' }],
  ['help', { id: 5 }, { result: [5, 1, 2] }],
])('the action %s', async (action, params, outcome) =>
  expect(await setUp().post(action, params)).toMatchObject(outcome),
);

test('noViewRenderer renders no script, and a layout that a method did not return is an error', async () => {
  expect((await setUp('frontController.noViewRenderer = 1').dispatch({})).body).toBe('[|]');
  expect((await setUp('frontController.params.noViewRenderer = 1').dispatch({})).body).toBe('[|]');
  expect((await setUp('frontController.params.noViewRenderer = "0"').dispatch({})).body).toBe('[home|]');
  const app = withResources('layout =', inApplication(FILES)).app('production', { overrides: { layout: undefined } });
  expect(await rejection(app.run())).toMatchObject({ code: 'invalid-plugin' });
});

test('1 000 overlapping dispatches each get their own title and layout', async () => {
  const { post } = setUp();
  const ids = Array.from({ length: 1000 }, (_, n) => n);
  const bodies = await Promise.all(ids.map(async (id) => (await post('page', { id })).body));
  expect(bodies).toEqual(ids.map((id) => (id % 2 ? `${id}{list ${id};}` : `${id}[list ${id};|]`)));
});

test('plugins run by stackIndex around the loop and each action; those that are PHP are skipped', async () => {
  const plugin = `export default class {
    constructor({ name = 'plain' }) { this.name = name; }
    dispatchLoopStartup({ params }) { params.notes.push(this.name); }
    preDispatch(request) { if (request.action === 'old-name') request.action = 'stack'; }
    postDispatch({ params, action }) { if (this.name === 'plain') params.notes.push(action); }
    dispatchLoopShutdown(_, dispatch) { dispatch.body += '.'; }
  }`;
  const lines = `frontController.plugins.a.class = Application_Plugin_Note
    frontController.plugins.a.stackIndex = 9
    frontController.plugins.a.options.name = last
    frontController.plugins.b = plugins/Note.js
    frontController.plugins.c = Zend_Controller_Plugin_PutHandler
    frontController.plugins.d = My_Acl
    frontController.plugins.e = off`;
  const { post, app } = setUp(lines, { 'plugins/Note.js': plugin, 'My/Acl.php': '' });
  const notes = [];
  expect((await post('old-name', { notes })).body).toBe('[list none;|list s;]..');
  expect(notes.filter((note) => !/^(?:init|pre|post|action)$/.test(note))).toEqual([
    'plain',
    'last',
    'stack',
    'list-all',
    'list-all',
  ]);
  expect((await app.validate()).map(({ line, severity, code }) => `${line} ${severity} ${code}`)).toEqual([
    '9 notice php-only',
    '10 warning php-only',
  ]);
});

test('a plugin or folder that is not there is a fault', async () => {
  expect(
    await faultsOf('frontController.plugins[] = Application_Plugin_Acl\nfrontController.controllerDirectory = none'),
  ).toEqual([expect.stringMatching(/^3 error missing-path/), expect.stringMatching(/^2 error class-not-found/)]);
});

test("Zend's switches for its dispatcher get a notice", async () => {
  expect(
    await faultsOf('frontController.dispatcher.class = My_Own\nfrontController.params.useDefaultControllerAlways = 1'),
  ).toEqual([expect.stringMatching(/^2 notice no-effect/), expect.stringMatching(/^3 notice no-effect/)]);
});

describe('failures', () => {
  test.each([
    [{ module: 'defualt' }, 'unknown-module', /searched \S*modules.*did you mean default\?/s],
    [{ controller: 'blog-psot' }, 'unknown-controller', /searched \S*controllers.*did you mean blog-post\?/s],
    [{ controller: 'old' }, 'unknown-controller', /OldController\.php is PHP/],
    [
      { controller: 'blog-post', action: 'list-al' },
      'unknown-action',
      /BlogPostController\.ts.*did you mean list-all\?/s,
    ],
    [
      { controller: 'blog-post', action: 'ping' },
      'endless-forward',
      /ping -> default\/blog-post\/pong -> default\/blog-post\/ping\n/,
    ],
    [{ controller: 'blog-post', action: 'self' }, 'endless-render', /blog-post\/self/],
    ...['note', 'init', 'constructor', 'secret', 'hidden'].map((action) => [
      { controller: 'blog-post', action },
      'unknown-action',
      /no action/,
    ]),
    ...[
      { module: '..' },
      { controller: '../Index' },
      { action: '_hidden' },
      { action: '__proto__' },
      { action: ['index'] },
    ].map((request) => [request, 'invalid-name', /cannot be the name/]),
  ])('%j is thrown without an ErrorController', async (request, code, message) => {
    expect(await rejection(setUp().dispatch(request))).toMatchObject({ code, message: expect.stringMatching(message) });
  });

  test('an ErrorController renders them, in place of what was rendered', async () => {
    const { post } = setUp('', ERRORS);
    expect(await post('fail')).toMatchObject({ body: '[other fail|]', errors: [{ message: 'boom' }] });
    expect(await post('none')).toMatchObject({ body: '[not-found none|]', errors: [{ code: 'unknown-action' }] });
    await expect(setUp('frontController.throwExceptions = 1', ERRORS).post('fail')).rejects.toThrow('boom');
    const broken = setUp('', { ...ERRORS, 'views/scripts/error/error.eta': '<%= a %>' });
    expect((await rejection(broken.post('fail'))).message).toMatch(/^boom\n.*failed too: .*error\.eta:1/);
  });
});

describe('modules', () => {
  const module = (name: string, config: string) => ({
    [`modules/${name}/configs/module.ini`]: config,
    [`modules/${name}/Bootstrap.js`]: `import { Bootstrap } from 'bootwright'; let starts = 0;
      export default class extends Bootstrap { _initStarts() { return ++starts; } }`,
    [`modules/${name}/models/Thing.js`]: `export default class { name = '${name}'; }`,
    [`modules/${name}/controllers/PostController.js`]: controller(`async listAction() {
      this.view.assign({ id: this.getParam('id'), thing: await this.getModel('thing'), starts: await this.resource('starts') });
      return this.resource('db');
    }`),
    [`modules/${name}/views/scripts/post/list.eta`]: '<%= it.thing.name %> <%= it.starts %> <%= it.id %>',
  });
  const MODULES = {
    ...module('blog', 'resources.db.params.dbname = blog.db\nresources.view.title = B\nresources.layout.layout = own'),
    ...module(
      'shop',
      'resources.frontController.defaultControllerName = post\nresources.frontController.defaultAction = list',
    ),
    'modules/blog/layouts/scripts/own.eta': '<%= view.headTitle() %><%= view.layout().content %>',
  };
  const LINES = 'modules.lazy = on\ndb.adapter = sqlite\ndb.params.dbname = ":memory:"';

  test('a dispatch starts its module once and no other, with its view, layout and database', async () => {
    const { app, dispatch } = setUp(LINES, MODULES);
    const outcomes = await Promise.all(
      [1, 2].map((id) => dispatch({ module: 'Blog', controller: 'post', action: 'list', params: { id } })),
    );
    expect(outcomes.map(({ body }) => body)).toEqual(['<title>B</title>blog 1 1', '<title>B</title>blog 1 2']);
    expect(outcomes[0].result).toBe(app.module('blog').getResource('db'));
    expect([app.hasResource('db'), app.module('shop').hasResource('starts')]).toEqual([false, false]);
    const shop = await dispatch({ module: 'shop' });
    expect([shop.body, shop.result === app.getResource('db')]).toEqual(['[shop 1 |]', true]);
  });

  test("a module's own view and layout begin as the application's Bootstrap left those", async () => {
    const { app, dispatch } = setUp(`${LINES}\nview.title = T\ntranslate =`, {
      ...module('shop', 'resources.locale.default = fr\nresources.view.titleSeparator = "+"'),
    });
    (await app.resource('view')).assign({ id: 0, own: 1 }).headTitle('U');
    (await app.resource('layout')).setLayout('other');
    expect((await dispatch({ module: 'shop', controller: 'post', action: 'list' })).body).toBe('T+U{shop 1 }');
    expect(app.module('shop').getResource('view').getVars()).toEqual({ id: 0, own: 1 });
    expect(app.module('shop').getResource('view')).not.toBe(app.getResource('view'));
    expect((await dispatch({})).body).toBe('TU{home}');
  });

  test("an action sees the name of its module's layout", async () => {
    const { dispatch } = setUp(LINES, {
      ...MODULES,
      'modules/blog/controllers/IndexController.js': controller('indexAction() { return this.layout.getLayout(); }'),
    });
    expect((await dispatch({ module: 'blog' })).result).toBe('own');
  });

  test('run and the dispatch command', async () => {
    const { app, cli } = setUp(LINES, { ...MODULES, ...ERRORS });
    expect(await app.run({ action: 'index' })).toMatchObject({ body: '[home|]' });
    expect(await cli('dispatch', 'shop/post/list', 'id=3')).toEqual({ code: 0, stdout: '[shop 1 3|]\n', stderr: '' });
    expect(await cli('dispatch', 'blog-post/fail')).toEqual({
      code: 1,
      stdout: '[other fail|]\n',
      stderr: expect.stringMatching(/^error: boom\n {2}--> application.controllers.BlogPostController.ts:\d+\n$/),
    });
  });
});
