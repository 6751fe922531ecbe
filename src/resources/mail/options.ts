import * as z from 'zod/mini';
import { Choices } from '../choices.js';
import { parametersOf } from '../connection/parameters.js';
import { settle } from '../connection/settle.js';
import { flag, option, port, positive, text } from '../fields.js';
import type { Report } from '../warnings.js';
import { SMTP, TRANSPORT_FIELDS } from './smtp-parameters.js';

const address = z.union([
  text,
  z.looseObject({ email: option(text, 'The address.'), name: option(text, 'The name shown.') }),
]);

export const schema = z.looseObject({
  transport: z.optional(
    z.looseObject({
      ...TRANSPORT_FIELDS,
      type: option(text, 'smtp, sendmail or file. Default: smtp if there is a host or a url, or else sendmail.'),
      url: option(z.unknown(), 'smtp: smtp:// or smtps://, with any of these options in its query.'),
      host: option(text, 'smtp: the server. Default: localhost.'),
      port: option(port, 'smtp: default 25; with ssl = tls 587; with ssl = ssl 465.'),
      ssl: option(
        z.union([z.enum(['ssl', 'tls', 'starttls']), flag]),
        'smtp: ssl encrypts from the start, and tls demands STARTTLS. Both verify the certificate.',
      ),
      ca: option(text, 'smtp: the file of the certificate authority.'),
      rejectUnauthorized: option(flag, 'smtp: whether the certificate is verified.'),
      auth: option(
        z.union([text, z.looseObject({ user: z.optional(text), pass: z.optional(text), type: z.optional(text) })]),
        'smtp: login, plain or crammd5. Default: what the server offers. Or a map with user and pass.',
      ),
      username: option(text, 'smtp: the user to log in as.'),
      password: option(text, "smtp: that user's password."),
      name: option(text, 'smtp: the name that this host greets with.'),
      connectTimeoutMs: option(positive, 'smtp: default 10000.'),
      timeoutMs: option(
        z.unknown(),
        'smtp: the longest silence, default 60000. sendmail: the longest run, default 25000.',
      ),
      pool: option(z.unknown(), 'smtp: off, each mail has a connection of its own. Default: on.'),
      maxConnections: option(z.unknown(), 'smtp: default 5.'),
      path: option(text, 'file: the folder, by default APPLICATION_PATH/../data/mail. sendmail: the program.'),
      parameters: option(text, 'sendmail: its arguments, in place of -f SENDER.'),
    }),
  ),
  defaultFrom: option(address, 'The sender of a mail that names none.'),
  defaultReplyTo: option(address, 'The reply address of a mail that names none.'),
});

export type MailOptions = z.output<typeof schema>;
export type TransportOptions = NonNullable<MailOptions['transport']>;

export const TRANSPORTS = new Choices('transport', /^zendmailtransport/, {
  smtp: 'smtp',
  sendmail: 'sendmail',
  file: 'file',
} as const);

export function kindOf({ type, host, url }: TransportOptions = {}): ReturnType<typeof TRANSPORTS.find> {
  return TRANSPORTS.find(type || (host || url ? 'smtp' : 'sendmail'));
}

/** An address of the config, as nodemailer takes it. Empty is none. */
export function addressOf(given: z.output<typeof address>): string | { address: string; name: string } {
  if (typeof given === 'string') return given;
  return given.email ? { address: given.email, name: given.name ?? '' } : '';
}

export function sendmailLimitOf({ timeoutMs }: TransportOptions, report: Report = () => {}): number {
  // The default ends a program that hangs before a shutdown gives up waiting for it.
  return settle(parametersOf({ timeoutMs }, ['transport']), SMTP, report).settings.answerMs ?? 25_000;
}
