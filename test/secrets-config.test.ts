import { inspect } from 'node:util';
import { createApplication, defineResource, inspectConfig, loadConfig, validateConfig } from 'bootwright';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { INI, project, rejection } from './project.js';

const MASK = '********';
const shown = (value: unknown) => inspect(value, { depth: null });
const LINES = [
  'MIIEvQIBADANBgkqhkiG9w0BAQEFAASCBKcwggSjAgEAAoIBAQC7VJTUt9Us8cKj',
  'Mz/EfYyjiWA4R4+M2bS1GB4t7NXp98C3SC6dVMvDuictGeurT8jNbvJZHtCSuYEv',
  'Qk7tZx9w+A==',
  'Qk7tZx9wLmA=',
];
const pem = (kind: string) => `-----BEGIN ${kind}-----\n${LINES[0]}\n-----END ${kind}-----`;

async function show(path: string, value: unknown, options = {}) {
  const tree = path.split('.').reduceRight((inner, key) => ({ [key]: inner }), value);
  return (await inspectConfig('production', tree as Record<string, unknown>, options)).get(path);
}

describe('where config is shown', () => {
  test.each(
    `headers.Authorization headers.Proxy-Authorization headers.X-Api-Key cronkey mailpass dbpwd ftp.pw twitter.key
     twitter.consumerKey recaptcha.privkey sendgridKey API_PASSWORD shaInPassphrase securitysalt secret_key_base
     auth.pepper card.pin minioPassword keys.stripe credentials.user snmp.community game.tokens hook.hmac auth.pas db.pswd api.tokne`.split(
      /\s+/,
    ),
  )('the key %s hides its value', async (path) => {
    expect(await show(path, 'swordfish')).toBe(MASK);
  });

  test.each([
    ['password=x host=y', `password=${MASK} host=y`],
    ["host=y password='a b' user=z", `host=y password='${MASK}' user=z`],
    ['Server=y;Pwd=a b;Database=z', `Server=y;Pwd=${MASK};Database=z`],
    ['AccountName=a;AccountKey=abc+def==;Suffix=z', `AccountName=a;AccountKey=${MASK};Suffix=z`],
    ['https://KEY@host/1', `https://${MASK}@host/1`],
    ['https://KEY:@host', `https://${MASK}:@host`],
    ['redis://:p@ss/w@host', `redis://:${MASK}@host`],
    ['mysql://me:12#a b@host/db', `mysql://me:${MASK}@host/db`],
    ['me:swordfish@tcp(host)/db', `me:${MASK}@tcp(host)/db`],
    ['jdbc:oracle:thin:me/tiger@host:1521', `jdbc:oracle:thin:me/${MASK}@host:1521`],
    ['https://host/?key=abc&page=2', `https://host/?key=${MASK}&page=2`],
    ['https://host/?sig=Zx81kq0Pw%3D&page=2', `https://host/?sig=${MASK}&page=2`],
    ['https://hooks.slack.com/services/T0/B0/abc', `https://hooks.slack.com/services/${MASK}`],
    ['{"user":"me","password":"a\\"b"}', `{"user":"me","password":"${MASK}"}`],
    ['dump --password swordfish shop', `dump --password ${MASK} shop`],
    ['mysqldump -u root -pswordfish shop', `mysqldump -u root -p${MASK} shop`],
    ["sshpass -p 'a b' ssh host", `sshpass -p ${MASK} ssh host`],
    ['redis-cli -h host -a swordfish ping', `redis-cli -h host -a ${MASK} ping`],
    ['curl -u bob:swordfish https://host', `curl -u bob:${MASK} https://host`],
    ['postgres//me:swordfish@host/db', `postgres//me:${MASK}@host/db`],
    ['postgres:///me:swordfish@host/db', `postgres:///me:${MASK}@host/db`],
    ['postgres://me:hunter2host/db', `postgres://me:${MASK}/db`],
    ['postgres://me:12/ab@host/db', `postgres://me:${MASK}@host/db`],
    ['user:me password:swordfish', `user:me password:${MASK}`],
    ['Bearer abcdefgh', `Bearer ${MASK}`],
    [`Basic ${btoa('me:x')}`, `Basic ${MASK}`],
    [`sk_${'live'}_abcdefghijkl`, MASK],
    ['9f86d081884c7d659a2feaa0c55ad015 ', MASK],
    ['kQzrVtWnBHMJ/K7MDPNG/bPxRfiCYvLAMPdEKEYq', MASK],
    [pem('RSA PRIVATE KEY'), MASK],
  ])('the form of %j hides its secret', async (value, expected) => {
    expect(await show('shop.thing', value)).toBe(expected);
  });

  test.each([
    ['llm.maxTokens', 200],
    ['auth.token_url', 'https://host/oauth/token'],
    ['auth.tokenTtl', 86400],
    ['password.minLength', 8],
    ['form.showPassword', true],
    ['mail.auth', 'login'],
    ['mail.signature', 'Yours, the shop'],
    ['mail.from', 'Shop <shop@example.com>'],
    ['mail.link', 'mailto:shop@example.com'],
    ['ssl.key', '/etc/ssl/shop.key'],
    ['ssl.ca', pem('CERTIFICATE')],
    ['view.helpers', 'BASE_PATH/library/PRJ/View/Helper/TinyMCE'],
    ['cache.key', 'users'],
    ['job.cmd', 'docker run -u 1000:1000 -p 80:80 shop && mkdir -p out && mysql -p shop'],
    ['job.role', 'arn:aws:secretsmanager:eu-west-1:1:secret:shop'],
    ['cache.bypass', 'admin'],
    ['table.primaryKey', 'id'],
    ['log.registry_key', 'Zend_Log'],
    ['meta.keywords', 'shoes, hats'],
    ['office.secretary', 'Front desk'],
    ['build.commit', '9f86d081884c7d659a2feaa0c55ad015'],
    ['db.url', 'postgres://me@host:5432/shop?sslmode=require'],
    ['site.url', 'http://host:8080?from=a@example.com'],
    ['plugin.class', 'Shop_Controller_Plugin_OAuth2AccessCheck'],
  ])('%s = %j stays visible', async (path, value) => {
    expect(await show(path, value)).toBe(value);
  });

  test.each([
    ['env', [{ name: 'DB_PASSWORD', value: 'swordfish' }], [{ name: 'DB_PASSWORD', value: MASK }]],
    ['env', [{ name: 'REGION', value: 'north' }], [{ name: 'REGION', value: 'north' }]],
    ['args', ['--user', 'a', '--password', 'a b', 'shop'], ['--user', 'a', '--password', MASK, 'shop']],
    ['args', ['-u', 'a', '-phunter22', '--token=x'], ['-u', 'a', `-p${MASK}`, `--token=${MASK}`]],
    ['basicAuth', ['bob', 'swordfish'], [MASK, MASK]],
    ['auth', ['session', 'basic'], ['session', 'basic']],
    ['tokens', { k81jd0aa: 'a', z77mq1bb: 'b', github: 'c' }, { [MASK]: MASK, [`${MASK} (2)`]: MASK, github: MASK }],
  ])('%s = %j is judged as a whole', async (key, value, expected) => {
    expect(await show(key, value)).toEqual(expected);
  });

  test('a value that its neighbour names is hidden when asked for alone', async () => {
    const inspector = await inspectConfig('production', { env: [{ name: 'DB_PASSWORD', value: 'ab' }] });
    expect(inspector.get('env.0.value')).toBe(MASK);
    expect(inspector.explain('env.0.value')[0].value).toBe(MASK);
  });

  test.each([
    ...['password:hunter', 'password=hunter', 'password hunter', 'password:a.hunter!', 'url:mysql://me:hunter@h']
      .concat('password: ab,hunter', 'password: ab, hunter', 'password: a,hunter,hunter2', 'password:a,hunter')
      .map((entry) => `db: {url: "postgres://h/d", params: {${entry}}}`),
    'db: {url: postgres//u:hunter@h/d}',
    'mail: {transport: {host: h, auth: {user: a, pas: hunter}}}',
  ])('the slip in %s is reported once, without its secret', async (line) => {
    const file = project({ 'a.yaml': `production:\n  resources:\n    ${line}\n` }).path('a.yaml');
    const { diagnostics } = await validateConfig(file);
    const inspector = await inspectConfig('production', file);
    expect(diagnostics[0].environments).toEqual(['production']);
    expect(JSON.stringify([diagnostics, inspector.get(), inspector.explain('')])).not.toContain('hunter');
  });

  test('diff tells that a masked key has changed', async () => {
    const { callCli } = project({ [INI]: '[production]\n[staging : production]\ntokens.k81jd0aa = admin\n' });
    const { stdout } = await callCli('diff', 'production', 'staging', '--format', 'json');
    expect(JSON.parse(stdout).differences).toEqual([{ path: `tokens.${MASK}`, to: MASK }]);
  });

  test('a key with a value keeps its name after a secret', async () => {
    const text = 'production:\n  resources:\n    db: {url: "postgres://h/d", params: {password: a, sha256: b}}\n';
    const { diagnostics } = await validateConfig(project({ 'a.yaml': text }).path('a.yaml'));
    expect(diagnostics).toMatchObject([{ path: 'resources.db.params.sha256' }]);
  });

  test('the name of a variable hides what it gave, and what that replaced', async () => {
    const env = { PAY_SECRET_KEY: 'swordfish', PWD: 'here', REGION: 'north' };
    const layers = project({
      [INI]:
        '[base]\npay = marlin\n[production : base]\npay = ${PAY_SECRET_KEY}\nurl = "https://host/${PAY_SECRET_KEY}"\nat = "${PWD} ${REGION}"\n',
    }).path(INI);
    const inspector = await inspectConfig('production', layers, { env });
    expect(inspector.get()).toEqual({ pay: MASK, url: MASK, at: 'here north' });
    expect(inspector.explain('pay')[0].settings).toMatchObject([{ value: MASK }, { value: MASK }]);
  });

  test('a value is masked before it is cut', async () => {
    const env = { DATABASE_URL: `postgres://me:${'hunter2'.repeat(30)}@host/shop` };
    const found = await project({ [INI]: 'resources.x = ${DATABASE_URL}\nresources.y.port = ${DATABASE_URL}\n' })
      .app('production', {
        env,
        resources: ['x', 'y'].map((type) => defineResource({ type, defaults: { port: 0 }, init() {} })),
      })
      .validate();
    expect(found.map(({ message }) => message)).toEqual(
      Array(2).fill(expect.stringContaining(`postgres://me:${MASK}@host/shop`)),
    );
    expect(JSON.stringify(found)).not.toContain('hunter');
  });

  test.each([
    [
      'application.ini',
      `ssl.key = -----BEGIN PRIVATE KEY-----\n${LINES[0]}\n${LINES[1]}\n${LINES[2]}\n-----END PRIVATE KEY-----\n`,
    ],
    ['application.ini', `blob = -----BEGIN PRIVATE KEY-----\n${LINES[0]}\n${LINES[3]}\n-----END PRIVATE KEY-----\n`],
    ['application.ini', `secret = ${LINES[0]}\n${LINES[1]}\n${LINES[3]}\n`],
    ['application.yaml', `key: -----BEGIN PRIVATE KEY-----\n${LINES[0]}\n${LINES[1]}\n${LINES[2]}\nport: 1\n`],
    ['application.json', `{"key": "-----BEGIN PRIVATE KEY-----\n${LINES[0]}\n${LINES[2]}"}`],
  ])('a key over several lines is in no frame and no tree: %s %#', async (name, text) => {
    const file = project({ [name]: text }).path(name);
    const validation = await validateConfig(file);
    const config = await inspectConfig('production', file).then((found) => [found.get(), found.explain('')], String);
    expect(validation.diagnostics).not.toEqual([]);
    expect(JSON.stringify([validation, config])).not.toMatch(/MIIEv|EfYyji|Qk7tZx/);
  });
});

describe('the secrets option', () => {
  const secrets = { 'pay.merchant': true, vault: true, 'vault.site': false, 'game.tokens': false };
  const config = { pay: { merchant: 4821 }, vault: { a: ['swordfish'], site: 'north' }, game: { tokens: 'marbles' } };

  test('overrules the guess in every output', async () => {
    const expected = { pay: { merchant: MASK }, vault: { a: [MASK], site: 'north' }, game: { tokens: 'marbles' } };
    const app = await createApplication('production', config, { secrets }).load();
    expect((await inspectConfig('production', config, { secrets })).get()).toEqual(expected);
    expect(shown((await loadConfig('production', config, { secrets })).tree)).toBe(shown(expected));
    expect(shown(app.getOptions())).toBe(shown(expected));
    expect(app.maskSecrets('4821 swordfish north marbles')).toBe(`${MASK} ${MASK} north marbles`);
  });

  test.each(['pay.merchant = "swordfish\n', 'pay.merchant = marlin\npay.merchant = swordfish\n'])(
    'holds in the frame of %j',
    async (text) => {
      const { diagnostics } = await validateConfig(project({ [INI]: text }).path(INI), { secrets });
      expect(diagnostics).toMatchObject([{ excerpt: `pay.merchant = ${MASK}` }]);
    },
  );

  test("reaches a module's own file by the module's name", async () => {
    const { app } = project({
      [INI]: 'resources.modules =\n',
      'application/modules/blog/configs/module.ini': 'feed = swordfish\n',
    });
    const blog = await app('production', { secrets: { 'blog.feed': true } })
      .module('blog')
      .load();
    expect(shown(blog.getOptions())).toBe(shown({ feed: MASK }));
  });

  test('gets a warning for a misspelt path, and none for one that is only absent', async () => {
    const { diagnostics } = await loadConfig('production', config, {
      secrets: { 'pay.merchnat': true, 'mail.door': true },
    });
    expect(diagnostics).toMatchObject([{ severity: 'warning', hint: 'did you mean pay.merchant?' }]);
  });

  test('is refused if it is no map of booleans', () => {
    expect(() => createApplication('production', {}, { secrets: ['pay.key'] as never })).toThrow(
      /true or false for each path/,
    );
  });
});

describe("a schema's mark", () => {
  const secret = z.string().meta({ secret: true });
  const tokens = z.string().meta({ secret: false });
  const registered = mini.string().register(mini.globalRegistry, { secret: true });
  const jsonTokens = { type: 'string', secret: false };

  test.each([
    ['zod', z.object({ door: secret, tokens })],
    ['zod, wrapped', z.object({ door: secret.min(2).nullable().optional(), tokens })],
    [
      'zod, on the wrapper',
      z.object({ door: z.union([z.string(), z.number()]).optional().meta({ secret: true }), tokens }),
    ],
    ['zod, in a list', z.object({ door: z.array(secret), tokens })],
    ['zod, transformed', z.object({ door: secret.transform((text) => ({ text })), tokens })],
    ['zod, on the map', z.object({ door: z.string(), tokens }).meta({ secret: true })],
    ['zod/mini', mini.object({ door: registered, tokens })],
    ['JSON Schema', { properties: { door: { type: 'string', writeOnly: true }, tokens: jsonTokens } }],
    [
      'JSON Schema, by reference',
      { properties: { door: { $ref: '#/$defs/a' }, tokens: jsonTokens }, $defs: { a: { writeOnly: true } } },
    ],
  ])('holds for a resource and for own keys: %s', async (_, schema) => {
    const options = { door: 'swordfish', tokens: 'marbles' };
    const resources = [defineResource({ type: 'x', schema, init: (context) => context.options })];
    for (const [config, given] of [
      [{ resources: { x: options } }, { resources }],
      [options, { schema }],
    ] as const) {
      const app = await createApplication('production', config, given).load();
      expect(app.maskSecrets('swordfish marbles')).toBe(`${MASK} marbles`);
      const all = [app.getOptions(), await app.plan(), (await inspectConfig('production', config, given)).get()];
      expect(shown(all)).not.toContain('swordfish');
      expect(shown(all)).toContain('marbles');
    }
  });

  test('holds in a refusal, and for a misspelt key', async () => {
    const door = z
      .string()
      .meta({ secret: true })
      .refine(() => false, { error: ({ input }) => `"${input}" is too short` });
    const resources = [defineResource({ type: 'x', schema: z.object({ door, window: secret.optional() }), init() {} })];
    const error = await rejection(
      project({ [INI]: 'resources.x.door = q7\nresources.x.windwo = swordfish\n' })
        .app('production', { resources })
        .bootstrap(),
    );
    expect(error.diagnostics.map(({ excerpt }) => excerpt)).toEqual([
      `resources.x.door = ${MASK}`,
      `resources.x.windwo = ${MASK}`,
    ]);
    expect(error.message).toContain(`"${MASK}" is too short`);
  });

  test('of a plugin on disk holds in the command', async () => {
    const { cli, write } = project({
      [INI]:
        'pluginPaths.Shop = plugins\nresources.safe.door = swordfish\nresources.modules =\nblog.resources.safe.door = ab\n',
      'application/modules/blog/configs/module.ini': 'title = Blog\n',
      'application/plugins/safe.mjs':
        'export default { schema: { properties: { door: { writeOnly: true } } }, init() {} };',
    });
    expect(JSON.parse((await cli('config', 'resources.safe')).stdout)).toEqual({ door: MASK });
    expect((await cli('config', 'blog')).stdout).toContain(`"door": "${MASK}"`);
    write('application/plugins/safe.mjs', 'throw new Error("broken");');
    expect(await cli('config')).toMatchObject({ code: 0, stderr: expect.stringContaining('may be shown') });
  });
});
