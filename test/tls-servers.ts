// Database servers of the tests' own, since TLS cannot be switched on and off on one that others share.
import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, cpSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { createApplication } from 'bootwright';
import { sql } from 'kysely';
import { vi } from 'vitest';
import { freePort } from './servers.js';

const run = promisify(execFile);
const DEBIAN = '/usr/lib/postgresql';
const folders = existsSync(DEBIAN) ? readdirSync(DEBIAN).map((version) => join(DEBIAN, version, 'bin')) : [];
const env = { PATH: [process.env.PATH, ...folders, '/usr/sbin'].join(':') };

/** `ca` has signed `server`, for 127.0.0.1 and db.test, and `client`. `revoked.crl` lists the server. */
async function makeCertificates(cwd: string) {
  const openssl = (line: string) => run('openssl', line.split(' '), { cwd });
  const make = (name: string, more = '') =>
    openssl(
      `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=${name} -keyout ${name}.key -out ${name}.pem${more}`,
    );
  const signed = ' -CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE';
  await make('ca');
  await make('stranger');
  await make('server', `${signed} -addext subjectAltName=IP:127.0.0.1,DNS:db.test`);
  await make('client', signed);
  await openssl('pkey -in client.key -aes128 -passout pass:open-sesame -out locked.key');
  await openssl('pkcs12 -export -in client.pem -inkey client.key -passout pass:open-sesame -out client.p12');
  writeFileSync(join(cwd, 'index'), '');
  writeFileSync(join(cwd, 'ca.cnf'), '[ca]\ndefault_ca=own\n[own]\ndatabase=index\ndefault_md=sha256\n');
  const authority = 'ca -config ca.cnf -cert ca.pem -keyfile ca.key';
  await openssl(`${authority} -gencrl -crldays 2 -out empty.crl`);
  await openssl(`${authority} -revoke server.pem`);
  await openssl(`${authority} -gencrl -crldays 2 -out revoked.crl`);
}

const HBA = `local all all trust
hostssl all certified all trust clientcert=verify-ca
hostssl all secure all trust
hostnossl all clear all trust
host all scram all scram-sha-256
host all asked all password
host all admin all trust
`;

const USERS = {
  postgres: [
    ...['secure', 'clear', 'certified', 'scram', 'asked'].map((name) => `create user ${name} password 'pw'`),
    'grant all on schema public to secure',
  ],
  mysql: [
    'create user admin',
    'create user secure require ssl',
    'create user certified require x509',
    'grant all on *.* to admin, secure, certified with grant option',
  ],
};

/**
 * One server with TLS and one without, on 127.0.0.1 and 127.0.0.2. `admin` may come in any way, `secure` only with TLS,
 * and `certified` only with the client's certificate.
 */
export async function startTlsServers(engine: 'postgres' | 'mysql') {
  const root = mkdtempSync(join(tmpdir(), 'bw-tls-'));
  const file = (name: string) => join(root, name);
  const children: ChildProcess[] = [];
  const stop = async () => {
    const running = children.filter((child) => child.exitCode === null);
    await Promise.all(
      running.map((child) => child.kill(engine === 'mysql' ? 'SIGKILL' : 'SIGQUIT') && once(child, 'exit')),
    );
    rmSync(root, { recursive: true, force: true });
  };
  // Neither server runs as root.
  const user = process.getuid?.() === 0 ? { uid: 65_534, gid: 65_534 } : undefined;
  const handOver = () => user && run('chown', ['-R', `${user.uid}:${user.gid}`, root]);
  const options = { ...user, env, cwd: root };

  const start = async (name: string, tls: boolean) => {
    const port = await freePort();
    const [ca, cert, key] = ['ca.pem', 'server.pem', 'server.key'].map(file);
    const socket = file(engine === 'mysql' ? `${name}.sock` : `.s.PGSQL.${port}`);
    const [command, ...args] = (
      engine === 'mysql'
        ? `mariadbd --no-defaults --datadir=${file(name)} --port=${port} --socket=${socket} --bind-address=127.0.0.1,127.0.0.2 --skip-name-resolve --innodb-log-file-size=4M ${tls ? `--ssl-ca=${ca} --ssl-cert=${cert} --ssl-key=${key}` : '--skip-ssl'}`
        : `postgres -D ${file(name)} -p ${port} -k ${root} -h 127.0.0.1,127.0.0.2 -F --hba_file=${file('hba')} --ssl=${tls} --ssl_ca_file=${ca} --ssl_cert_file=${cert} --ssl_key_file=${key}`
    ).split(' ');
    children.push(spawn(command, args, { ...options, stdio: 'ignore' }));
    const params = { unix_socket: socket, username: engine === 'mysql' ? 'root' : 'admin', dbname: engine, ssl: false };
    const app = createApplication('test', { resources: { db: { adapter: engine, params } } });
    const db = await vi.waitFor(() => app.resource('db'), { timeout: 60_000, interval: 100 });
    for (const text of USERS[engine]) await sql.raw(text).execute(db);
    await app.shutdown();
    return { port, socket };
  };

  try {
    await makeCertificates(root);
    chmodSync(file('server.key'), 0o600);
    writeFileSync(file('hba'), HBA);
    await handOver();
    const [command, ...args] = (
      engine === 'mysql'
        ? `mariadb-install-db --no-defaults --datadir=${file('tls')} --auth-root-authentication-method=normal --skip-test-db --skip-name-resolve --innodb-log-file-size=4M`
        : `initdb -N -U admin -E UTF8 --no-locale -D ${file('tls')}`
    ).split(' ');
    await run(command, args, options);
    cpSync(file('tls'), file('plain'), { recursive: true });
    chmodSync(file('plain'), 0o700);
    await handOver();
    return { file, stop, tls: await start('tls', true), plain: await start('plain', false) };
  } catch (error) {
    await stop();
    throw error;
  }
}
