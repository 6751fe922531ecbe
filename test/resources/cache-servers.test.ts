// Servers of the tests' own, since these change what the server is.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { userInfo } from 'node:os';
import { expect, test, vi } from 'vitest';
import { project, rejection, withResources } from '../project.js';
import { proxyTo } from '../proxy.js';
import { freePort } from '../servers.js';

async function start(context, program: string, args: string) {
  const port = await freePort();
  const server = spawn(program, args.replace('PORT', String(port)).split(' '), {
    cwd: project().root,
    stdio: 'ignore',
  });
  await once(server, 'spawn').catch(() => context.skip(`tests that need ${program}; install it to run them`));
  context.onTestFinished(() => void server.kill('SIGKILL'));
  /** Sends one command in the server's text protocol. */
  async function ask(command: string) {
    const socket = connect(port, '127.0.0.1').setEncoding('utf8');
    socket.write(`${command}\r\n`);
    const [reply] = await once(socket, 'data').finally(() => socket.destroy());
    return reply;
  }
  await vi.waitFor(() => ask('PING'), 10_000);
  return { port: String(port), ask };
}

const startRedis = (context, more = '') => start(context, 'redis-server', `--port PORT --bind 127.0.0.1${more}`);

function openCache(backend: string, port: string, more = '') {
  const lines = `name = ${backend}\noptions.host = "127.0.0.1"\noptions.port = ${port}\n${more}`;
  return withResources(lines.replace(/^(?=.)/gm, 'cachemanager.a.backend.'))
    .app()
    .resource('cachemanager.a');
}

test.for([
  ['READONLY', ['REPLICAOF 127.0.0.1 GONE']],
  [
    'MASTERDOWN',
    ['CONFIG SET replica-serve-stale-data no', 'CONFIG SET replica-read-only no', 'REPLICAOF 127.0.0.1 GONE'],
  ],
  ['NOREPLICAS', ['CONFIG SET min-replicas-to-write 1']],
] as const)(
  'after %s the cache serves nothing until its address leads to the primary',
  async ([reply, commands], context) => {
    const [demoted, promoted] = [await startRedis(context), await startRedis(context)];
    // The proxy reads this for each connection, so it stands for a name in the DNS.
    const address = new URL(`redis://127.0.0.1:${demoted.port}`);
    const proxy = await proxyTo(address);
    const cache = await openCache('Redis', proxy.url.port);
    const errors: string[] = [];
    cache.on('error', ({ message }) => errors.push(message));
    await cache.set('k', 'stale');
    for (const command of commands) await demoted.ask(command.replace('GONE', String(await freePort())));

    expect([await cache.delete('k'), await cache.get('k')]).toEqual([false, undefined]);
    expect(errors).toEqual(Array(2).fill(expect.stringContaining(reply)));
    await promoted.ask(`SET a:k '{"value":"fresh"}'`);
    address.port = promoted.port;
    expect([await cache.get('k'), await cache.set('k', 1), proxy.accepted()]).toEqual(['fresh', true, 3]);
  },
);

test('a refusal of one command keeps the connection', async (context) => {
  const { port, ask } = await startRedis(context);
  const proxy = await proxyTo(new URL(`redis://127.0.0.1:${port}`));
  const cache = await openCache('Redis', proxy.url.port);
  await cache.set('k', 1);
  await ask('CONFIG SET maxmemory 1');
  expect([await cache.set('other', 2), await cache.get('k'), proxy.accepted()]).toEqual([false, 1, 1]);
});

test('Redis need not know HELLO, whichever version the client has', async (context) => {
  const cache = await openCache('Redis', (await startRedis(context, ' --rename-command HELLO other')).port);
  expect([await cache.set('k', 1), await cache.get('k')]).toEqual([true, 1]);
});

test.for(['', 'options.username = me\noptions.password = hush-hush'])(
  'a Memcached that speaks only text is named as the cause, with %j',
  async (login, context) => {
    const { port } = await start(context, 'memcached', `-u ${userInfo().username} -l 127.0.0.1 -p PORT -B ascii`);
    expect(await rejection(openCache('Memcached', port, login))).toMatchObject({
      message: expect.stringContaining('speaks only the text protocol'),
      cause: { code: 'connection-failed', hint: expect.stringContaining('-B ascii') },
    });
  },
);
