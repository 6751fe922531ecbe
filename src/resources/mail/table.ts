import { isOwnClass, type Row, unlessZendHas } from '../option-table.js';
import { isKnown } from '../parameters.js';
import { FLAG, mailbox, without } from '../value-rules.js';
import { TRANSPORTS } from './options.js';
import { LOGINS, SMTP, TRANSPORT_FIELDS } from './smtp-parameters.js';

const notZends = unlessZendHas('Smtp Sendmail File');
const names = Object.keys(TRANSPORT_FIELDS);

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
        password: { also: 'secret' },
        path: { also: 'directory' },
        'url port ca rejectUnauthorized name connectTimeoutMs timeoutMs pool maxConnections parameters': {},
        register: { value: FLAG },
      },
      parameters: {
        names,
        has: (name) => names.includes(name) || isKnown(SMTP, { name, value: '', option: [], source: 'option' }),
      },
    },
    defaultFrom: { ...mailbox, also: 'from sender' },
    defaultReplyTo: { ...mailbox, also: 'replyTo' },
  },
};
