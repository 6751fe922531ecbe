import { Socket } from 'node:net';

const GRACE_MS = 3000;

/** The sockets of a pool. The drivers report their end before these have closed, and wait for ever on a dead server. */
export class Sockets {
  readonly #open = new Map<Socket, Promise<unknown>>();

  #isOver = false;

  create(): Socket {
    const socket = new Socket().setNoDelay(true).setKeepAlive(true, 30_000);
    const closed = new Promise((resolve) => socket.once('close', resolve));
    this.#open.set(
      socket,
      closed.then(() => this.#open.delete(socket)),
    );
    // A pool that is cut off may still try to replace its connections.
    if (this.#isOver) process.nextTick(() => socket.destroy());
    return socket;
  }

  /** Resolves when all that are open now have closed. */
  closed(): Promise<unknown> {
    return Promise.all(this.#open.values());
  }

  destroy(): void {
    for (const socket of this.#open.keys()) socket.destroy();
  }

  /** Waits for the driver's polite `ending`, and cuts off whatever is still open after the grace. */
  async close(ending: Promise<unknown>): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    const graceOver = new Promise((resolve) => {
      timer = setTimeout(resolve, GRACE_MS);
    });
    await Promise.race([Promise.allSettled([ending]).then(() => this.closed()), graceOver]);
    clearTimeout(timer);
    this.#isOver = true;
    this.destroy();
    await this.closed();
  }
}
