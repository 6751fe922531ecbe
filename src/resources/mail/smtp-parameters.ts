// What the SMTP transport makes of the parameters that Zend_Mail and nodemailer document. It does no I/O.
import { Choices } from '../choices.js';
import {
  COUNT,
  FLAG,
  fieldsOf,
  honoured,
  kind,
  MS,
  noEffect,
  type Parameter,
  PORT,
  parametersOf,
  partsOfAddress,
  type Reading,
  type Report,
  type Row,
  readParameters,
  type Schemes,
  TEXT,
  unsupported,
  WHOLE,
} from '../connection/parameters.js';
import { demandsTls, isUnderTls, reportEmptyTls, TLS_ROWS, type TlsSettings } from '../connection/tls.js';

export interface SmtpSettings extends TlsSettings {
  host: string;
  port: number;
  localAddress: string;
  /** Whether TLS begins with the connection, and not with STARTTLS. */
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
  const tls = FLAG.read(text);
  return tls === undefined ? undefined : { tls };
});
/** A flag to nodemailer, and the name of a protocol to PHP's mailers. */
const SECURE = kind('true or false', (text): Partial<SmtpSettings> | undefined => {
  const secure = FLAG.read(text);
  return secure === undefined ? SSL.read(text) : { secure, ...(secure && { tls: true }) };
});

export const SMTP: readonly Row<SmtpSettings>[] = [
  honoured('host', TEXT, 'host'),
  honoured('port', PORT, 'port'),
  honoured('localAddress', TEXT, 'localAddress'),
  honoured('ssl tls tls.enabled encryption', SSL, (settings) => settings),
  honoured('secure secureConnection', SECURE, (settings) => settings),
  honoured('requireTLS starttls', FLAG, (tls) => (tls ? { tls } : {})),
  honoured('ignoreTLS', FLAG, (ignores) => (ignores ? { tls: false } : {})),
  honoured('opportunisticTLS', FLAG, 'opportunisticTLS'),
  ...TLS_ROWS,
  honoured('username auth.user user', TEXT, 'username'),
  honoured('password auth.pass pass', TEXT, 'password'),
  honoured('auth auth.method auth.type authMethod', LOGIN, 'method'),
  honoured('forceAuth', FLAG, 'forceAuth'),
  honoured('name', TEXT, 'name'),
  honoured('lmtp', FLAG, 'lmtp'),
  honoured('maxResponseSize', COUNT, 'maxResponseSize'),
  honoured('connectTimeoutMs connectionTimeout', MS, 'connectMs'),
  honoured('greetingTimeout', MS, 'greetingMs'),
  honoured('timeoutMs socketTimeout', MS, 'answerMs'),
  honoured('idleTimeout', MS, 'idleMs'),
  honoured('pool', FLAG, 'pool'),
  honoured('maxConnections', COUNT, 'maxConnections'),
  honoured('maxMessages', COUNT, 'maxMessages'),
  honoured('rateLimit', WHOLE, 'rateLimit'),
  honoured('rateDelta', MS, 'rateMs'),
  noEffect('dnsTimeout allowInternalNetworkInterfaces', 'the system looks up the host, within connectTimeoutMs'),
  noEffect('socketCloseTimeout', 'nothing waits for a connection to close'),
  noEffect('maxRequeues', 'a mail is tried once more only if none of it was sent'),
  noEffect('logger debug transactionLog component', 'the conversation with the server is not logged'),
  unsupported('service', "write the service's host, port and ssl"),
  unsupported('proxy socket connection getSocket', 'name a host that this machine can reach'),
  unsupported('customAuth', 'log in with a username and a password'),
  unsupported('dkim disableFileAccess disableUrlAccess', 'pass it to sendMail, with the message'),
];

export const TRANSPORT_FIELDS = fieldsOf(SMTP, [{ names: 'type url path parameters register callback' }]);

export interface Smtp extends Reading<SmtpSettings> {
  readonly host: string;
  readonly port: number;
  readonly secure: boolean;
  readonly isEncrypted: boolean;
}

export function readSmtp(options: object, report: Report = () => {}): Smtp {
  const given = parametersOf(options, ['transport']);
  const isAddress = ({ name }: Parameter): boolean => name === 'url' || name === 'host';
  const addresses = ['url', 'host'].flatMap((name) => given.filter((one) => one.name === name && one.value));
  const parts = addresses.flatMap((address) => {
    const found = partsOfAddress(address, SCHEMES);
    const [message, hint] = ['is not the URL of an SMTP server', 'write smtp://host:587 or smtps://host:465'];
    const severity = /^\s*smtps|tls|ssl|secure/i.test(String(address.value)) ? 'error' : 'warning';
    if (!found) report(address.option, { severity, code: 'invalid-option', message, hint });
    return found ?? [];
  });
  const reading = readParameters([...parts, ...given.filter((one) => !isAddress(one))], SMTP, report);
  const { settings, origins } = reading;
  // `ignoreTLS` speaks of STARTTLS alone.
  const isOff = settings.tls === false && !/ignore/i.test(origins.tls?.name ?? '');
  const secure = settings.secure ?? (settings.port === 465 && !isOff);
  const isEncrypted = demandsTls(reading, report) || secure || (settings.tls ?? reading.unknown.some(isUnderTls));
  if (!isEncrypted) reportEmptyTls(reading, report);
  const port = settings.port ?? (secure ? 465 : settings.tls || origins.host?.option.at(-1) === 'url' ? 587 : 25);
  return { ...reading, host: settings.host ?? 'localhost', port, secure, isEncrypted };
}
