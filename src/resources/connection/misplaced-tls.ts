// A wish for TLS that is written at another level than the connection's, where nothing reads it.
import { type Parameter, parametersOf, type Report, reportAt, seemsToAskForTls } from './parameters.js';

const WORDS =
  '(?:use|require|enable|force|start)?_?(?:tls|ssl)(?:[_-]?(?:mode|ca|cert|key|options|enabled)\\w*)?|' +
  'secure|secureConnection|encryption|ca|cafile|rejectUnauthorized';
const DIRECT = new RegExp(`^(?:options\\.|params\\.|socket\\.)?(?:${WORDS})(?:\\.|$)`, 'i');
const NESTED = new RegExp(`(?:^|\\.)(?:${WORDS}|cert)(?:\\.|$)`, 'i');

export interface Level {
  readonly options: object | undefined;
  readonly path: readonly string[];
  /** The keys that are read at this level. */
  readonly known: readonly string[];
}

const isSecureUrl = ({ value }: Parameter): boolean => /^(?:tls|ssl|rediss|smtps):\/\//i.test(String(value));

/**
 * `home` is where the connection's options belong. It is an error where the connection may be plain text, unless it lies
 * in a map that could be the application's own, such as `imap.ssl`.
 */
export function reportMisplacedTls(report: Report, levels: readonly Level[], home: string, mayBePlain: boolean): void {
  for (const { options = {}, path, known } of levels) {
    const unread = Object.entries(options).filter(([key]) => !known.includes(key));
    for (const parameter of parametersOf(Object.fromEntries(unread), path)) {
      const { name } = parameter;
      if (!seemsToAskForTls(parameter) || !(NESTED.test(name) || isSecureUrl(parameter))) continue;
      const isFatal = mayBePlain && (DIRECT.test(name) || /^(?:url|host)$/.test(name));
      reportAt(report, parameter, {
        severity: isFatal ? 'error' : 'warning',
        code: isFatal ? 'unsupported' : 'unknown-option',
        message: 'seems to ask for encryption, but is not read here',
        hint: `move it under ${home}${isFatal ? '' : ', or ignore this if the key is your own'}`,
      });
    }
  }
}
