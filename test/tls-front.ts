import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, connect, type Socket } from 'node:net';
import { createServer, type TlsOptions } from 'node:tls';
import { onTestFinished } from 'vitest';

/** A key with a certificate for 127.0.0.1 that is its own authority. */
export function selfSigned() {
  const args =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout - -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  const [key, cert] = execFileSync('openssl', args.split(' '), { encoding: 'utf8', stdio: 'pipe' }).split(
    /(?=-----BEGIN CERT)/,
  );
  return { key, cert };
}

/** The port of a TLS server that passes on to one that speaks plain text. */
export async function tlsFrontOf(target: URL, options: TlsOptions) {
  const sockets: Socket[] = [];
  const server = createServer(options, (near) => {
    const far = connect(Number(target.port), target.hostname);
    for (const socket of [near, far]) sockets.push(socket.on('error', () => {}));
    near.pipe(far).pipe(near);
  });
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return (server.address() as AddressInfo).port;
}
