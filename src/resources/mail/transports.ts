import { randomUUID } from 'node:crypto';
import { accessSync, constants, readFileSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { delimiter, join } from 'node:path';
import { createTransport, type SendMailOptions } from 'nodemailer';
import type { OptionsContext } from '../../contract/definition.js';
import { codeOf } from '../../diagnostics/errors.js';
import { addressOf, connectionError } from '../servers.js';
import { kindOf, LOGINS, type MailOptions, type TransportOptions } from './options.js';

export interface SentMail {
  readonly messageId: string;
  readonly envelope: { readonly from: string | false; readonly to: readonly string[] };
  /** From an SMTP server: the recipients that it took, those that it refused, and its answer. */
  readonly accepted?: readonly unknown[];
  readonly rejected?: readonly unknown[];
  readonly response?: string;
  /** From the file transport. */
  readonly file?: string;
}

export interface Transport {
  send(message: SendMailOptions): Promise<SentMail>;
  /** Throws unless a mail could be handed over. */
  verify(): Promise<unknown>;
}

function smtp(options: TransportOptions, context: OptionsContext): Transport {
  const { ssl, ca, username: user, password: pass, connectTimeoutMs = 10_000 } = options;
  const secure = ssl === 'ssl' || (ssl !== 'tls' && ssl !== 'starttls' && ssl !== false && options.port === 465);
  const [host, port] = [options.host || 'localhost', options.port ?? (secure ? 465 : ssl ? 587 : 25)];
  // Where no encryption was asked for, an unverified STARTTLS is still better than none.
  const { rejectUnauthorized = ssl || secure || ca ? undefined : false } = options;
  const transporter = createTransport({
    host,
    port,
    secure,
    requireTLS: Boolean(ssl) && !secure,
    ignoreTLS: ssl === false,
    tls: {
      ...(rejectUnauthorized !== undefined && { rejectUnauthorized }),
      ...(ca && { ca: readFileSync(context.resolvePath(ca)) }),
    },
    name: options.name || undefined,
    ...(user && { auth: { user, pass }, authMethod: LOGINS.find(options.auth) }),
    connectionTimeout: connectTimeoutMs,
    greetingTimeout: connectTimeoutMs,
    socketTimeout: 60_000,
  });
  const explain = (cause: Error): never => {
    if (!/^E(?:AUTH|CONNECTION|SOCKET|TIMEDOUT|DNS|TLS)$/.test(codeOf(cause))) throw cause;
    const [option, hint] =
      codeOf(cause) === 'EAUTH'
        ? ['password', 'check the username and the password']
        : /tls|ssl|certificate/i.test(cause.message)
          ? ['ssl', 'ssl is for port 465 and tls for 587; name a private authority in transport.ca']
          : ['host', 'check the address and that the server is up'];
    const server = `the SMTP server at ${addressOf(host, port)}`;
    throw connectionError(context, { server, option: ['transport', option], hint, cause });
  };
  return {
    send: (message) => transporter.sendMail(message).catch(explain),
    verify: () => transporter.verify().catch(explain),
  };
}

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

function sendmail({ path, parameters }: TransportOptions, context: OptionsContext): Transport {
  // The PATH of cron lacks /usr/sbin.
  const folders = [...(process.env.PATH?.split(delimiter) ?? []), '/usr/sbin', '/usr/lib'].filter(Boolean);
  const name = path || 'sendmail';
  const locate = async (): Promise<string> => {
    const places = name.includes('/') ? [context.resolvePath(name)] : folders.map((folder) => join(folder, name));
    const program = places.find(isProgram);
    if (program) return program;
    const hint = 'install it, name it in transport.path, or set transport.type = smtp';
    throw connectionError(context, { server: name, option: ['transport', 'path'], hint, cause: 'no such program' });
  };
  const args = parameters ? parameters.trim().split(/\s+/) : undefined;
  return {
    send: async (message) =>
      createTransport({ sendmail: true, newline: 'unix', path: await locate(), args }).sendMail(message),
    verify: locate,
  };
}

function file({ path }: TransportOptions, context: OptionsContext): Transport {
  const folder = context.resolvePath(path || '../data/mail');
  const transporter = createTransport({ streamTransport: true, buffer: true, newline: 'windows' });
  const verify = async (): Promise<void> => {
    await mkdir(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
  };
  return {
    async send(given) {
      const { message, messageId, envelope } = await transporter.sendMail(given);
      const file = join(folder, `${new Date().toISOString().replace(/[-:.]/g, '')}-${randomUUID().slice(0, 8)}.eml`);
      await verify();
      await writeFile(file, message as Buffer, { flag: 'wx' });
      return { messageId, envelope, file };
    },
    verify,
  };
}

export function openTransport(context: OptionsContext<MailOptions>): Transport {
  const { transport = {} } = context.options;
  return { smtp, sendmail, file }[kindOf(transport) ?? 'sendmail'](transport, context);
}
