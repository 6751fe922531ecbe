import type { OptionsContext } from '../../contract/definition.js';
import { messageOf } from '../../diagnostics/errors.js';
import { codeOf } from '../../values/kinds.js';
import { addressOf, type Refusal } from '../servers.js';
import { tlsOptionsOf } from './certificates.js';
import { isAboutTls } from './fallback.js';
import { InitCommandError, mysql } from './mysql.js';
import { postgres, UnboundLoginError } from './postgres.js';
import type { Server } from './server.js';
import type { Endpoint, Target } from './target.js';

export const serverOf = ({ engine }: Target): Server => (engine === 'postgres' ? postgres : mysql);

const titleOf = ({ title }: Server, { unix_socket: socket, host, port }: Endpoint): string =>
  `${title} at ${socket ?? addressOf(host, port)}`;

export function endpointOf(target: Target, context: OptionsContext): Endpoint {
  const { unix_socket: socket, poolSize = 10, connectTimeoutMs = target.connectionTimeoutMillis ?? 10_000 } = target;
  const server = serverOf(target);
  const plain: Endpoint = {
    ...target,
    host: target.hostaddr || target.host || 'localhost',
    port: target.port ?? server.defaultPort,
    unix_socket: socket ? context.resolvePath(socket) : undefined,
    poolSize,
    connectTimeoutMs,
  };
  return { ...plain, ssl: tlsOptionsOf(target, titleOf(server, plain), context) };
}

export function refusalOf(server: Server, endpoint: Endpoint, cause: unknown): Refusal {
  const [code, message] = [codeOf(cause), messageOf(cause)];
  const { optionOf, encryption } = endpoint;
  const blame = (option: readonly string[], hint: string): Refusal => ({
    server: titleOf(server, endpoint),
    option,
    hint,
    cause,
  });
  if (cause instanceof InitCommandError)
    return blame(optionOf('initCommand'), 'write one statement that this user may run');
  // pg and the server have refusals of their own, which only their words tell apart.
  if (cause instanceof UnboundLoginError || message.includes('channel binding'))
    return blame(optionOf('channelBinding'), 'the server must ask for the password with scram-sha-256, over TLS');
  if (server.badDatabase.test(code))
    return blame(optionOf('dbname'), 'correct the name, or create the database and grant it');
  if (!encryption && /no encryption|SSL off|insecure transport|SSL required/.test(message))
    return blame(optionOf('host'), 'the server may take only encrypted connections: write sslmode=verify-full');
  if (server.badLogin.test(code) || message.startsWith('SASL'))
    return blame(optionOf(endpoint.password ? 'password' : 'username'), 'check the username and the password');
  if (/^(?:22023|42704|42601|55P02)$/.test(code) || message.includes('startup parameter'))
    return blame(
      optionOf('options'),
      'correct the setting; behind a pooler, give it to the role with ALTER ROLE … SET',
    );
  if (encryption && isAboutTls(cause))
    return blame(
      encryption.option,
      'the server must offer TLS, with a certificate for this host that ssl.ca or the system trusts',
    );
  return blame(
    optionOf(endpoint.unix_socket ? 'unix_socket' : 'host'),
    'check the address and that the server is up; retry = on waits for one that is starting',
  );
}
