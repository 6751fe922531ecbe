import type { SendMailOptions } from 'nodemailer';
import type { ResourceContext } from '../../contract/definition.js';
import { BootwrightError } from '../../diagnostics/errors.js';
import { checkAddresses } from './addresses.js';
import { fileTransport } from './file.js';
import { addressOf, kindOf, type MailOptions } from './options.js';
import { sendmailTransport } from './sendmail.js';
import { smtpTransport } from './smtp.js';
import type { SentMail, Transport } from './transport.js';

/** nodemailer's message, whose bodies may come from view scripts. */
export interface Mail extends SendMailOptions {
  /** The script of the HTML body. */
  readonly template?: string;
  /** The script of the plain body. Nothing in it is escaped. */
  readonly textTemplate?: string;
  readonly vars?: object;
  /** The layout script around the HTML body. Default: none. */
  readonly layout?: string;
}

const TRANSPORTS = { smtp: smtpTransport, sendmail: sendmailTransport, file: fileTransport };

const isPlain = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));

/** A mail is composed later, when the caller may have reused its lists and maps for the next. */
function copyOf<Value>(value: Value, copies = new Map<unknown, object>()): Value {
  if (!Array.isArray(value) && !isPlain(value)) return value;
  if (copies.has(value)) return copies.get(value) as Value;
  const copy = (Array.isArray(value) ? [...value] : { ...value }) as Record<string, unknown>;
  copies.set(value, copy);
  for (const key of Object.keys(copy)) copy[key] = copyOf(copy[key], copies);
  return copy as Value;
}

export class Mailer {
  readonly #context: ResourceContext<MailOptions>;
  readonly #transport: Transport;
  readonly #sending = new Set<Promise<unknown>>();
  #isClosed = false;

  /** @internal */
  constructor(context: ResourceContext<MailOptions>) {
    this.#context = context;
    const { transport = {} } = context.options;
    this.#transport = TRANSPORTS[kindOf(transport) ?? 'sendmail'](transport, context);
  }

  sendMail(mail: Mail): Promise<SentMail> {
    const sending = this.#send(mail);
    this.#sending.add(sending);
    return sending.finally(() => this.#sending.delete(sending));
  }

  async #send({ template, textTemplate, vars: givenVars, layout, ...given }: Mail): Promise<SentMail> {
    this.#refuseIfClosed();
    const context = this.#context;
    const { options } = context;
    const message = copyOf({
      ...given,
      from: given.from ?? addressOf(options.defaultFrom ?? ''),
      replyTo: given.replyTo ?? addressOf(options.defaultReplyTo ?? ''),
    });
    checkAddresses(message);
    // Not in depth: a script may compare these values by identity.
    const vars = isPlain(givenVars) ? { ...givenVars } : givenVars;
    // Asked for only now, so that a mail without a template starts no view; and at once, so that they stop after the mail.
    const [view, layouts] = await Promise.all([
      textTemplate || (template && !layout) ? context.resource('view') : undefined,
      template && layout ? context.resource('layout') : undefined,
    ]);
    if (textTemplate) message.text = await view?.render(textTemplate, vars, { escape: false });
    if (template)
      message.html = await (layouts ? layouts.render(template, vars, { layout }) : view?.render(template, vars));
    return this.#transport.send(message);
  }

  /** Throws unless a mail could be handed over: for SMTP it connects and logs in. */
  async verify(): Promise<void> {
    this.#refuseIfClosed();
    await this.#transport.verify();
  }

  /** Waits for the mails that are on their way. */
  async flush(): Promise<void> {
    await Promise.allSettled(this.#sending);
  }

  /**
   * Takes no further mail, sends those that it has taken, and closes its connections.
   * @internal
   */
  async close(): Promise<void> {
    this.#isClosed = true;
    await this.flush();
    this.#transport.close?.();
  }

  #refuseIfClosed(): void {
    const [message, hint] = [`${this.#context.name} has been shut down`, 'send the mail before the shutdown'];
    if (this.#isClosed) throw new BootwrightError({ code: 'aborted', message, hint });
  }
}
