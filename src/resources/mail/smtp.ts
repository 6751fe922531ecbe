import { Readable } from 'node:stream';
import type { MailMessage, NodemailerError } from 'nodemailer';
import type { OptionsContext } from '../../contract/definition.js';
import { messageOf } from '../../diagnostics/errors.js';
import { codeOf } from '../../values/kinds.js';
import { tlsOptionsOf } from '../connection/tls.js';
import { addressOf, connectionError } from '../servers.js';
import { createTransport } from './libraries.js';
import type { TransportOptions } from './options.js';
import { RateLimit } from './rate-limit.js';
import { readSmtp, type Smtp } from './smtp-parameters.js';
import { SmtpPool } from './smtp-pool.js';
import type { SmtpSessionOptions } from './smtp-session.js';
import type { SentMail, Transport } from './transport.js';

function sessionOptionsOf(
  { settings, host, port, secure, isEncrypted }: Smtp,
  context: OptionsContext,
): SmtpSessionOptions {
  const {
    name,
    lmtp,
    localAddress,
    maxResponseSize,
    opportunisticTLS,
    forceAuth,
    method,
    connectMs = 10_000,
  } = settings;
  return {
    ...{ host, port, secure, name, lmtp, localAddress, maxResponseSize, opportunisticTLS, forceAuth },
    requireTLS: isEncrypted && !secure,
    ignoreTLS: settings.tls === false,
    // Where no encryption was asked for, an unverified STARTTLS is still better than none.
    tls: isEncrypted ? tlsOptionsOf(settings, context) : { rejectUnauthorized: false },
    auth: settings.username ? { user: settings.username, pass: settings.password, method } : undefined,
    connectionTimeout: connectMs,
    greetingTimeout: settings.greetingMs ?? connectMs,
    socketTimeout: settings.answerMs ?? 60_000,
  };
}

function explain(cause: unknown, { host, port, origins }: Smtp, context: OptionsContext, isInDoubt = false): unknown {
  const isBusy = (cause as NodemailerError).responseCode === 421 && codeOf(cause) === 'EPROTOCOL';
  if (!isBusy && !/^E(?:AUTH|CONNECTION|SOCKET|TIMEDOUT|DNS|TLS)$/.test(codeOf(cause))) return cause;
  const [origin = origins.host, hint] =
    codeOf(cause) === 'EAUTH'
      ? [origins.password, 'check the username and the password']
      : /tls|ssl|certificate/i.test(messageOf(cause))
        ? [origins.tls ?? origins.ca, 'ssl is for port 465 and tls for 587; name a private authority in transport.ca']
        : [origins.host, 'check the address and that the server is up'];
  return connectionError(context, {
    server: `the SMTP server at ${addressOf(host, port)}`,
    option: origin?.option.map(String) ?? ['transport'],
    hint: isInDoubt ? 'the server may have taken the mail, so to send it again may deliver it twice' : hint,
    cause,
  });
}

/** As nodemailer's own transports give it. */
const abortError = ({ reason }: AbortSignal): Error =>
  Object.assign(new Error('the mail was aborted', { cause: reason }), { name: 'AbortError', code: 'EABORT' });

export function smtpTransport(given: TransportOptions, context: OptionsContext): Transport {
  const smtp = readSmtp(given);
  const options = sessionOptionsOf(smtp, context);
  const { pool: reuses = true, maxConnections = 5, maxMessages = 100, idleMs = 30_000 } = smtp.settings;
  const rate = new RateLimit(smtp.settings.rateLimit || Infinity, smtp.settings.rateMs ?? 1000);
  const pool = new SmtpPool(options, { maxConnections, maxMessages: reuses ? maxMessages : 1, idleMs, rate });
  const fail = (cause: unknown): never => {
    throw explain(cause, smtp, context);
  };

  async function deliver(mail: MailMessage<SentMail>, isRetry = false): Promise<SentMail> {
    const { signal, dsn, requireTLSExtensionEnabled } = mail.data;
    const [envelope, messageId] = [mail.message.getEnvelope(), mail.message.messageId()];
    // It is read only once the server has asked for it. Until then, the mail can still go another way.
    let hasBegun = false;
    async function* content(): AsyncGenerator<Buffer> {
      hasBegun = true;
      yield* mail.message.createReadStream();
    }
    const session = await pool.acquire(isRetry, signal).catch(fail);
    const abort = (): void => session.destroy(signal?.reason);
    signal?.addEventListener('abort', abort);
    let info: Awaited<ReturnType<typeof session.send>>;
    try {
      signal?.throwIfAborted();
      const extras = { ...(dsn && { dsn }), ...(requireTLSExtensionEnabled && { requireTLSExtensionEnabled }) };
      info = await session.send({ ...envelope, ...extras }, Readable.from(content(), { objectMode: false }));
    } catch (error) {
      const { responseCode } = Object(error) as NodemailerError;
      const isLost = responseCode === 421 || /^E(?:CONNECTION|SOCKET)$/.test(codeOf(error));
      pool.discard(session);
      if (isLost && !hasBegun && !isRetry) return deliver(mail, true);
      throw explain(error, smtp, context, hasBegun && !responseCode);
    } finally {
      signal?.removeEventListener('abort', abort);
    }
    pool.release(session);
    // LMTP answers for each recipient after the mail, so it can still refuse them all.
    if (info.accepted.length === 0) throw info.rejectedErrors?.[0];
    return { ...info, messageId, envelope: { from: envelope.from, to: envelope.to } };
  }

  const pooled = createTransport<SentMail>({
    name: 'SMTP',
    version: '1',
    supportsAbortSignal: true,
    send(mail, done) {
      const { signal } = mail.data;
      deliver(mail).then(
        (sent) => done(null, sent),
        (error) => done(signal?.aborted ? abortError(signal) : error),
      );
    },
  });
  return {
    // A mail with a login of its own cannot share a connection.
    send: (message) =>
      'auth' in message && message.auth
        ? createTransport({ ...options })
            .sendMail(message)
            .catch(fail)
        : pooled.sendMail(message),
    verify: async () => pool.release(await pool.acquire(true).catch(fail)),
    close: () => pool.close(new Error(`${context.name} has been shut down`)),
  };
}
