import type { CheckContext } from '../../contract/definition.js';
import { reportMisplacedTls } from '../connection/misplaced-tls.js';
import { type Parameter, parametersOf, reportAt, seemsToAskForTls } from '../connection/parameters.js';
import { reportUnknown, settle } from '../connection/settle.js';
import { connectionTable } from '../connection/table.js';
import { warning, withoutEffect } from '../option-tables/faults.js';
import { findRow, noEffect } from '../option-tables/row.js';
import type { Report } from '../warnings.js';
import { kindOf, type MailOptions, sendmailLimitOf, TRANSPORTS, type TransportOptions } from './options.js';
import { LOGINS, readSmtp, SMTP, type Smtp, TRANSPORT_FIELDS } from './smtp-parameters.js';

/** What each transport reads, apart from the table of SMTP. */
const READ_BY = { smtp: ['type'], sendmail: ['type', 'path', 'parameters', 'timeoutMs'], file: ['type', 'path'] };
const OF_ZEND = connectionTable({
  register: noEffect('there is one transport, and every mail goes through it'),
  callback: noEffect('a file is named by its time'),
});

/** An environment may well inherit the options of another transport. */
function reportUnread(
  kind: keyof typeof READ_BY,
  parameters: readonly Parameter[],
  report: Report,
  { isTlsSettled }: { isTlsSettled: boolean },
): void {
  for (const parameter of settle(parameters, OF_ZEND, report).unknown) {
    const { name, source } = parameter;
    if (source === 'option' && READ_BY[kind].includes(name)) continue;
    if (!findRow(SMTP, name) && !Object.hasOwn(TRANSPORT_FIELDS, name)) {
      reportUnknown(report, parameter, { fields: TRANSPORT_FIELDS, isTlsSettled });
    } else if (kind === 'sendmail' && seemsToAskForTls(parameter)) {
      const message = 'is not an option of sendmail, whose own config decides on TLS';
      reportAt(report, parameter, warning('unknown-option', message, 'set transport.type = smtp'));
    } else {
      reportAt(report, parameter, withoutEffect(`the transport is ${kind}`, 'remove it, or change transport.type'));
    }
  }
}

/** Unless TLS is demanded, STARTTLS takes any certificate, and a server that does not offer it gets plain text. */
function checkLoginIsProtected({ settings, origins, isEncrypted }: Smtp, report: Report): void {
  const isChosen = settings.tls === false || settings.rejectUnauthorized === false;
  if (!origins.username || !origins.password || isEncrypted || isChosen) return;
  report(origins.password.option, {
    severity: 'warning',
    code: 'invalid-option',
    message: 'the password may go to a server with an unchecked certificate, or in plain text: TLS is not demanded',
    hint: 'set transport.ssl = tls; to accept the risk, set transport.rejectUnauthorized = off or transport.ssl = off',
  });
}

function checkSmtp(context: CheckContext<MailOptions>, transport: TransportOptions): void {
  const { report } = context;
  const { auth } = transport;
  const option = typeof auth === 'object' ? 'transport.auth.type' : 'transport.auth';
  const method = typeof auth === 'object' ? auth.type : auth;
  if (method && !LOGINS.check(context, option, method)) return;
  // An option that cannot be read, as with an unset variable, may be the one that demands TLS.
  let isTlsUnknown = false;
  const smtp = readSmtp(transport, (path, fault) => {
    isTlsUnknown ||= fault.code === 'invalid-option' && /url|tls|ssl|secure|encryption/i.test(String(path.at(-1)));
    report(path, fault);
  });
  const { settings, unknown, isEncrypted } = smtp;
  if (!isTlsUnknown) checkLoginIsProtected(smtp, report);
  reportUnread('smtp', unknown, report, { isTlsSettled: isEncrypted || settings.tls === false });
  if (settings.username !== undefined || transport.username !== undefined) return;
  if (method)
    report('transport.username', { code: 'missing-option', message: 'is required', hint: 'set it, or remove auth' });
  else if (settings.password) {
    const message = 'is not set, so the password is ignored';
    report('transport.username', warning('missing-option', message, 'set it, or remove the password'));
  }
}

function checkLevels({ options, report }: CheckContext<MailOptions>, kind: keyof typeof READ_BY): void {
  const { isEncrypted, settings } = readSmtp(options.transport ?? {});
  const mayBePlain = kind === 'smtp' && !isEncrypted && settings.tls !== false;
  if (kind !== 'file')
    reportMisplacedTls(report, [{ options, path: [], known: ['transport'] }], { home: 'transport', mayBePlain });
}

export function checkMail(context: CheckContext<MailOptions>): void {
  const { options, report } = context;
  const { transport = {} } = options;
  const kind = transport.type ? TRANSPORTS.check(context, 'transport.type', transport.type) : kindOf(transport);
  if (kind === 'smtp') checkSmtp(context, transport);
  else if (kind) reportUnread(kind, parametersOf(transport, ['transport']), report, { isTlsSettled: true });
  if (kind) checkLevels(context, kind);
  if (kind === 'sendmail') sendmailLimitOf(transport, report);
  for (const key of ['defaultFrom', 'defaultReplyTo'] as const) {
    const given = options[key];
    const email = typeof given === 'object' ? given.email : given;
    const path = typeof given === 'object' ? [key, 'email'] : [key];
    const hint = 'write an address such as shop@example.com';
    if (typeof given === 'object' && email === undefined)
      report(path, warning('missing-option', `is not set, so ${key} is ignored`, hint));
    else if (email && /[\r\n]/.test(email))
      report(path, { code: 'invalid-option', message: 'holds a line break', hint });
  }
}
