import { chmodSync, createReadStream, existsSync, readFileSync } from 'node:fs';
import { win32 } from 'node:path';
import { describe, expect, test } from 'vitest';
import { placesOfProgram } from '../../src/resources/mail/sendmail.js';
import { faultsOf, rejection, withResources } from '../project.js';
import { FAULTS, proxyTo } from '../proxy.js';
import { freePort, relayTo, smtpServer } from '../servers.js';
import { selfSigned } from '../tls-front.js';

const PAIR = selfSigned();
const FILES = { 'application/ca.pem': PAIR.cert, 'application/views/scripts/hi.eta': 'Hi' };
const MAIL = { from: 'shop@example.com', to: 'to@example.com', subject: 'Hello', text: 'Body' };
const AT = 'host = "127.0.0.1"; port = PORT';
const linesFor = (options: string) => options.replace(/^|; /g, '\nmail.transport.').trim();

async function open(port: number | string, options = AT) {
  const app = withResources(linesFor(options.replace('PORT', String(port))), FILES).app('production', {
    env: { EMPTY: '' },
  });
  return { app, mail: await app.resource('mail') };
}
const send = async (port: number, options: string) => (await open(port, options)).mail.sendMail(MAIL);
const many = (mail, count: number) =>
  Array.from({ length: count }, (_, n) => mail.sendMail({ ...MAIL, to: `to${n}@example.com` }));

async function proxied(serverOptions = {}, more = '') {
  const { port, mails } = await smtpServer({
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    ...serverOptions,
  });
  const proxy = await proxyTo(new URL(`smtp://127.0.0.1:${port}`));
  return { mails, proxy, ...(await open(proxy.url.port, AT + more)) };
}

describe('the pool', () => {
  test.each([10, 2, 1])(
    '30 mails at once reach a server that allows %i connections, each once, before the shutdown ends',
    async (maxClients) => {
      const { app, mail, mails, proxy } = await proxied({ maxClients });
      const sending = Promise.all(many(mail, 30));
      await app.shutdown();
      expect([mails.length, new Set(mails.map(({ to }) => to[0])).size, (await sending).length]).toEqual([30, 30, 30]);
      expect(await rejection(mail.sendMail(MAIL))).toMatchObject({ code: 'aborted' });
      expect(await rejection(mail.verify())).toMatchObject({ code: 'aborted' });
      expect(proxy.accepted()).toBe(5);
    },
  );

  test.each([
    ['maxConnections = 1', 1],
    ['maxConnections = 1; maxMessages = 2', 2],
    ['pool = off', 4],
  ])('%s', async (options, connections) => {
    const { mail, mails, proxy } = await proxied({}, `; ${options}`);
    await Promise.all(many(mail, 4));
    expect([mails.length, proxy.accepted()]).toEqual([4, connections]);
  });

  test('rateLimit holds mails back', async () => {
    const { mail } = await proxied({}, '; rateLimit = 1; rateDelta = 300');
    const start = performance.now();
    await Promise.all(many(mail, 3));
    expect(performance.now() - start).toBeGreaterThan(590);
  });

  test.each(['', '; maxConnections = 1', '; pool = off'])(
    'mails that wait for the rate outlast a server that closes idle connections, each once%s',
    async (more) => {
      const { mail, mails } = await proxied({ socketTimeout: 300 }, `; rateLimit = 1; rateDelta = 500${more}`);
      await Promise.all(many(mail, 4));
      expect(mails.map(({ to }) => to[0])).toEqual([0, 1, 2, 3].map((n) => `to${n}@example.com`));
    },
  );

  test('a mail that waits for the rate holds up no health check, and can be aborted', async () => {
    const { mail, mails } = await proxied({}, '; rateLimit = 1; rateDelta = 600000; maxConnections = 1');
    await mail.sendMail(MAIL);
    const abort = new AbortController();
    const waiting = rejection(mail.sendMail({ ...MAIL, signal: abort.signal }));
    await mail.verify();
    await mail.verify();
    abort.abort();
    expect([(await waiting).code, mails.length]).toEqual(['EABORT', 1]);
  });

  test('mails that wait for the rate fail with the queue', async () => {
    const { mail } = await open(await freePort(), `${AT}; rateLimit = 1; rateDelta = 600000`);
    const errors = await Promise.all(many(mail, 3).map(rejection));
    expect(errors).toMatchObject(Array(3).fill({ code: 'connection-failed' }));
  });

  test('a server that takes one mail on each connection gets them all', async () => {
    const onMailFrom = (_, { transaction }, done) =>
      done(transaction > 1 && Object.assign(new Error('enough'), { responseCode: 421 }));
    const { mail, mails } = await proxied({ onMailFrom });
    await Promise.all(many(mail, 12));
    expect(mails).toHaveLength(12);
  });

  test('a mail that is refused, broken or aborted fails alone', async () => {
    const onRcptTo = ({ address }, _, done) => done(address.startsWith('nobody') && new Error('unknown'));
    let taken = 0;
    const onData = (stream, _, done) => stream.toArray().then(() => done(null, String(++taken)), done);
    const { mail } = await proxied({ onRcptTo, onData }, '; maxConnections = 1');
    const abort = new AbortController();
    const sending = Promise.allSettled(
      [
        { to: 'nobody@example.com' },
        { attachments: [{ content: createReadStream('/nowhere/file') }] },
        { signal: abort.signal },
        {},
      ].map((more) => mail.sendMail({ ...MAIL, ...more })),
    );
    setImmediate(() => abort.abort());
    expect((await sending).map(({ reason }) => reason?.code)).toEqual(['EENVELOPE', 'ESTREAM', 'EABORT', undefined]);
    expect(taken).toBe(1);
  });

  test('the whole queue fails where no connection can be made', async () => {
    const relay = await relayTo(new URL(`smtp://127.0.0.1:${(await smtpServer()).port}`));
    await relay.open();
    relay.silence();
    for (const port of [relay.url.port, await freePort()]) {
      const { mail } = await open(port, `${AT}; connectTimeoutMs = 500`);
      const errors = await Promise.all(many(mail, 300).map(rejection));
      expect(new Set(errors.map(({ code }) => code))).toEqual(new Set(['connection-failed']));
    }
  });

  test('an idle connection does not hold the process, and the shutdown closes it', async () => {
    let closed = 0;
    const { port } = await smtpServer({ onClose: () => closed++ });
    const sockets = () => process.getActiveResourcesInfo().filter((type) => type === 'TCPSocketWrap').length;
    await expect.poll(sockets).toBe(0);
    const { app, mail } = await open(port);
    await mail.sendMail(MAIL);
    // The one is the server's end.
    expect([sockets(), closed]).toEqual([1, 0]);
    await app.shutdown();
    await expect.poll(() => closed).toBe(1);
  });

  test('the view of a template stops after the mail', async () => {
    const { app, mail, mails } = await proxied();
    await mail.sendMail({ ...MAIL, template: 'hi' });
    const sending = mail.sendMail({ ...MAIL, template: 'hi' });
    await app.shutdown();
    expect([mails.length, (await sending).accepted]).toEqual([2, [MAIL.to]]);
  });
});

describe.for(FAULTS)('a %s', (fault) => {
  const LIMITS = fault === 'silence' ? '; connectTimeoutMs = 1500; timeoutMs = 1500' : '';

  test('of an idle connection costs no mail', async () => {
    const { mail, mails, proxy } = await proxied({}, LIMITS);
    await Promise.all(many(mail, 3));
    proxy.fail(fault);
    await mail.sendMail(MAIL);
    expect([mails.length, proxy.accepted()]).toEqual([4, 4]);
  });

  test('within the handshake settles the call, and the next works', async () => {
    let strikes = 1;
    const onConnect = (_, done) => {
      if (strikes-- > 0) proxy.fail(fault, 5);
      done();
    };
    const { mail, mails, proxy } = await proxied({ onConnect }, LIMITS);
    const [{ status }] = await Promise.allSettled([mail.sendMail(MAIL)]);
    await mail.sendMail(MAIL);
    expect(mails).toHaveLength(status === 'fulfilled' ? 2 : 1);
  });

  test("in place of the server's last reply is a failure, and no second mail", async () => {
    let taken = 0;
    const onData = (stream, _, done) =>
      stream.resume().on('end', () => {
        if (++taken === 2) proxy.fail(fault, 0);
        done();
      });
    const { mail, proxy } = await proxied({ onData }, LIMITS);
    await mail.sendMail(MAIL);
    expect((await rejection(mail.sendMail(MAIL))).hint).toContain('may have taken the mail');
    await mail.sendMail(MAIL);
    expect(taken).toBe(3);
  });
});

describe('parameters', () => {
  test.each([
    ['url = "smtps://127.0.0.1:PORT"', true],
    ['host = "ssl://127.0.0.1"; port = PORT', true],
    [`${AT}; secure = true`, true],
    ['url = "smtp://127.0.0.1:PORT?requireTLS=true"', false],
    ['host = "tls://127.0.0.1:PORT"', false],
    [`${AT}; tls = on`, false],
    [`${AT}; secure = tls`, false],
    [`${AT}; tls.colour = red`, false],
    [`${AT}; requireTLS = on; ignoreTLS = on; opportunisticTLS = on`, false],
    [`${AT}; tls.minVersion = "TLSv1.2"`, false],
    [`${AT}; ssl = tls; tls.rejectUnauthorized = \${EMPTY}`, false],
  ])('%s encrypts and verifies', async (options, secure) => {
    const { port, mails } = await smtpServer({ ...PAIR, secure });
    expect((await rejection(send(port, options))).message).toMatch(/self.signed certificate/);
    await Promise.all([send(port, `${options}; ca = "ca.pem"`), send(port, `${options}; rejectUnauthorized = off`)]);
    expect(mails).toMatchObject([{ secure: true }, { secure: true }]);
    const plain = await smtpServer({ disabledCommands: ['STARTTLS'] });
    await rejection(send(plain.port, options));
    expect(plain.mails).toEqual([]);
  });

  test('a ca demands TLS, unless that is switched off; an empty variable leaves the check on', async () => {
    const { port, mails } = await smtpServer({ disabledCommands: ['STARTTLS'] });
    await rejection(send(port, `${AT}; tls.ca = "ca.pem"`));
    await send(port, `${AT}; ca = "ca.pem"; ssl = off`);
    expect(mails).toMatchObject([{ secure: false }]);
    const empty = send((await smtpServer(PAIR)).port, `${AT}; rejectUnauthorized = \${EMPTY}`);
    expect((await rejection(empty)).message).toMatch(/self.signed certificate/);
  });

  test.each(['tls', 'ssl', 'requireTLS', 'secure'])('a bare ?%s never ends in plain text', async (name) => {
    const { port, mails } = await smtpServer({ disabledCommands: ['STARTTLS'] });
    await rejection(send(port, `url = "smtp://127.0.0.1:PORT?${name}"`));
    expect(mails).toEqual([]);
  });

  test('the login comes from a URL, from auth, or with the mail', async () => {
    const { port, mails } = await smtpServer();
    await send(port, 'url = "smtp://a%40b:right-password@127.0.0.1:PORT"');
    const { mail } = await open(port, `${AT}; auth.user = 007; auth.pass = right-password`);
    await mail.sendMail(MAIL);
    await mail.sendMail({ ...MAIL, auth: { user: 'own', pass: 'right-password' } });
    expect(mails.map(({ user }) => user)).toEqual(['a@b', '007', 'own']);
  });

  test('LMTP that refuses every recipient after the mail is a failure', async () => {
    const onData = (stream, _, done) => stream.resume().on('end', () => done(null, [new Error('mailbox full')]));
    const { port } = await smtpServer({ lmtp: true, onData });
    expect((await rejection(send(port, `${AT}; lmtp = on`))).message).toContain('mailbox full');
  });

  test.each([
    ['url = "smtps://u:p@h?pool=true&maxConnections=2&tls.servername=h"; socketTimeout = 100', []],
    ['host = h; register = true; debug = on', ['3 notice no-effect', '4 notice no-effect']],
    ['host = h; proxy = "socks5://p"; dkim.domainName = d', ['3 warning unsupported', '4 warning unsupported']],
    ['url = "smtp://h?colour=red"; flavour = 1', ['2 warning unknown-option', '3 warning unknown-option']],
    ['host = h; maxConnections = many; password = x', ['2 warning missing-option', '3 warning invalid-option']],
    ['url = "smtps://h"; ssl = off', ['3 warning conflicting-options']],
    ['url = "smtp://h?verify_ssl=1"', ['2 error unsupported']],
    ['host = h; tls.ca = ""', ['3 warning invalid-option']],
    ['host = h; smtp_crypto = tls', ['3 error unsupported']],
    ['host = h; tls.allow_self_signed = on', ['3 warning unknown-option']],
    ['host = h; requireTLS = perhaps', ['3 error invalid-option']],
    ['host = h; auth.type = OAuth2; auth.user = me', ['3 error unsupported']],
    ['host = h; encryption = "null"; key = abc', ['4 warning unknown-option']],
    ['host = h; url = "https://example.com"', ['3 warning invalid-option']],
    ['type = file; host = h; ssl = tls', ['3 notice no-effect', '4 notice no-effect']],
  ])('%s', async (options, faults) =>
    expect((await faultsOf(linesFor(options))).map((fault) => fault.split(':')[0]).sort()).toEqual(faults),
  );
});

describe('a login', () => {
  test.each([
    'url = "smtp://u:p@h"',
    'url = "smtp://h:587?auth.user=u&auth.pass=p"',
    'url = "smtp://u:p@h?requireTLS=false"',
    'url = "smtp://u:p@h"; opportunisticTLS = on',
    'host = h; username = u; password = p; auth = login',
    'host = h; port = 587; secure = false; auth.user = u; auth.pass = p',
    'host = h; user = u; pass = p',
    'host = h; username = ${USER}; password = p',
    'username = u; password = p; type = smtp',
    'username = u; password = p; host = ${HOST}',
  ])('that TLS may not protect is a warning: %s', async (options) => {
    const faults = (await faultsOf(linesFor(options))).filter((fault) => !fault.includes('unset-variable'));
    expect(faults).toEqual([
      expect.stringMatching(/ warning invalid-option: \S+(?:url|pass|password): .*unchecked certificate/),
    ]);
  });

  test.each([
    'url = "smtp://h"',
    'url = "smtps://u:p@h"',
    'url = "smtp://u:p@h:465"',
    'url = "smtp://u:p@h?requireTLS=true"',
    'url = "smtp://u:p@h?ignoreTLS=true"',
    'url = "smtp://u:p@h"; ssl = tls',
    'url = "smtp://u:p@h"; ssl = off',
    'url = "smtp://u:p@h"; ssl = ${SSL}',
    'url = "smtp://u:p@h"; secure = ${SECURE}',
    'url = "smtp://u:p@h"; requireTLS = ${TLS}',
    'url = "smtp://u:p@h"; tls.rejectUnauthorized = false',
    'url = ${URL}; username = u; password = p',
    'host = h; port = ${PORT}; username = u; password = p; secure = true',
  ])('is no warning with %s', async (options) => {
    const faults = (await faultsOf(linesFor(options))).filter((fault) => !fault.includes('unset-variable'));
    expect(faults).toEqual([]);
  });
});

describe('sendmail', () => {
  test.each([
    ['C:\\tools\\sendmail.exe', ['C:\\tools\\sendmail.exe']],
    ['..\\bin\\sendmail', ['D:\\bin\\sendmail.exe']],
    ['C:/tools/sendmail.exe', ['C:\\tools\\sendmail.exe']],
    ['\\\\host\\share\\sendmail.exe', ['\\\\host\\share\\sendmail.exe']],
    ['sendmail', ['C:\\bin\\sendmail.exe', 'C:\\Program Files\\sendmail.exe']],
  ])('on Windows, %s', (name, places) =>
    expect(placesOfProgram(name, 'D:\\app', 'C:\\bin;;"C:\\Program Files"', win32)).toEqual(places),
  );

  async function setUp(script: string, more = '') {
    const { app, path } = withResources(linesFor(`path = "./sendmail"${more}`), {
      'application/sendmail': `#!/bin/sh\n${script}\n`,
    });
    chmodSync(path('application/sendmail'), 0o755);
    return { mail: await app().resource('mail'), out: path('application/sendmail.out') };
  }

  test.each([
    ['cat >/dev/null; echo "queue is full" >&2; exit 75', 'exited with code 75: queue is full'],
    ['kill -TERM $$', 'was ended by SIGTERM'],
    ['exit 0', 'exited before it had read the mail'],
  ])('%s is a failure', async (script, message) => {
    const { mail } = await setUp(script);
    expect((await rejection(mail.sendMail({ ...MAIL, text: 'line\n'.repeat(200_000) }))).message).toContain(message);
  });

  test('one that hangs is ended', async () => {
    const { mail, out } = await setUp('echo $$ > "$0.out"; sleep 600', '; timeoutMs = 1500');
    expect((await rejection(mail.sendMail(MAIL))).message).toContain('did not finish within 1500 ms');
    expect(() => process.kill(Number(readFileSync(out, 'utf8')), 0)).toThrow('ESRCH');
  });

  test('it is not started for a mail that cannot be composed, or an address that reads as an option', async () => {
    const { mail, out } = await setUp('cat > "$0.out"');
    await rejection(mail.sendMail({ ...MAIL, attachments: [{ path: '/nowhere/file' }] }));
    expect(await rejection(mail.sendMail({ ...MAIL, to: '-x@example.com' }))).toMatchObject({ code: 'ESENDMAIL' });
    expect(existsSync(out)).toBe(false);
  });
});
