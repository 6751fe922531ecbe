import { connect, type Socket } from 'node:net';
import type { Readable } from 'node:stream';
import type { SMTPConnectionOptions, SMTPEnvelope } from 'nodemailer';
import type { SMTPConnectionSendInfo } from 'nodemailer/lib/smtp-connection';
import { messageOf } from '../../diagnostics/errors.js';
import { SMTPConnection } from './libraries.js';

export interface SmtpSessionOptions extends SMTPConnectionOptions {
  readonly host: string;
  readonly port: number;
  readonly connectionTimeout: number;
  readonly greetingTimeout: number;
  readonly auth?: { readonly user: string; readonly pass?: string; readonly method?: string };
  readonly forceAuth?: boolean;
}

const failure = (code: string, message: string): Error => Object.assign(new Error(message), { code });

/** One connection to an SMTP server, which does one thing at a time. It holds the process only while it does. */
export class SmtpSession {
  /** How many mails it has been given. */
  mails = 0;
  readonly #options: SmtpSessionOptions;
  readonly #socket: Socket;
  readonly #smtp: InstanceType<typeof SMTPConnection>;
  #fail: (error: unknown) => void = () => {};

  constructor(options: SmtpSessionOptions) {
    const { host, port, localAddress, greetingTimeout } = options;
    this.#options = options;
    this.#socket = connect({ host, port, localAddress });
    this.#smtp = new SMTPConnection({ ...options, connection: this.#socket, connectionTimeout: greetingTimeout });
    this.#smtp.on('error', (error) => this.#fail(error));
    // A turn later, since the end is told before the reply that caused it.
    this.#smtp.on('end', () => setImmediate(() => this.#fail(failure('ECONNECTION', 'it closed the connection'))));
  }

  /** Connects, encrypts and logs in. */
  async open(): Promise<void> {
    const { auth, forceAuth, connectionTimeout, greetingTimeout } = this.#options;
    await this.#step((done) => {
      this.#socket.once('connect', done).on('error', (error) => done(failure('ESOCKET', messageOf(error))));
    }, connectionTimeout);
    await this.#step((done) => this.#smtp.connect(done), greetingTimeout);
    if (auth && (this.#smtp.allowsAuth || forceAuth))
      await this.#step((done) => this.#smtp.login({ ...auth }, done), connectionTimeout);
  }

  /** Throws unless the server still answers. */
  async probe(): Promise<void> {
    await this.#step((done) => this.#smtp.reset(done), this.#options.connectionTimeout);
  }

  send(envelope: SMTPEnvelope, message: Readable): Promise<SMTPConnectionSendInfo> {
    this.mails++;
    return this.#step((done) => this.#smtp.send(envelope, message, done));
  }

  /** Says goodbye, and does not wait for the answer. */
  quit(): void {
    this.#smtp.quit();
    this.#smtp.close();
  }

  /** Ends what it is doing. The server drops a mail whose end it has not seen. */
  destroy(reason?: unknown): void {
    this.#fail(reason);
    this.#smtp.close();
    this.#socket.destroy();
  }

  async #step<Result>(
    begin: (done: (error?: Error | null, result?: Result) => void) => void,
    ms?: number,
  ): Promise<Result> {
    const timer = ms && setTimeout(() => this.#fail(failure('ETIMEDOUT', `it gave no answer within ${ms} ms`)), ms);
    this.#socket.ref();
    try {
      return await new Promise((resolve, reject) => {
        this.#fail = reject;
        begin((error, result) => (error ? reject(error) : resolve(result as Result)));
      });
    } finally {
      clearTimeout(timer);
      this.#socket.unref();
    }
  }
}
