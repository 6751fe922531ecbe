import type { SendMailOptions } from 'nodemailer';
import type { OptionsContext } from '../../contract/definition.js';
import { BootwrightError } from '../../diagnostics/errors.js';
import type { Layout } from '../layout/layout.js';
import type { View } from '../view/view.js';
import { addressOf, type MailOptions } from './options.js';
import { openTransport, type SentMail, type Transport } from './transports.js';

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

const ADDRESS_FIELDS = ['from', 'sender', 'to', 'cc', 'bcc', 'replyTo', 'envelope'] as const;

/** A name is encoded, but a parser may read what follows a line break in an address as one more recipient. */
function hasLineBreak(value: unknown): boolean {
  if (typeof value === 'string') return /[\r\n]/.test(value.trim());
  return Object.entries(value ?? {}).some(([key, inner]) => key !== 'name' && hasLineBreak(inner));
}

function refuseFaults(message: SendMailOptions): void {
  const broken = ADDRESS_FIELDS.find((field) => hasLineBreak(message[field]));
  if (!broken && message.from) return;
  throw new BootwrightError({
    code: 'invalid-address',
    message: broken ? `the mail's ${broken} holds a line break` : 'the mail has no sender',
    hint: broken ? 'pass several addresses as a list' : 'pass from, or set resources.mail.defaultFrom.email',
  });
}

export class Mailer {
  readonly #context: OptionsContext<MailOptions>;
  readonly #transport: Transport;
  readonly #sending = new Set<Promise<unknown>>();

  /** @internal */
  constructor(context: OptionsContext<MailOptions>) {
    this.#context = context;
    this.#transport = openTransport(context);
  }

  sendMail(mail: Mail): Promise<SentMail> {
    const sending = this.#send(mail);
    this.#sending.add(sending);
    return sending.finally(() => this.#sending.delete(sending));
  }

  async #send({ template, textTemplate, vars, layout, ...given }: Mail): Promise<SentMail> {
    const { app, options } = this.#context;
    const message = {
      ...given,
      from: given.from ?? addressOf(options.defaultFrom ?? ''),
      replyTo: given.replyTo ?? addressOf(options.defaultReplyTo ?? ''),
    };
    refuseFaults(message);
    // Looked up only now, so that a mail without a template starts no view.
    const view = (): Promise<View> => app.resource('view');
    const layouts = (): Promise<Layout> => app.resource('layout');
    if (textTemplate) message.text = await (await view()).render(textTemplate, vars, { escape: false });
    if (template && layout) message.html = await (await layouts()).render(template, vars, { layout });
    else if (template) message.html = await (await view()).render(template, vars);
    return this.#transport.send(message);
  }

  /** Throws unless a mail could be handed over: for SMTP it connects and logs in. */
  async verify(): Promise<void> {
    await this.#transport.verify();
  }

  /** Waits for the mails that are on their way. */
  async flush(): Promise<void> {
    await Promise.allSettled(this.#sending);
  }
}
