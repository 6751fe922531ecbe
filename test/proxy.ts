import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';

export const FAULTS = ['cut', 'silence', 'reset'] as const;

interface Link {
  near: Socket;
  far: Socket;
  fault?: (typeof FAULTS)[number];
  /** How many more bytes of replies pass before the fault strikes. */
  left: number;
  isSilent: boolean;
}

/** A way to a real server that misbehaves when told to. Connections that are made after a fault are sound. */
export async function proxyTo(target: URL) {
  const links = new Set<Link>();
  let accepted = 0;

  function strike(link: Link) {
    link.isSilent = true;
    if (link.fault === 'silence') return;
    if (link.fault === 'cut') link.near.end();
    else link.near.resetAndDestroy();
    link.far.destroy();
  }

  const server = createServer({ allowHalfOpen: true, noDelay: true }, (near) => {
    accepted++;
    const far = connect({ port: Number(target.port), host: target.hostname, noDelay: true });
    const link: Link = { near, far, left: Infinity, isSilent: false };
    links.add(link);
    near.on('data', (data) => link.isSilent || far.write(data));
    near.on('end', () => link.isSilent || far.end());
    far.on('data', (data) => {
      if (link.isSilent) return;
      near.write(data.subarray(0, Math.min(link.left, data.length)));
      link.left -= data.length;
      if (link.left < 0) strike(link);
    });
    near.on('error', () => {}).on('close', () => link.isSilent || far.destroy());
    far.on('error', () => {}).on('close', () => link.isSilent || near.end());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = new URL(target);
  url.host = `127.0.0.1:${(server.address() as AddressInfo).port}`;

  /** Refuses new connections, and drops those that are open. */
  function close() {
    server.close();
    for (const { near, far } of links) for (const socket of [near, far]) socket.destroy();
  }
  onTestFinished(close);

  return {
    url,
    close,
    /** Refuses new connections, and goes on serving those that are open. */
    stopListening: () => void server.close(),
    reopen: () => once(server.listen(Number(url.port), '127.0.0.1'), 'listening'),
    /** How many connections it has ever accepted. */
    accepted: () => accepted,
    /** Strikes every open connection: now, or within the reply that runs past `afterBytes`. */
    fail(fault: Link['fault'], afterBytes?: number) {
      for (const link of links) {
        if (link.isSilent || link.near.destroyed) continue;
        link.fault = fault;
        if (afterBytes === undefined) strike(link);
        else link.left = afterBytes;
      }
    },
  };
}
