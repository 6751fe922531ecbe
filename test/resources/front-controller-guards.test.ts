import { renameSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { INI, project } from '../project.js';

const controller = (body: string) =>
  `import { Controller } from 'bootwright';\nexport default class extends Controller {\n${body}\n}`;
const bootstrap = (body: string) =>
  `import { Bootstrap } from 'bootwright';\nexport default class extends Bootstrap {\n${body}\n}`;

/** Each action notes in the param `ran` that it did. */
const BASE = `import { Controller } from 'bootwright';
export default class extends Controller {
  init() { this.setNoRender(); }
  note() { const { module, controller, action } = this.getRequest(); this.getParam('ran')?.push([module, controller, action].join('/')); }
  inheritedSecretAction() { this.note(); }
}`;
const secrets = (up: string) => `import Base from '${up}Base.js';
export default class extends Base {
  constructor(...args) { super(...args); this.getParam('made')?.push(1); }
  listAllAction() { this.note(); return ['site', 'tone', 'late'].map((name) => this.getParam(name)); }
  fieldSecretAction = () => { this.note(); };
}`;
const GUARD = `export default class {
  preDispatch({ module, controller, action, params }) {
    params.seen?.push([module, controller, action].join('/'));
    if (/^(?:top-secret|admin_top-secret)$/.test(controller) && !params.user) throw new Error('denied');
  }
}`;
const REGISTER = `async _initGuard() {
  if (!this.getOption('guarded')) return;
  const front = await this.resource('frontController');
  await globalThis.beforeRegistering?.();
  front.registerPlugin(new (await this.getScope().getLoader().load('Application_Plugin_Guard'))());
}`;
const MODULE = 'modules/user-admin';
const MODULE_INI = `${MODULE}/configs/module.ini`;
const FILES = {
  'Base.js': BASE,
  'Bootstrap.js': bootstrap(REGISTER),
  'plugins/Guard.js': GUARD,
  'plugins/Reroute.js': `const at = (hook) => (request, dispatch) => {
    const { via, to } = request.params;
    if (request.controller !== 'index') return;
    if (via === hook) Object.assign(request, to);
    if (via === 'forward in ' + hook) dispatch.forward(to);
  };
  export default Object.fromEntries(['routeStartup', 'routeShutdown', 'dispatchLoopStartup', 'preDispatch', 'postDispatch'].map((hook) => [hook, at(hook)]));`,
  'controllers/IndexController.js': controller(`
    init() { this.setNoRender(); this.go('init'); }
    go(at) { if (this.getParam('via') === at) this.forward(this.getParam('to')); }
    async indexAction() {
      await this.getParam('wait')?.();
      this.go('action');
      if (this.getParam('via') === 'stack') this.actionStack(this.getParam('to'), 'side');
      if (this.getParam('via') === 'view') return String(await this.view.action(this.getParam('to')));
      if (this.getParam('via') === 'error') throw new Error('failed');
    }`),
  'controllers/TopSecretController.js': secrets('../'),
  [`${MODULE}/Bootstrap.js`]: bootstrap(REGISTER),
  [`${MODULE}/controllers/TopSecretController.js`]: secrets('../../../'),
  [`${MODULE}/controllers/Admin/TopSecretController.js`]: secrets('../../../../'),
  'modules/blog/controllers/TopSecretController.js': secrets('../../../'),
};
const ERRORS = {
  'controllers/ErrorController.js': controller(`
    init() { this.setNoRender(); }
    errorAction() { this.forward(this.getParam('error').message === 'failed' ? this.getParam('to') : 'sorry'); }
    sorryAction() { return 'sorry'; }`),
};

const FRONT = 'resources.frontController';
const GUARDED = `${FRONT}.plugins.guard = Application_Plugin_Guard`;
const LAZY = 'resources.modules.lazy = true';
const SECRET = { module: 'user-admin', controller: 'top-secret', action: 'list-all' };
const LISTED = `${FRONT}.plugins[] = Application_Plugin_Guard`;
const OTHER = `${FRONT}.plugins[] = plugins/Reroute.js`;
const SECOND_INI = `${MODULE}/configs/application.ini`;
const BACK = `${FRONT}.controllerDirectory.back = back/controllers`;
const BACK_FILES = { 'back/controllers/TopSecretController.js': secrets('../../') };
const SHARED_FRONT = "_initFrontController() { return this.getApplication().resource('frontController'); }";
const configOf = (lines: string) => `bootstrap.path = Bootstrap.js\n${FRONT} =\nresources.modules =\n${lines}\n`;

function setUp(lines = '', files: Record<string, string> = {}) {
  const made = project({
    [INI]: configOf(lines),
    ...Object.fromEntries(Object.entries({ ...FILES, ...files }).map(([name, text]) => [`application/${name}`, text])),
  });
  const app = made.app();
  /** What the guard saw, which actions ran, and how it ended. */
  const attempt = async (request: object, params = {}, run = (given: object) => app.run(given)) => {
    const [seen, ran] = [[], []];
    const end = await run({ ...request, params: { seen, ran, ...params } }).then(
      ({ result }) => result,
      (error) => (error.code ? error.code : error.message),
    );
    return { seen, ran, end };
  };
  return { ...made, app, attempt, open: made.app, configure: (next: string) => made.write(INI, configOf(next)) };
}

function spyOnWarnings() {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  return warn;
}
const faults = (found) => found.map(({ severity, code }) => `${severity} ${code}`);

describe('one spelling', () => {
  test.each([
    [{ controller: 'TopSecret', action: 'LISTALL' }, 'default/top-secret/list-all'],
    [{ module: 'DEFAULT', controller: 'to-psecret', action: 'fieldsecret' }, 'default/top-secret/field-secret'],
    [{ ...SECRET, module: 'UserAdmin', controller: 'ADMIN_topsecret' }, 'user-admin/admin_top-secret/list-all'],
    [{ ...SECRET, action: 'inheritedsecret' }, 'user-admin/top-secret/inherited-secret'],
  ])('%j is seen as %s, before its controller is constructed', async (request, path) => {
    const { attempt } = setUp(GUARDED);
    const made = [];
    expect(await attempt(request, { made })).toEqual({ seen: [path], ran: [], end: 'denied' });
    expect(made).toEqual([]);
    expect(await attempt(request, { user: 1 })).toMatchObject({ seen: [path], ran: [path] });
  });

  test('an action whose name only its instance knows is shown again under that name', async () => {
    const { attempt } = setUp(GUARDED, {
      'controllers/MadeController.js': controller(
        `['show' + 'All' + 'Action'] = () => { this.setNoRender(); return 1; };`,
      ),
    });
    const request = { controller: 'made', action: 'showall' };
    expect(await attempt(request)).toMatchObject({ seen: ['default/made/showall', 'default/made/show-all'], end: 1 });
    expect((await attempt(request)).seen).toEqual(['default/made/show-all']);
  });

  test.each([
    [`${FRONT}.controllerDirectory.back = ${MODULE}/controllers`, { module: 'back' }, 'user-admin/top-secret'],
    [`${FRONT}.controllerDirectory = ${MODULE}/controllers`, {}, 'user-admin/top-secret'],
    [`${FRONT}.controllerDirectory.x = ${MODULE}/controllers/Admin`, { module: 'x' }, 'user-admin/admin_top-secret'],
    [`${FRONT}.controllerDirectory.other = controllers`, { module: 'other' }, 'default/top-secret'],
    [`${FRONT}.defaultModule = Site`, { module: 'default' }, 'site/top-secret'],
    [`${FRONT}.defaultModule = USER-ADMIN`, {}, 'user-admin/top-secret'],
  ])('a controller has one module under %s', async (line, request, path) => {
    const { attempt } = setUp(`${GUARDED}\n${line}`);
    expect((await attempt({ ...SECRET, module: undefined, ...request })).seen).toEqual([`${path}/list-all`]);
  });

  test('no param stands in for a name', async () => {
    const { app } = setUp();
    const front = await app.resource('frontController');
    const seen = [];
    front.registerPlugin({
      preDispatch: (_, dispatch) => seen.push(...Object.keys(SECRET).map((name) => dispatch.getParam(name))),
    });
    await front.dispatch({ ...SECRET, params: { module: 'blog', controller: 'index', action: 'index' } });
    expect(seen).toEqual(Object.values(SECRET));
  });

  test('a plugin may send on a request that leads nowhere, and does not see its own change', async () => {
    const { app, attempt } = setUp(GUARDED);
    (await app.resource('frontController')).registerPlugin({
      preDispatch: (request) => Object.assign(request, { module: 'blog', action: `${request.action}All` }),
    });
    expect(await attempt({ module: 'Gone', controller: 'top-secret', action: 'list' }, { user: 1 })).toMatchObject({
      seen: ['Gone/top-secret/list', 'blog/top-secret/list-all'],
      ran: ['blog/top-secret/list-all'],
    });
  });

  test('plugins that never agree run no action', async () => {
    const { app, attempt } = setUp();
    for (const action of ['list-all', 'field-secret'])
      (await app.resource('frontController')).registerPlugin({
        preDispatch: (request) => Object.assign(request, { action }),
      });
    expect(await attempt(SECRET)).toMatchObject({ ran: [], end: 'endless-forward' });
  });
});

describe("a module's settings", () => {
  const REGISTERED = 'user-admin.guarded = 1';
  test.each([
    ['its file', '', GUARDED],
    ["the application's keys", `user-admin.${GUARDED}`, ''],
    ['its Zend name', `UserAdmin.${GUARDED}`, ''],
    ['its Bootstrap, with an option of its own', REGISTERED, `${FRONT}.params.a = 1`],
    ['its Bootstrap, with a view of its own', REGISTERED, 'resources.view.title = T'],
  ])('a guard from %s runs for that module alone, from the first dispatch on', async (_, lines, own) => {
    for (const lazy of ['', LAZY]) {
      const { attempt } = setUp(`${lines}\n${lazy}`, { [MODULE_INI]: own });
      const first = await Promise.all([attempt(SECRET), attempt(SECRET)]);
      expect(first).toEqual(Array(2).fill({ seen: ['user-admin/top-secret/list-all'], ran: [], end: 'denied' }));
      expect(await attempt({ ...SECRET, module: 'blog' })).toMatchObject({ seen: [], ran: [expect.any(String)] });
    }
  });

  test('a guard on the shared front controller runs for every module, once its module has started', async () => {
    const { attempt } = setUp(`${REGISTERED}\n${LAZY}`);
    for (const module of ['user-admin', 'blog', 'default'])
      expect((await attempt({ ...SECRET, module })).end).toBe('denied');
  });

  test('a guard on the plugin that a method has replaced, and does not return', async () => {
    const { attempt } = setUp('', {
      [MODULE_INI]: `${FRONT}.a = 1`,
      [`${MODULE}/Bootstrap.js`]: bootstrap(`async _initFrontController() {
        (await (await this.getPluginResource('frontController')).init()).registerPlugin({ routeStartup() { throw new Error('no'); } });
      }`),
    });
    expect(await attempt(SECRET)).toMatchObject({ ran: [], end: 'no' });
  });

  test("a module cannot take the application's guard away, also on its own front controller", async () => {
    const own = `${FRONT}.plugins.guard = off\n${FRONT}.controllerDirectory = controllers\n${FRONT}.defaultModule = x`;
    const { app, attempt } = setUp(GUARDED, { [MODULE_INI]: own });
    const front = await app.module('user-admin').resource('frontController');
    for (const module of ['user-admin', 'default'])
      expect((await attempt({ ...SECRET, module }, {}, (request) => front.dispatch(request))).end).toBe('denied');
    expect((await app.validate()).map(({ line, severity, code }) => `${line} ${severity} ${code}`).sort()).toEqual([
      '1 warning no-effect',
      '2 warning no-effect',
      '3 notice no-effect',
    ]);
  });

  test('an inherited plugin runs once; params, defaults and folders are those of the module', async () => {
    const { app, attempt } = setUp(`${GUARDED}\n${FRONT}.site = S\n${FRONT}.tone = low\n${FRONT}.late = 0\n${LAZY}`, {
      [MODULE_INI]: `${FRONT}.params.tone = high\n${FRONT}.controllerDirectory = MODULE_PATH "/more"`,
      [`${MODULE}/more/OwnController.js`]: secrets('../../../'),
      [`${MODULE}/Bootstrap.js`]: bootstrap(`_initDefaults() {
        this.registerPluginResource('frontController', { defaultControllerName: 'Own', defaultAction: 'listAll' });
      }`),
    });
    (await app.resource('frontController')).setParam('late', 'set');
    const path = 'user-admin/own/list-all';
    expect(await attempt({ module: 'user-admin' })).toEqual({ seen: [path], ran: [path], end: ['S', 'high', 'set'] });
    expect((await attempt({ ...SECRET, module: 'blog' }, { user: 1 })).end).toEqual(['S', 'low', 'set']);
  });

  test('a forward into a module runs the startup hooks that its plugins have missed, once', async () => {
    const hooks = 'routeStartup routeShutdown dispatchLoopStartup preDispatch postDispatch dispatchLoopShutdown';
    const note = (name: string) =>
      `${FRONT}.plugins.${name}.class = plugins/Note.js\n${FRONT}.plugins.${name}.options = ${name}`;
    const { app } = setUp(`${note('app')}\n${LAZY}`, {
      [MODULE_INI]: `${note('own')}\n${FRONT}.plugins.own.stackIndex = -1`,
      'plugins/Note.js': `export default class { constructor(name) {
        for (const hook of '${hooks}'.split(' ')) this[hook] = ({ params, action }) => params.calls.push([name, hook, action].join(' '));
      } }`,
    });
    const calls = [];
    await app.run({ params: { calls, via: 'action', to: SECRET } });
    const names = hooks.split(' ');
    expect(calls).toEqual([
      ...names.slice(0, 5).map((hook) => `app ${hook} index`),
      ...names.slice(0, 3).map((hook) => `own ${hook} list-all`),
      ...names.slice(3).flatMap((hook) => [`own ${hook} list-all`, `app ${hook} list-all`]),
    ]);
  });

  test('a module that is copied in while the application runs has its guard', async () => {
    const { attempt, write } = setUp();
    await attempt(SECRET);
    write('application/modules/new/controllers/TopSecretController.js', secrets('../../../'));
    write('application/modules/new/configs/module.ini', GUARDED);
    expect((await attempt({ ...SECRET, module: 'new' })).end).toBe('denied');
  });

  test('view.action runs no plugin', async () => {
    const { attempt } = setUp(LAZY, { [MODULE_INI]: GUARDED });
    const params = { seen: [], ran: [] };
    await attempt({}, { via: 'view', to: { ...SECRET, params } });
    expect(params).toEqual({ seen: [], ran: ['user-admin/top-secret/list-all'] });
  });

  test('the dispatch command', async () => {
    const { cli } = setUp(LAZY, { [MODULE_INI]: GUARDED });
    expect(await cli('dispatch', 'User-Admin/TopSecret/listall')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('denied'),
    });
  });
});

describe('wherever a guard is written, it runs', () => {
  test.each([
    ['back', `${BACK}\nback.${GUARDED}`, {}],
    ['back', BACK, { 'back/configs/module.ini': GUARDED }],
    ['back', `${BACK}\nback.guarded = 1\nback.${FRONT}.a = 1\n${LAZY}`, { 'back/Bootstrap.js': bootstrap(REGISTER) }],
    ['default', `default.${GUARDED}`, {}],
    ['default', `Default.resources.frontcontroller.PLUGINS.a.class = Application_Plugin_Guard`, {}],
    ['site', `${FRONT}.defaultModule = site\ndefault.${LISTED}`, {}],
    ['user-admin', `user-admin.${LISTED}`, { [MODULE_INI]: OTHER }],
    ['user-admin', `user-admin.${GUARDED}`, { [MODULE_INI]: `${FRONT} = off` }],
    ['user-admin', `UserAdmin.${LISTED}\nuser-admin.${OTHER}`, {}],
    ['user-admin', `user-admin.${GUARDED}`, { [`${MODULE}/Bootstrap.js`]: bootstrap(SHARED_FRONT) }],
    ['user-admin', '', { [MODULE_INI]: GUARDED, [`${MODULE}/Bootstrap.js`]: bootstrap('_initFrontController() {}') }],
  ])('for %s alone, and once: %s %j', async (module, lines, files) => {
    const { app, attempt } = setUp(lines, { ...BACK_FILES, ...files });
    expect(await attempt({ ...SECRET, module })).toMatchObject({ ran: [], end: 'denied' });
    expect((await attempt({ ...SECRET, module }, { user: 1 })).seen).toEqual([`${module}/top-secret/list-all`]);
    expect((await attempt({ ...SECRET, module: 'blog' })).seen).toEqual([]);
    expect(await app.validate()).toEqual([]);
  });

  test.each([
    [{ [MODULE_INI]: 'a = 1', [SECOND_INI]: `${GUARDED}\nb = 1` }],
    [{ [MODULE_INI]: `user-admin.${GUARDED}\nuser-admin.b = 1` }],
  ])('among keys that are otherwise not read, with a warning: %j', async (files) => {
    const { app, attempt } = setUp('', files);
    expect((await attempt(SECRET)).end).toBe('denied');
    expect(app.module('user-admin').hasOption('b')).toBe(false);
    expect(await app.validate()).toMatchObject([{ severity: 'warning', code: 'no-effect', line: 1 }]);
  });

  test('the keys of default give params and defaults too, and follow a reload', async () => {
    const { app, attempt, configure } = setUp(
      `default.${FRONT}.params.tone = T\ndefault.${FRONT}.defaultaction = list-all`,
    );
    expect((await attempt({ controller: 'top-secret' })).end).toEqual([undefined, 'T', undefined]);
    configure(`default.${GUARDED}`);
    await app.reload();
    expect((await attempt({ ...SECRET, module: 'default' })).end).toBe('denied');
  });

  test.each(['init', 'preDispatch'])('a request that a controller changes in %s is sent on', async (hook) => {
    const { attempt } = setUp(GUARDED, {
      'controllers/OpenController.js': controller(`
        ${hook}() { Object.assign(this.getRequest(), this.getParam('to')); }
        indexAction() { this.setNoRender(); return 'index'; }
        loginAction() { this.setNoRender(); return 'login'; }`),
    });
    expect((await attempt({ controller: 'open' }, { to: { action: 'Login' } })).end).toBe('login');
    expect(await attempt({ controller: 'open' }, { to: SECRET })).toMatchObject({ ran: [], end: 'denied' });
  });
});

describe('a dispatch before a Bootstrap has run', () => {
  const DENY = "registerPlugin({ preDispatch() { throw new Error('denied'); } })";
  const bare = (app) => async (request) => (await app.resource('frontController')).dispatch(request);

  test.each([
    [`async _initAcl() { (await this.resource('frontController')).${DENY}; }`],
    [`async _initAcl() { await this.guard(); } async guard() { (await this.resource('frontController')).${DENY}; }`],
    [
      `_initRules() { return 1; } _initAcl() { this.getResource('rules'); this.getResource('frontController').${DENY}; }`,
    ],
    [`async _initAcl() { (await import('./install.js')).default(await this.resource('frontController')); }`],
    [`async _initAcl() { (await this.resource('frontController'))['register' + 'Plugin'](globalThis.deny); }`],
  ])('runs every method first, and no plugin that they do not ask for: %s', async (methods) => {
    vi.stubGlobal('deny', { preDispatch: () => Promise.reject(new Error('denied')) });
    onTestFinished(() => void vi.unstubAllGlobals());
    const { open, attempt } = setUp(`${LAZY}\nresources.locale =`, {
      'Bootstrap.js': bootstrap(`${methods} _initLast() { return 1; }`),
      'install.js': `export default (front) => front.${DENY};`,
    });
    for (const entry of [bare, (app) => (request) => app.module('blog').run(request)]) {
      const app = open();
      const ends = await Promise.all([1, 2].map(() => attempt({ ...SECRET, module: 'blog' }, {}, entry(app))));
      expect(ends.map(({ end }) => end)).toEqual(['denied', 'denied']);
      expect([app.hasResource('last'), app.hasResource('locale')]).toEqual([true, false]);
    }
  });

  const GUARDS_ALL = `async _initAcl() { (await this.getApplication().resource('frontController')).${DENY}; }`;

  test("runs a module's methods after the modules that it depends on, unless it is lazy", async () => {
    const { app, attempt, configure } = setUp(LAZY, {
      'modules/blog/configs/module.ini': 'dependsOn = user-admin',
      'modules/blog/Bootstrap.js': bootstrap(
        `_initFirst() { this.getApplication().module('user-admin').getResource('locale'); } ${GUARDS_ALL}`,
      ),
      [MODULE_INI]: 'resources.locale =',
    });
    expect([(await attempt({}, {}, bare(app))).end, app.hasResource('blog:acl')]).toEqual([undefined, false]);
    configure('');
    await app.reload();
    expect((await attempt({}, {}, bare(app))).end).toBe('denied');
  });

  test('a dispatch waits for the end of a method that has registered its first plugin', async () => {
    const { app, attempt } = setUp(LAZY, {
      'Bootstrap.js': bootstrap(`async _initAcl() {
        const front = (await this.resource('frontController')).registerPlugin({ postDispatch() {} });
        await globalThis.meanwhile();
        front.${DENY};
      }`),
    });
    const paused = new Promise<() => void>((reached) => vi.stubGlobal('meanwhile', () => new Promise<void>(reached)));
    onTestFinished(() => void vi.unstubAllGlobals());
    const first = attempt({}, {}, bare(app));
    const resume = await paused;
    const second = attempt({}, {}, bare(app));
    await new Promise((resolve) => setTimeout(resolve, 50));
    resume();
    expect([(await first).end, (await second).end]).toEqual(['denied', 'denied']);
  });

  test.each(['Bootstrap.js', 'modules/blog/Bootstrap.js'])(
    'a method in %s that fails fails the dispatch, and the next one tries again',
    async (file) => {
      const { app, attempt } = setUp('', {
        [file]: bootstrap(`tries = 0; _initRules() { if (++this.tries < 3) throw new Error('down'); } ${GUARDS_ALL}`),
      });
      const front = await app.resource('frontController');
      for (const _ of [1, 2]) await expect(front.dispatch()).rejects.toThrow(/rules.*down/);
      expect((await attempt({}, {}, bare(app))).end).toBe('denied');
    },
  );

  test('after a shutdown it starts nothing and runs no action; after a restart the methods run again', async () => {
    const { app, attempt } = setUp(LAZY, { 'Bootstrap.js': bootstrap(GUARDS_ALL) });
    const old = await app.resource('frontController');
    await app.shutdown();
    expect([(await attempt({}, {}, (request) => old.dispatch(request))).end, app.state]).toEqual([
      'aborted',
      'stopped',
    ]);
    for (const _ of [1, 2]) {
      expect((await attempt({}, {}, bare(app))).end).toBe('denied');
      await app.shutdown();
    }
  });

  test('a plugin whose hook is a field counts as having one, however the field is named', async () => {
    const { app } = setUp(`${FRONT}.plugins[] = plugins/Field.js\n${FRONT}.plugins[] = plugins/Comment.js`, {
      'plugins/Field.js': "export default class { ['pre' + 'Dispatch'] = () => {}; }",
      'plugins/Comment.js': "export default class { before() { return 'preDispatch'; } }",
    });
    expect(await app.validate()).toMatchObject([{ message: expect.stringContaining('Comment.js has no hook') }]);
  });

  test('a method may dispatch, and is warned of a guard that comes after it', async () => {
    const warn = spyOnWarnings();
    const dispatch = "await (await this.resource('frontController')).dispatch()";
    const methods = `async _initWarm() { ${dispatch}; } async _initAcl() { ${dispatch}; this.getResource('frontController').${DENY}; }`;
    expect((await setUp(LAZY, { 'Bootstrap.js': bootstrap(methods) }).attempt({})).end).toBe('denied');
    expect(warn.mock.calls).toEqual([[expect.stringContaining("Bootstrap's acl,"), { code: 'not-started' }]]);
  });
});

describe('the ErrorController', () => {
  test('is not refused by a guard, but what it forwards to is', async () => {
    const { app, attempt } = setUp(GUARDED, ERRORS);
    expect(await attempt({}, { via: 'error', to: SECRET })).toMatchObject({ ran: [], end: 'error-controller-failed' });
    (await app.resource('frontController')).registerPlugin({ preDispatch: () => Promise.reject(new Error('never')) });
    expect((await attempt({})).end).toBe('sorry');
  });

  test('does not lead past a startup hook that has refused', async () => {
    const { app, attempt } = setUp('', ERRORS);
    (await app.resource('frontController')).registerPlugin({
      routeShutdown: () => Promise.reject(new Error('failed')),
    });
    expect(await attempt({}, { to: SECRET })).toMatchObject({ ran: [], end: 'error-controller-failed' });
  });
});

describe('a guard that cannot run', () => {
  const PHP = { 'plugins/Acl.php': '<?php', [`${MODULE}/plugins/Acl.php`]: '<?php' };

  test.each([[`${FRONT}.plugins[] = Application_Plugin_Acl`], [`UserAdmin.${FRONT}.plugins[] = UserAdmin_Plugin_Acl`]])(
    '%s is a warning from validate, from plan and at the start',
    async (line) => {
      const warn = spyOnWarnings();
      const { app } = setUp(line, PHP);
      expect(faults(await app.validate())).toEqual(['warning php-only']);
      expect(faults((await app.plan()).diagnostics)).toEqual(['warning php-only']);
      await app.bootstrap();
      expect(warn.mock.calls).toEqual([[expect.stringMatching(/Plugin_Acl is skipped/), { code: 'php-only' }]]);
    },
  );

  test('the bootstrap command prints that warning once', async () => {
    const { stderr } = await setUp(`${FRONT}.plugins[] = Application_Plugin_Acl`, PHP).cli('bootstrap');
    expect(stderr.match(/is skipped/g)).toHaveLength(1);
    expect(stderr).toMatch(/application\.ini:4/);
  });

  test.each([
    ['no-effect', `${BACK}\nresources.modules = off`, { 'back/configs/module.ini': GUARDED }],
    ['no-effect', BACK, { 'back/configs/application.ini': GUARDED }],
    ['no-effect', `${FRONT}.controllerDirectory.x = ${MODULE}/controllers/Admin\nx.${GUARDED}`, {}],
    ['class-not-found', `default.${FRONT}.plugins[] = Gone`, {}],
    ['php-only', '', { 'modules/blog/Bootstrap.php': '<?php $front->registerPlugin(new Acl());' }],
  ])('%s is a warning from validate and at the start: %s', async (code, lines, files) => {
    const warn = spyOnWarnings();
    const { app } = setUp(lines, { ...BACK_FILES, ...files });
    expect(faults(await app.validate())).toContain(`warning ${code}`);
    await (await app.bootstrap()).shutdown();
    expect(warn.mock.calls).toEqual([[expect.any(String), { code }]]);
  });

  test("a class that is gone, in a file that is not the module's config, stops no start", async () => {
    const warn = spyOnWarnings();
    const { app } = setUp('', { [MODULE_INI]: 'a = 1', [SECOND_INI]: `${FRONT}.plugins[] = Gone` });
    await app.bootstrap();
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/Gone is skipped/), { code: 'class-not-found' }]]);
  });

  test('it is a notice where no controller can run', async () => {
    const { app } = setUp(`old.${FRONT}.plugins[] = Application_Plugin_Acl`, {
      ...PHP,
      'modules/old/controllers/IndexController.php': '<?php',
    });
    expect(faults(await app.validate())).toEqual(['notice php-only']);
  });

  test("a PHP Bootstrap that registers one is a warning, unless the plugin is Zend's", async () => {
    const { app } = setUp('', {
      'modules/blog/Bootstrap.php': '<?php $front->registerPlugin(new Blog_Plugin_Acl());',
      'modules/old/Bootstrap.php': '<?php $front->registerPlugin( new Zend_Controller_Plugin_PutHandler());',
    });
    expect(await app.validate()).toMatchObject([{ severity: 'warning', message: expect.stringContaining('blog') }]);
  });

  test('a plugin with no hook, and a module whose config is not read, are warnings', async () => {
    const lines = `${FRONT}.plugins[] = plugins/Typo.js\n${FRONT}.moduleDirectory = modules`;
    const { app, write } = setUp('', { 'plugins/Typo.js': 'export default class { predispatch() {} }' });
    write(INI, lines);
    expect(faults(await app.validate())).toEqual(['warning no-effect', 'warning invalid-plugin']);
  });

  test('registerPlugin takes a class, and refuses a promise', async () => {
    const { app, attempt } = setUp();
    const front = await app.resource('frontController');
    const loading = app.getLoader().load('Application_Plugin_Guard');
    expect(() => front.registerPlugin(loading)).toThrow(/no controller plugin/);
    front.registerPlugin(await loading);
    expect((await attempt(SECRET)).end).toBe('denied');
  });
});

describe('the lifecycle', () => {
  const ONCE = { seen: ['user-admin/top-secret/list-all'], end: 'denied' };

  test.each(['', `${FRONT}.a = 1`])('a module that starts again has its guard once (%s)', async (own) => {
    const { app, attempt } = setUp('user-admin.guarded = 1', { [MODULE_INI]: own });
    const front = (await app.bootstrap()).getResource('frontController');
    for (let round = 0; round < 3; round++) {
      await app.module('user-admin').shutdown();
      const dispatch = (request) => front.dispatch(request);
      if (!own) expect((await attempt({ ...SECRET, module: 'blog' }, {}, dispatch)).end).toBe('denied');
      expect((await attempt(SECRET, { user: 1 }, dispatch)).seen).toEqual(ONCE.seen);
    }
  });

  test('a reload adds, replaces and drops guards as a fresh start would', async () => {
    const { app, attempt, configure, write } = setUp(LAZY);
    const seenAfter = async (lines: string, own: string) => {
      configure(`${LAZY}\n${lines}`);
      write(`application/${MODULE_INI}`, own);
      await app.reload();
      return (await attempt(SECRET, { user: 1 })).seen.length;
    };
    await attempt(SECRET);
    expect(await seenAfter('', GUARDED)).toBe(1);
    expect(await seenAfter('guarded = 1', GUARDED)).toBe(2);
    expect(await seenAfter('guarded = 2', 'resources.view.title = T')).toBe(1);
    expect(await seenAfter('', 'guarded = 1')).toBe(1);
    expect(await seenAfter('', `guarded = 1\n${FRONT}.a = 1`)).toBe(1);
    expect(await seenAfter('', `${FRONT} = off`)).toBe(0);
  });

  test('a reload that replaces the front controller leaves no moment without the guard', async () => {
    const { app, attempt, configure } = setUp('guarded = 1');
    const old = (await app.bootstrap()).getResource('frontController');
    const paused = new Promise<() => void>((reached) =>
      vi.stubGlobal('beforeRegistering', () => new Promise<void>(reached)),
    );
    onTestFinished(() => void vi.unstubAllGlobals());
    configure(`guarded = 1\n${FRONT}.a = 1`);
    const reloading = app.reload();
    const resume = await paused;
    const fresh = app.getResource('frontController');
    expect(fresh).not.toBe(old);
    const request = { ...SECRET, module: 'default' };
    expect((await attempt(request, {}, (given) => fresh.dispatch(given))).end).toBe('denied');
    resume();
    await reloading;
    for (const front of [old, fresh])
      expect((await attempt(request, { user: 1 }, (given) => front.dispatch(given))).seen).toHaveLength(1);
  });

  test('a guard that was registered from outside outlives a reload, and not a shutdown', async () => {
    const { app, attempt, configure } = setUp();
    const old = await app.resource('frontController');
    old.registerPlugin(await app.getLoader().load('Application_Plugin_Guard'));
    configure(`${FRONT}.a = 1`);
    expect(await app.reload()).toContain('frontController');
    expect(await attempt(SECRET)).toMatchObject(ONCE);
    await app.shutdown();
    expect((await attempt(SECRET)).seen).toEqual([]);
    expect(await attempt(SECRET, {}, (request) => old.dispatch(request))).toMatchObject(ONCE);
  });

  test.each(['action', 'stack', 'view'])('a dispatch that outlives a shutdown starts nothing: %s', async (via) => {
    const { app, attempt } = setUp(LAZY, { [MODULE_INI]: 'resources.view.title = T', ...ERRORS });
    expect(await attempt({}, { via, to: SECRET, wait: () => app.shutdown() })).toMatchObject({ end: 'aborted' });
    expect([app.state, app.hasResource('frontController'), app.hasResource('view')]).toEqual(['stopped', false, false]);
  });

  test('during a stop, a dispatch is served by what runs, with its guard, and starts nothing', async () => {
    spyOnWarnings();
    const { open, attempt } = setUp(LAZY, {
      [MODULE_INI]: `guarded = 1\n${FRONT}.a = 1`,
      'modules/blog/configs/module.ini': 'resources.locale =',
    });
    const ends = [];
    const server = {
      type: 'server',
      dependsOn: ['frontController'],
      init:
        ({ deps }) =>
        (request) =>
          deps.frontController.dispatch(request),
      async dispose(run) {
        ends.push(await attempt(SECRET, {}, run), await attempt(SECRET, { user: 1 }, run));
        ends.push(await attempt({}, { via: 'view', to: SECRET }, run));
        ends.push(await attempt({ ...SECRET, module: 'blog' }, {}, run));
      },
    };
    const started = [];
    const onEvent = ({ type, resource }) => type === 'start' && started.push(resource);
    const app = open('production', { resources: [server], onEvent });
    await app.module('user-admin').bootstrap();
    await app.resource('server');
    await app.shutdown();
    expect(ends.map(({ end }) => end)).toEqual(['denied', expect.any(Array), '', 'aborted']);
    expect([started.at(-1), app.state]).toEqual(['server', 'stopped']);
  });
});

test('no spelling, route or set-up of a module leads past its guard', async () => {
  spyOnWarnings();
  /** The module lies among the others, or elsewhere, or has a method in place of its front controller. */
  const projects = {
    usual: setUp('', ERRORS),
    outside: setUp('', ERRORS),
    replaced: setUp('', { ...ERRORS, [`${MODULE}/Bootstrap.js`]: bootstrap(`${SHARED_FRONT} ${REGISTER}`) }),
  };
  renameSync(projects.outside.path('application/modules'), projects.outside.path('application/outside'));
  projects.outside.write('application/modules/blog/configs/module.ini', 'a = 1');
  const spelt = (name: string) =>
    fc.array(fc.tuple(fc.boolean(), fc.constantFrom('', '', '', '-')), { minLength: 20, maxLength: 20 }).map((marks) =>
      [...name.replaceAll('-', '')]
        .map((letter, index) => marks[index][1] + (marks[index][0] ? letter.toUpperCase() : letter))
        .join('')
        .replace(/^-|-?(_)-?/g, '$1'),
    );
  const routes = fc
    .record({
      module: fc.constant('user-admin'),
      controller: fc.constantFrom('top-secret', 'admin_top-secret'),
      action: fc.constantFrom('list-all', 'field-secret', 'inherited-secret'),
    })
    .chain(({ module, controller, action }) =>
      fc.record({
        path: fc.constant(`${module}/${controller}/${action}`),
        to: fc.record({
          module: fc.oneof(spelt(module), spelt('back')),
          controller: spelt(controller),
          action: spelt(action),
        }),
      }),
    );
  const hooks = ['routeStartup', 'routeShutdown', 'dispatchLoopStartup', 'preDispatch'];
  const forwards = [...hooks, 'postDispatch'].map((hook) => `forward in ${hook}`);
  const cases = fc.record({
    guard: fc.constantFrom(
      [GUARDED, ''],
      ['guarded = 1', ''],
      [`user-admin.${GUARDED}`, ''],
      [`UserAdmin.${GUARDED}`, ''],
      ['', GUARDED],
      ['', 'guarded = 1'],
      [`user-admin.${LISTED}`, OTHER],
      [`UserAdmin.${LISTED}\nuser-admin.${OTHER}`, ''],
      [`back.${GUARDED}`, ''],
      ['', `user-admin.${GUARDED}`],
      ['', '', GUARDED],
    ),
    place: fc.constantFrom('usual', 'outside', 'replaced'),
    isBare: fc.boolean(),
    own: fc.subarray([`${FRONT}.params.a = 1`, 'resources.view.title = T', 'dependsOn = blog']),
    lazy: fc.constantFrom('', LAZY),
    rerouteIndex: fc.constantFrom(-5, 50),
    before: fc.array(fc.constantFrom('dispatch', 'stop the module', 'reload', 'restart'), { maxLength: 3 }),
    entry: fc.constantFrom('run', 'front', 'first front', "module's front"),
    tries: fc.array(
      fc.tuple(routes, fc.constantFrom('direct', 'init', 'action', 'stack', 'error', ...hooks, ...forwards)),
      { minLength: 3, maxLength: 3 },
    ),
  });

  const property = fc.asyncProperty(
    cases,
    async ({ guard, place, isBare, own, lazy, rerouteIndex, before, entry, tries }) => {
      const { open, attempt, configure, write } = projects[place];
      const folder = place === 'outside' ? 'outside/user-admin' : MODULE;
      const lines = `${guard[0]}\n${lazy}
      ${FRONT}.plugins.reroute.class = plugins/Reroute.js
      ${FRONT}.plugins.reroute.stackIndex = ${rerouteIndex}
      ${FRONT}.controllerDirectory.user-admin = ${folder}/controllers
      ${FRONT}.controllerDirectory.back = ${folder}/controllers`;
      configure(lines);
      write(`application/${folder}/configs/module.ini`, [guard[1], ...own].join('\n'));
      write(`application/${folder}/configs/application.ini`, guard[2] ?? 'a = 1');
      await using app = await open().bootstrap(isBare ? 'frontController' : undefined);
      const [module, first] = [app.module('user-admin'), app.getResource('frontController')];
      for (const [index, step] of before.entries()) {
        if (step === 'dispatch') await app.run(SECRET);
        if (step === 'stop the module') await module.shutdown();
        if (step === 'restart') await app.shutdown().then(() => app.bootstrap());
        if (step === 'reload' && configure(`${lines}\n${FRONT}.round = ${index}`)) await app.reload();
      }
      const run = async (request) => {
        if (entry === 'run') return app.run(request);
        if (entry === 'first front') return first.dispatch(request);
        return (await (entry === 'front' ? app : module).resource('frontController')).dispatch(request);
      };
      // They overlap, and with `user` each shows that it would have reached the action.
      const all = (user: boolean) =>
        Promise.all(tries.map(([{ to }, via]) => attempt(via === 'direct' ? to : {}, { via, to, user }, run)));
      for (const [index, { seen, ran }] of (await all(false)).entries())
        expect({ last: seen.at(-1), ran }).toEqual({ last: tries[index][0].path, ran: [] });
      expect((await all(true)).map(({ ran }) => ran)).toEqual(tries.map(([{ path }]) => [path]));
    },
  );
  await fc.assert(property, { seed: 12, numRuns: 120 });
});

describe('a guard that a Bootstrap method adds', () => {
  const appWith = (body: string) =>
    project({
      [INI]: '[production]\nbootstrap = Bootstrap.js\nresources.frontController =',
      'application/Bootstrap.js': bootstrap(body),
      'application/Base.js': BASE,
      'application/plugins/Guard.js': GUARD,
      'application/controllers/TopSecretController.js': secrets('../'),
    }).app();
  const request = { controller: 'top-secret', action: 'list-all' };

  test('to the options holds, though the front controller has started, and runs once also after a reload', async () => {
    const app = appWith(`_initGuard() {
      this.registerPluginResource('frontController', { plugins: { guard: 'Application_Plugin_Guard' } });
    }`);
    const front = await app.resource('frontController');
    await expect(front.dispatch(request)).rejects.toThrow('denied');
    await app.reload();
    const params = { user: 'ann', seen: [] };
    await front.dispatch({ ...request, params });
    expect(params.seen).toHaveLength(1);
  });

  test('with a misspelt hook is warned of', async () => {
    const warn = vi.spyOn(process, 'emitWarning').mockReturnValue();
    onTestFinished(() => warn.mockRestore());
    await appWith(`async _initGuard() {
      (await this.resource('frontController')).registerPlugin({ predispatch() {} });
    }`).bootstrap();
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/has no hook.*preDispatch/), { code: 'invalid-plugin' }]]);
  });
});
