import { findRow, type Row, type Surroundings } from '../option-tables/row.js';
import { FLAG, mailbox, without } from '../option-tables/value-rules.js';
import { isOwnClass, unlessZendHas } from '../option-tables/zend-rules.js';
import { TRANSPORTS } from './options.js';
import { LOGINS, SMTP, TRANSPORT_FIELDS } from './smtp-parameters.js';

const notZends = unlessZendHas('Smtp Sendmail File');
const names = Object.keys(TRANSPORT_FIELDS);

/** Whether the options say that TLS begins with the connection, that it does not, or neither. */
function startsWithTls({ near }: Surroundings): boolean | undefined {
  const words = ['secure', 'ssl', 'encryption'].map((key) => near(key) ?? '');
  if (/^(?:true|on|yes|1)$/i.test(words[0] as string) || words.some((word) => /^ssl$/i.test(word))) return true;
  const isOff = /^(?:false|off|no|0)$/i.test(words[0] as string);
  return isOff || words.some((word) => /^(?:start)?tls$/i.test(word)) ? false : undefined;
}

const port: Row = {
  value: {
    doubt(text, around) {
      const isImplicit = startsWithTls(around);
      if (isImplicit && /^(?:25|587)$/.test(text))
        return { message: 'is a port for STARTTLS, but TLS is to begin at once', hint: 'write 465, or only ssl = tls' };
      if (isImplicit !== false || text !== '465') return undefined;
      return {
        message: 'is the port where TLS begins at once, but it is not to',
        hint: 'write 587, or only ssl = ssl',
      };
    },
  },
};

function whyPassword({ near }: Surroundings): string | undefined {
  // A map under `auth` has no text.
  const isElsewhere = near('pass') !== undefined || near('url') !== undefined || near('auth') === '';
  const isSmtp = TRANSPORTS.find(near('type') || (near('host') ? 'smtp' : 'sendmail')) === 'smtp';
  return isSmtp && near('username') && !isElsewhere ? 'though username is' : undefined;
}

export const mail: Row = {
  also: 'mailer email smtp',
  rows: {
    transport: {
      also: 'smtp',
      isExactInZend: true,
      rows: {
        type: {
          also: 'adapter driver',
          value: TRANSPORTS.rule,
          failsZend: (text, around) => !isOwnClass(text) && notZends(text, around),
        },
        host: {
          also: 'hostname server',
          value: without(/^[^/]*[\s@]|^https?:/i, 'is no name of a host', 'write only the name of the server'),
          isNeededByZend: ({ near }) => TRANSPORTS.find(near('type')) === 'smtp',
        },
        ssl: { also: 'encryption security' },
        auth: { also: 'authentication', value: LOGINS.rule, isOpen: true, rows: { 'user pass type': {} } },
        username: { also: 'login' },
        password: { also: 'secret', whyNeeded: whyPassword },
        path: { also: 'directory' },
        url: {
          value: without(
            /^smtps:\/\/.*:(?:25|587)\/?(?:\?|$)/i,
            'has a port for STARTTLS, but smtps begins TLS at once',
            'write port 465, or smtp://host:587?ssl=tls',
          ),
        },
        port,
        'ca rejectUnauthorized name connectTimeoutMs timeoutMs pool maxConnections parameters': {},
        register: { value: FLAG },
      },
      parameters: { names, has: (name) => names.includes(name) || findRow(SMTP, name) !== undefined },
    },
    defaultFrom: { ...mailbox, also: 'from sender' },
    defaultReplyTo: { ...mailbox, also: 'replyTo' },
  },
};
