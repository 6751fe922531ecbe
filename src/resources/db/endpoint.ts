import { readFileSync } from 'node:fs';
import type { OptionsContext } from '../../contract/definition.js';
import { codeOf, messageOf } from '../../diagnostics/errors.js';
import { addressOf, type Refusal } from '../servers.js';
import { mysql } from './mysql.js';
import { postgres } from './postgres.js';
import type { Server } from './server.js';
import { type Endpoint, isPem, type Target } from './target.js';

export const serverOf = ({ engine }: Target): Server => (engine === 'postgres' ? postgres : mysql);

export function endpointOf(target: Target, { resolvePath }: OptionsContext): Endpoint {
  const { ssl, unix_socket: socket, poolSize = 10, connectTimeoutMs = 10_000 } = target;
  const { ca, cert, key, rejectUnauthorized = true } = typeof ssl === 'object' ? ssl : {};
  const pem = (value?: string): string | undefined =>
    !value || isPem(value) ? value : readFileSync(resolvePath(value), 'utf8');
  return {
    ...target,
    host: target.host || 'localhost',
    port: target.port ?? serverOf(target).defaultPort,
    unix_socket: socket ? resolvePath(socket) : undefined,
    poolSize,
    connectTimeoutMs,
    ssl: ssl ? { ca: pem(ca), cert: pem(cert), key: pem(key), rejectUnauthorized } : undefined,
  };
}

export function refusalOf(server: Server, endpoint: Endpoint, cause: unknown): Refusal {
  const [code, message] = [codeOf(cause), messageOf(cause)];
  const blame = (param: Parameters<Target['optionOf']>[0], hint: string): Refusal => ({
    server: `${server.title} at ${endpoint.unix_socket ?? addressOf(endpoint.host, endpoint.port)}`,
    option: endpoint.optionOf(param),
    hint,
    cause,
  });
  if (server.badDatabase.test(code)) return blame('dbname', 'correct the name, or create the database and grant it');
  if (server.badLogin.test(code) || message.startsWith('SASL'))
    return blame(endpoint.password ? 'password' : 'username', 'check the username and the password');
  if (/ssl|certificate|secure/i.test(message))
    return blame('ssl', 'the server must offer TLS, with a certificate for this host that ssl.ca or the system trusts');
  return blame(
    endpoint.unix_socket ? 'unix_socket' : 'host',
    'check the address and that the server is up; retry = on waits for one that is starting',
  );
}
