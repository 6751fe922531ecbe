import { Socket } from 'node:net';

/** The sockets of one connection, which may try several. The drivers wait for ever on a dead one. */
export class Sockets {
  readonly #open = new Map<Socket, Promise<unknown>>();
  readonly #onCreate: () => void;
  #isOver = false;
  /** The newest: once the connection stands, its own. */
  last?: Socket;

  constructor(onCreate = (): void => {}) {
    this.#onCreate = onCreate;
  }

  create(): Socket {
    const socket = new Socket().setNoDelay(true).setKeepAlive(true, 30_000);
    const closed = new Promise((resolve) => socket.once('close', resolve));
    this.#open.set(
      socket,
      closed.then(() => this.#open.delete(socket)),
    );
    // A driver that is cut off may still try again.
    if (this.#isOver) process.nextTick(() => socket.destroy());
    this.last = socket;
    this.#onCreate();
    return socket;
  }

  /** Changes whenever bytes come or go. Only the handle knows how much of one large write is left. */
  traffic(): string {
    const socket = this.last as (Socket & { _handle?: { writeQueueSize?: number } }) | undefined;
    return `${socket?.bytesRead} ${socket?._handle?.writeQueueSize}`;
  }

  /** Resolves when all that are open now have closed. */
  closed(): Promise<unknown> {
    return Promise.all(this.#open.values());
  }

  destroy(): void {
    this.#isOver = true;
    for (const socket of this.#open.keys()) socket.destroy();
  }
}
