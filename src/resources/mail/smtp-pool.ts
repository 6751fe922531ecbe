// nodemailer's pool would keep the process alive, fail mails where a server allows fewer connections than it opens,
// and let each mail in its queue wait out a silent server in turn.
import { setTimeout as sleep } from 'node:timers/promises';
import type { NodemailerError } from 'nodemailer';
import type { RateLimit } from './rate-limit.js';
import { SmtpSession, type SmtpSessionOptions } from './smtp-session.js';

export interface PoolLimits {
  readonly maxConnections: number;
  readonly maxMessages: number;
  readonly idleMs: number;
  /** A mail waits for this in the queue. If it held a session meanwhile, the server might close that as idle. */
  readonly rate: RateLimit;
}

interface Waiter {
  /** Whether it must have a session that has just logged in. Such a check or second try is no further mail to the rate. */
  readonly wantsNew: boolean;
  resolve(session: SmtpSession): void;
  reject(error: unknown): void;
}

/** Before asking again a server that has said it is busy: it may still count a connection that has just closed. */
const PAUSES_MS = [100, 400, 1500];

export class SmtpPool {
  readonly #options: SmtpSessionOptions;
  readonly #limits: PoolLimits;
  readonly #queue: Waiter[] = [];
  readonly #sessions = new Set<SmtpSession>();
  readonly #idle = new Map<SmtpSession, NodeJS.Timeout>();
  /** How many sessions are being opened or probed for the queue. */
  #coming = 0;
  /** Lowered to what the server allows, until the queue is empty. */
  #ceiling: number;
  #rateTimer?: NodeJS.Timeout;

  constructor(options: SmtpSessionOptions, limits: PoolLimits) {
    this.#options = options;
    this.#limits = limits;
    this.#ceiling = limits.maxConnections;
  }

  /** A session that has just answered, to be given back to `release` or `discard`. */
  acquire(wantsNew: boolean, signal?: AbortSignal): Promise<SmtpSession> {
    let leave = (): void => {};
    return new Promise<SmtpSession>((resolve, reject) => {
      signal?.throwIfAborted();
      const waiter = { wantsNew, resolve, reject };
      leave = () => {
        if (this.#queue.includes(waiter)) this.#queue.splice(this.#queue.indexOf(waiter), 1);
        reject(signal?.reason);
        this.#supply();
      };
      signal?.addEventListener('abort', leave);
      if (this.#queue.length === 0) this.#ceiling = this.#limits.maxConnections;
      if (wantsNew) this.#retireIdle();
      this.#queue[wantsNew ? 'unshift' : 'push'](waiter);
      this.#supply();
    }).finally(() => signal?.removeEventListener('abort', leave));
  }

  release(session: SmtpSession, isNew = false): void {
    if (!this.#sessions.has(session)) return;
    if (session.mails >= this.#limits.maxMessages || (this.#queue[0]?.wantsNew && !isNew)) this.#retire(session);
    else if (this.#due() > 0) this.#serve(session);
    else this.#idle.set(session, setTimeout(() => this.#retire(session), this.#limits.idleMs).unref());
    this.#supply();
  }

  discard(session: SmtpSession): void {
    this.#sessions.delete(session);
    session.destroy();
    this.#supply();
  }

  /** For when no mail is left. What is still connecting or waiting fails with `reason`. */
  close(reason: unknown): void {
    this.#failQueue(reason);
    clearTimeout(this.#rateTimer);
    this.#retireIdle();
    for (const session of this.#sessions) session.destroy(reason);
    this.#sessions.clear();
  }

  #retire(session: SmtpSession): void {
    this.#wake(session);
    this.#sessions.delete(session);
    session.quit();
  }

  #retireIdle(): void {
    for (const session of this.#idle.keys()) this.#retire(session);
  }

  #wake(session: SmtpSession): void {
    clearTimeout(this.#idle.get(session));
    this.#idle.delete(session);
  }

  #failQueue(error: unknown): void {
    for (const { reject } of this.#queue.splice(0)) reject(error);
  }

  /** Returns how many of the waiters may have a session now. */
  #due(): number {
    const firstMail = this.#queue.findIndex(({ wantsNew }) => !wantsNew);
    return firstMail < 0 ? this.#queue.length : Math.min(this.#queue.length, firstMail + this.#limits.rate.room());
  }

  #serve(session: SmtpSession): void {
    const { wantsNew, resolve } = this.#queue.shift() as Waiter;
    if (!wantsNew) this.#limits.rate.count();
    resolve(session);
  }

  #supply(): void {
    const due = this.#due();
    const waitMs = due < this.#queue.length ? this.#limits.rate.msUntilMoreRoom() : Infinity;
    clearTimeout(this.#rateTimer);
    if (waitMs < Infinity) this.#rateTimer = setTimeout(() => this.#supply(), Math.max(waitMs, 1));
    while (due > this.#coming) {
      const [idle] = this.#idle.keys();
      if (!idle && this.#sessions.size >= this.#ceiling) return;
      this.#coming++;
      void (idle ? this.#reuse(idle) : this.#open());
    }
  }

  async #reuse(session: SmtpSession): Promise<void> {
    this.#wake(session);
    const isAlive = await session.probe().then(
      () => true,
      () => false,
    );
    this.#coming--;
    if (isAlive) return this.release(session);
    // What has ended one has most likely ended the others, and each would take its time to show it.
    this.#retireIdle();
    this.discard(session);
  }

  async #open(tries = 0): Promise<void> {
    const session = new SmtpSession(this.#options);
    this.#sessions.add(session);
    try {
      await session.open();
    } catch (error) {
      session.destroy();
      const { responseCode, code } = error as NodemailerError;
      const isBusy = responseCode === 421 || (code === 'ECONNECTION' && !responseCode);
      const pauseMs = isBusy && this.#sessions.size === 1 && this.#queue.length > 0 ? PAUSES_MS[tries] : undefined;
      if (pauseMs) await sleep(pauseMs);
      this.#sessions.delete(session);
      if (pauseMs && this.#queue.length > 0) return this.#open(tries + 1);
      this.#coming--;
      // The queue goes on with the sessions that there are, and fails with the last.
      this.#ceiling = Math.max(this.#sessions.size, 1);
      if (this.#sessions.size === 0) this.#failQueue(error);
      return this.#supply();
    }
    this.#coming--;
    this.release(session, true);
  }
}
