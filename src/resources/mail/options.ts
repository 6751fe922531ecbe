import * as z from 'zod/mini';
import type { CheckContext } from '../../contract/definition.js';
import { Choices } from '../choices.js';
import { flag, option, port, positive, text } from '../fields.js';

const address = z.union([
  text,
  z.looseObject({ email: option(text, 'The address.'), name: option(text, 'The name shown.') }),
]);

export const schema = z.looseObject({
  transport: z.optional(
    z.looseObject({
      type: option(text, 'smtp, sendmail or file. Default: smtp if there is a host, or else sendmail.'),
      host: option(text, 'smtp: the server. Default: localhost.'),
      port: option(port, 'smtp: default 25; with ssl = tls 587; with ssl = ssl 465.'),
      ssl: option(
        z.union([z.enum(['ssl', 'tls', 'starttls']), flag]),
        'smtp: ssl encrypts from the start, and tls demands STARTTLS. Both verify the certificate.',
      ),
      ca: option(text, 'smtp: the file of the certificate authority.'),
      rejectUnauthorized: option(flag, 'smtp: whether the certificate is verified.'),
      auth: option(text, 'smtp: login, plain or crammd5. Default: what the server offers.'),
      username: option(text, 'smtp: the user to log in as.'),
      password: option(text, "smtp: that user's password."),
      name: option(text, 'smtp: the name that this host greets with.'),
      connectTimeoutMs: option(positive, 'smtp: default 10000.'),
      path: option(text, 'file: the folder, by default APPLICATION_PATH/../data/mail. sendmail: the program.'),
      parameters: option(text, 'sendmail: its arguments, in place of -f SENDER.'),
    }),
  ),
  defaultFrom: option(address, 'The sender of a mail that names none.'),
  defaultReplyTo: option(address, 'The reply address of a mail that names none.'),
});

export type MailOptions = z.output<typeof schema>;
export type TransportOptions = NonNullable<MailOptions['transport']>;

const TRANSPORTS = new Choices('transport', /^zendmailtransport/, {
  smtp: 'smtp',
  sendmail: 'sendmail',
  file: 'file',
} as const);

export const LOGINS = new Choices('way to log in', /^zendmailprotocolsmtpauth/, {
  login: 'LOGIN',
  plain: 'PLAIN',
  crammd5: 'CRAM-MD5',
} as const);

export function kindOf({ type, host }: TransportOptions = {}): ReturnType<typeof TRANSPORTS.find> {
  return TRANSPORTS.find(type || (host ? 'smtp' : 'sendmail'));
}

/** An address of the config, as nodemailer takes it. Empty is none. */
export function addressOf(given: z.output<typeof address>): string | { address: string; name: string } {
  if (typeof given === 'string') return given;
  return given.email ? { address: given.email, name: given.name ?? '' } : '';
}

export function checkMail(context: CheckContext<MailOptions>): void {
  const { options, report } = context;
  const { type, auth, username } = options.transport ?? {};
  if (type) TRANSPORTS.check(context, 'transport.type', type);
  if (auth && kindOf(options.transport) === 'smtp') {
    LOGINS.check(context, 'transport.auth', auth);
    if (username === undefined)
      report('transport.username', { code: 'missing-option', message: 'is required', hint: 'set it, or remove auth' });
  }
  if (options.transport?.tls !== undefined) {
    const [message, hint] = [
      'is not read',
      'write transport.ssl = tls, and transport.ca or transport.rejectUnauthorized',
    ];
    report('transport.tls', { severity: 'warning', code: 'unknown-option', message, hint });
  }
  for (const key of ['defaultFrom', 'defaultReplyTo'] as const) {
    const given = options[key];
    const email = typeof given === 'object' ? given.email : given;
    const path = typeof given === 'object' ? [key, 'email'] : [key];
    const hint = 'write an address such as shop@example.com';
    if (typeof given === 'object' && email === undefined)
      report(path, { severity: 'warning', code: 'missing-option', message: `is not set, so ${key} is ignored`, hint });
    else if (email && /[\r\n]/.test(email))
      report(path, { code: 'invalid-option', message: 'holds a line break', hint });
  }
}
