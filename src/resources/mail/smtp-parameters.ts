// What the SMTP transport makes of the parameters that Zend_Mail and nodemailer document. It does no I/O.
import { Choices } from '../choices.js';
import { partsOfAddress, type Schemes } from '../connection/address.js';
import { type Parameter, parametersOf } from '../connection/parameters.js';
import { type Settled, settle } from '../connection/settle.js';
import { COUNT, connectionTable, fieldsOf, MS, PORT, WHOLE } from '../connection/table.js';
import { demandsTls, isUnderTls, reportEmptyTls, TLS_ROWS, type TlsSettings } from '../connection/tls.js';
import { gives, kind, SWITCH, sets, TEXT } from '../option-tables/kinds.js';
import { noEffect, unsupported } from '../option-tables/row.js';
import type { Report } from '../warnings.js';

export interface SmtpSettings extends TlsSettings {
  host: string;
  port: number;
  localAddress: string;
  /** TLS begins with the connection, and not with STARTTLS. */
  secure: boolean;
  opportunisticTLS: boolean;
  username: string;
  password: string;
  method: string;
  forceAuth: boolean;
  name: string;
  lmtp: boolean;
  maxResponseSize: number;
  connectMs: number;
  greetingMs: number;
  answerMs: number;
  idleMs: number;
  pool: boolean;
  maxConnections: number;
  maxMessages: number;
  rateLimit: number;
  rateMs: number;
}

export const LOGINS = new Choices('way to log in', /^zendmailprotocolsmtpauth/, {
  login: 'LOGIN',
  plain: 'PLAIN',
  crammd5: 'CRAM-MD5',
} as const);

const SCHEMES: Schemes = { smtp: {}, tcp: {}, smtps: { ssl: 'ssl' }, ssl: { ssl: 'ssl' }, tls: { tls: true } };

const LOGIN = kind('login, plain or crammd5', (text) => LOGINS.find(text));
const SSL = kind('ssl, tls or off', (text): Partial<SmtpSettings> | undefined => {
  if (/^(?:ssl|tls|starttls)$/i.test(text)) return { tls: true, secure: /^ssl$/i.test(text) };
  const tls = SWITCH.read(text);
  return tls === undefined ? undefined : { tls };
});
/** `secure` is a flag to nodemailer, and the name of a protocol to PHP's mailers. */
const SECURE = kind('true or false', (text): Partial<SmtpSettings> | undefined => {
  const secure = SWITCH.read(text);
  return secure === undefined ? SSL.read(text) : { secure, ...(secure && { tls: true }) };
});

export const SMTP = connectionTable<SmtpSettings>({
  host: sets('host', TEXT),
  port: sets('port', PORT),
  localAddress: sets('localAddress', TEXT),
  'ssl tls tls.enabled encryption': SSL,
  'secure secureConnection': SECURE,
  'requireTLS starttls': gives(SWITCH, (tls) => (tls ? { tls } : {})),
  ignoreTLS: gives(SWITCH, (ignores) => (ignores ? { tls: false } : {})),
  opportunisticTLS: sets('opportunisticTLS', SWITCH),
  ...TLS_ROWS,
  'username auth.user user': sets('username', TEXT),
  'password auth.pass pass': sets('password', TEXT),
  'auth auth.method auth.type authMethod': sets('method', LOGIN),
  forceAuth: sets('forceAuth', SWITCH),
  name: sets('name', TEXT),
  lmtp: sets('lmtp', SWITCH),
  maxResponseSize: sets('maxResponseSize', COUNT),
  'connectTimeoutMs connectionTimeout': sets('connectMs', MS),
  greetingTimeout: sets('greetingMs', MS),
  'timeoutMs socketTimeout': sets('answerMs', MS),
  idleTimeout: sets('idleMs', MS),
  pool: sets('pool', SWITCH),
  maxConnections: sets('maxConnections', COUNT),
  maxMessages: sets('maxMessages', COUNT),
  rateLimit: sets('rateLimit', WHOLE),
  rateDelta: sets('rateMs', MS),
  'dnsTimeout allowInternalNetworkInterfaces': noEffect('the system looks up the host, within connectTimeoutMs'),
  socketCloseTimeout: noEffect('nothing waits for a connection to close'),
  maxRequeues: noEffect('a mail is tried once more only if none of it was sent'),
  'logger debug transactionLog component': noEffect('the conversation with the server is not logged'),
  service: unsupported("write the service's host, port and ssl"),
  'proxy socket connection getSocket': unsupported('name a host that this machine can reach'),
  customAuth: unsupported('log in with a username and a password'),
  'dkim disableFileAccess disableUrlAccess': unsupported('pass it to sendMail, with the message'),
});

export const TRANSPORT_FIELDS = fieldsOf(SMTP, ['type', 'url', 'path', 'parameters', 'register', 'callback']);

export interface Smtp extends Settled<SmtpSettings> {
  readonly host: string;
  readonly port: number;
  readonly secure: boolean;
  readonly isEncrypted: boolean;
}

const ADDRESSES = ['url', 'host'];

/** Returns the parameters that an address stands for. */
function readAddress(address: Parameter, report: Report): Parameter[] {
  const parts = partsOfAddress(address, SCHEMES);
  if (parts) return parts;
  report(address.option, {
    severity: /^\s*smtps|tls|ssl|secure/i.test(String(address.value)) ? 'error' : 'warning',
    code: 'invalid-option',
    message: 'is not the URL of an SMTP server',
    hint: 'write smtp://host:587 or smtps://host:465',
  });
  return [];
}

export function readSmtp(options: object, report: Report = () => {}): Smtp {
  const given = parametersOf(options, ['transport']);
  const addresses = ADDRESSES.flatMap((name) => given.filter((one) => one.name === name && one.value));
  const parts = addresses.flatMap((address) => readAddress(address, report));
  const settled = settle([...parts, ...given.filter(({ name }) => !ADDRESSES.includes(name))], SMTP, report);
  const { settings, origins } = settled;
  // `ignoreTLS` speaks of STARTTLS alone.
  const isOff = settings.tls === false && !/ignore/i.test(origins.tls?.name ?? '');
  const secure = settings.secure ?? (settings.port === 465 && !isOff);
  const isEncrypted = demandsTls(settled, report) || secure || (settings.tls ?? settled.unknown.some(isUnderTls));
  if (!isEncrypted) reportEmptyTls(settled, report);
  const port = settings.port ?? (secure ? 465 : settings.tls || origins.host?.option.at(-1) === 'url' ? 587 : 25);
  return { ...settled, host: settings.host ?? 'localhost', port, secure, isEncrypted };
}
