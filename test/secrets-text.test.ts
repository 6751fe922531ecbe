import { readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { createApplication, defineResource, type LifecycleEvent } from 'bootwright';
import { describe, expect, test } from 'vitest';
import { INI, project, rejection } from './project.js';

const MASK = '********';
const PASSWORD = `hunter p@ss/"wö'rd!`;
const shown = (value: unknown) => inspect(value, { depth: null, showHidden: true });
const base64 = (text: string) => Buffer.from(text).toString('base64');
const masked = async (config: Record<string, unknown>, text: string, env = {}) =>
  (
    await createApplication(
      'production',
      project({ 'a.json': JSON.stringify({ production: config }) }).path('a.json'),
      { env },
    ).load()
  ).maskSecrets(text);

describe('in other text', () => {
  test.each([
    PASSWORD,
    encodeURIComponent(PASSWORD),
    encodeURI(PASSWORD),
    String(new URLSearchParams({ a: PASSWORD })).slice(2),
    Object.assign(new URL('http://host'), { password: PASSWORD }).password,
    JSON.stringify(PASSWORD).slice(1, -1),
    inspect(PASSWORD).slice(1, -1),
    ...['', 'a:', 'me:', 'you:'].map((user) => base64(user + PASSWORD)),
  ])('a secret is found as %s', async (written) => {
    expect(await masked({ password: PASSWORD }, `sent <${written}> twice`)).toBe(`sent <${MASK}> twice`);
  });

  test.each([
    [{ url: 'postgres://me:p%40ssword@host' }, 'p@ssword'],
    [{ dsn: 'password=swordfish host=y' }, 'swordfish'],
    [{ headers: { Authorization: 'Bearer swordfish' } }, 'swordfish'],
    [{ headers: { Authorization: `Basic ${base64('me:swordfish')}` } }, 'swordfish'],
    [{ url: 'https://host/${PAY_TOKEN}/pay' }, 'swordfish'],
    [{ cronkey: 'k81jd0aa' }, 'k81jd0aa'],
    [{ env: [{ name: 'DB_PASSWORD', value: 'swordfish' }] }, 'swordfish'],
    [{ args: ['--password', 'swordfish'] }, 'swordfish'],
    [{ args: ['-u', 'bob:swordfish'] }, 'swordfish'],
    [{ cmd: 'mysqldump -pswordfish shop' }, 'swordfish'],
    [{ basicAuth: ['bob', 'swordfish'] }, 'swordfish'],
    [{ tokens: { k81jd0aa: 'admin' } }, 'k81jd0aa'],
    [{ tokens: { github: 'swordfish' } }, 'swordfish'],
    [{ credentials: { bob: 'hunter2' } }, 'hunter2'],
    [{ passwords: { database: 'swordfish' } }, 'swordfish'],
    [{ password: '30days' }, '30days'],
    [{ secret: 'first line\nMIIEvQIBADANBgkqhkiG9w0BAQEF\nlast' }, 'MIIEvQIBADANBgkqhkiG9w0BAQEF'],
    [{ a: { secret: 'abcdef12' }, b: { secret: 'ef12ghij' } }, 'abcdef12ghij'],
  ])('%j gives away no %s', async (config, text) => {
    expect(await masked(config, `it was ${text}.`, { PAY_TOKEN: 'swordfish' })).toBe(`it was ${MASK}.`);
  });

  test.each([
    [{ llm: { maxTokens: 200 } }, 'GET /a 200'],
    [{ llm: { max_tokens: '100000' } }, 'read 100000 rows'],
    [{ db: { password: 404 } }, 'GET /a 404'],
    [{ db: { password: 'postgres' } }, 'connected to postgres'],
    [{ db: { user: 'shop', password: 'shop' } }, 'the shop is open'],
    [{ url: 'mysql://shop:shop@host' }, 'the shop is open'],
    [{ password: 'fish' }, 'GET /fish/1 selfish fish.png'],
    [{ sort: { key: 'name' }, s3: { key: 'report' } }, 'report by name'],
    [{ token: { header: 'Authorization', ttl: 86400, kind: 'access' } }, 'no Authorization for access in 86400 s'],
    [{ fetch: { credentials: 'include' } }, 'results include 3'],
    [{ credentials: { clientId: 'webshop24', scope: 'orders', grant: 'implicit' } }, 'webshop24 has implicit orders'],
    [{ jwt: { refreshToken: '30days' }, tokens: { access: '15min' } }, 'kept 30days, then 15min'],
    [{ credentials: '/etc/shop.json' }, 'read /etc/shop.json'],
    [{ tokens: { k81jd0aa: 'reader' } }, 'a reader came'],
    [{ args: ['--no-password', 'shop'], env: [{ name: 'REGION', value: 'north' }] }, 'the shop in the north'],
    [{ tokenUrl: 'https://host/token' }, 'POST https://host/token'],
    [{ price: 'price_1MoBy5LkdIwHu7ixZhnattbh' }, 'sold price_1MoBy5LkdIwHu7ixZhnattbh'],
    [{}, 'GET http://host:8080?from=a@example.com&token=2 Basic auth secret=false'],
  ])('%j leaves %j as it is', async (config, line) => {
    expect(await masked(config, line)).toBe(line);
  });

  test('a word is found in a script that has no blanks', async () => {
    expect(await masked({ password: 'swordfish' }, '密码swordfish无效')).toBe(`密码${MASK}无效`);
  });

  test('an everyday password is masked after its name', async () => {
    expect(await masked({ password: 'root' }, 'user: root, password: root')).toBe(`user: root, password: ${MASK}`);
  });

  test('a secret stays masked after a reload has replaced it', async () => {
    const made = project({ [INI]: 'password = hunter1\n' });
    const app = await made.app().bootstrap();
    for (const next of ['hunter2', 'hunter3']) {
      made.write(INI, `password = ${next}\n`);
      await app.reload();
    }
    expect(app.maskSecrets('hunter1 hunter2 hunter3 hunter4')).toBe(`${MASK} ${MASK} ${MASK} hunter4`);
  });

  test('the log masks texts, numbers and keys, and keeps its own fields', async () => {
    const made = project({
      [INI]:
        'resources.log.path = out.log\na.password = root\nb.pin = 48213\nc.token = hunter22\nllm.maxTokens = 200\n',
    });
    const app = await made.app().bootstrap();
    app
      .getResource('log')
      .info({ user: 'root', password: 'root', sent: [48213, 200], hunter22: { a: 1.5e-7 } }, 'GET /a 200');
    await app.shutdown();
    expect(JSON.parse(readFileSync(made.path('application/out.log'), 'utf8'))).toMatchObject({
      level: 30,
      user: 'root',
      password: MASK,
      sent: [MASK, 200],
      [MASK]: { a: 1.5e-7 },
      msg: 'GET /a 200',
    });
  });
});

describe('in what a plugin throws', () => {
  class Client {
    settings: object;
    self = this;
    constructor(password: string) {
      this.settings = { login: ['me', password] };
    }
  }
  const withProperty = (value: unknown) => Object.assign(new Error('refused'), { config: value });
  const start = (definition: object, onEvent?: (event: LifecycleEvent) => void) =>
    createApplication(
      'production',
      { password: PASSWORD },
      { onEvent, resources: [defineResource({ type: 'x', init() {}, ...definition })] },
    );

  test.each<[string, () => unknown]>([
    ['a nested property', () => withProperty({ password: PASSWORD })],
    ['a password that the config does not have', () => withProperty({ auth: { password: 'hunter9' } })],
    ['an encoded message', () => new Error(`GET /?p=${encodeURIComponent(PASSWORD)}`)],
    ['an instance with a cycle', () => withProperty(new Client(PASSWORD))],
    ['a map and a set', () => withProperty(new Map([['a', new Set([PASSWORD])]]))],
    ['a URL', () => withProperty(Object.assign(new URL('http://me@host'), { password: PASSWORD }))],
    ['headers', () => withProperty(new Headers({ 'x-login': encodeURIComponent(PASSWORD) }))],
    ['a frozen error', () => Object.freeze(new Error(PASSWORD))],
    ['a DOMException', () => new DOMException(PASSWORD)],
    ['the errors of an AggregateError', () => new AggregateError([withProperty({ a: PASSWORD })])],
    ['a cause that is no error', () => new Error('refused', { cause: { a: PASSWORD } })],
    ['a text', () => PASSWORD],
    ['a plain object', () => ({ message: PASSWORD })],
  ])('%s is masked in errors, events and health', async (_, make) => {
    const fail = () => Promise.reject(make());
    const events: LifecycleEvent[] = [];
    const running = await start({ health: fail, dispose: fail }, (event) => events.push(event)).bootstrap();
    const outputs = [
      await rejection(start({ init: fail }).bootstrap()),
      await running.health(),
      await rejection(running.shutdown()),
      events,
    ];
    expect(shown(outputs)).not.toContain('hunter');
    expect(shown(outputs[0])).toContain(MASK);
  });

  test('the error keeps its identity, and the objects that it holds are not changed', async () => {
    const [client, other] = [new Client(PASSWORD), { port: 1 }];
    const thrown = Object.assign(withProperty(client), { code: 'EAUTH', other, token: '}' });
    const { cause } = await rejection(start({ init: () => Promise.reject(thrown) }).bootstrap());
    expect(cause).toBe(thrown);
    expect(cause).toMatchObject({ code: 'EAUTH', token: '}', config: { settings: { login: ['me', MASK] } } });
    expect(cause.other).toBe(other);
    expect(client.settings).toEqual({ login: ['me', PASSWORD] });
  });

  test('a Bootstrap constructor that quotes a secret is masked', async () => {
    const app = project({
      [INI]: 'password = hunter1\nbootstrap = Bootstrap.mjs\n',
      'application/Bootstrap.mjs':
        "export default class { getClassResourceNames() {} constructor() { throw new Error('no hunter1'); } }",
    }).app();
    expect((await rejection(app.load())).message).toContain(`threw: no ${MASK}`);
    expect(await app.validate()).toMatchObject([{ message: expect.stringContaining(`threw: no ${MASK}`) }]);
  });
});
