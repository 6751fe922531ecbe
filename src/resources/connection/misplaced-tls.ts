// Finds a wish for TLS that is written at another level than the connection's, where nothing reads it.
import { OR_YOUR_OWN, warning } from '../option-tables/faults.js';
import type { Report } from '../warnings.js';
import { type Parameter, parametersOf, reportAt, seemsToAskForTls } from './parameters.js';

const WORDS =
  '(?:use|require|enable|force|start)?_?(?:tls|ssl)(?:[_-]?(?:mode|ca|cert|key|options|enabled)\\w*)?|' +
  'secure|secureConnection|encryption|ca|cafile|rejectUnauthorized';
const DIRECT = new RegExp(`^(?:options\\.|params\\.|socket\\.)?(?:${WORDS})(?:\\.|$)`, 'i');
const NESTED = new RegExp(`(?:^|\\.)(?:${WORDS}|cert)(?:\\.|$)`, 'i');

export interface OuterLevel {
  readonly options: object | undefined;
  readonly path: readonly string[];
  /** These keys are read at this level. */
  readonly known: readonly string[];
}

const isSecureUrl = ({ value }: Parameter): boolean => /^(?:tls|ssl|rediss|smtps):\/\//i.test(String(value));

interface Connection {
  /** The connection's options belong under this key. */
  readonly home: string;
  readonly mayBePlain: boolean;
}

/**
 * A misplaced wish is an error where the connection may be plain text, unless it lies in a map that could be the
 * application's own, such as `imap.ssl`.
 */
export function reportMisplacedTls(
  report: Report,
  levels: readonly OuterLevel[],
  { home, mayBePlain }: Connection,
): void {
  const message = 'seems to ask for encryption, but is not read here';
  const hint = `move it under ${home}`;
  for (const { options = {}, path, known } of levels) {
    const unread = Object.entries(options).filter(([key]) => !known.includes(key));
    for (const parameter of parametersOf(Object.fromEntries(unread), path)) {
      const { name } = parameter;
      if (!seemsToAskForTls(parameter) || !(NESTED.test(name) || isSecureUrl(parameter))) continue;
      const isFatal = mayBePlain && (DIRECT.test(name) || /^(?:url|host)$/.test(name));
      if (isFatal) reportAt(report, parameter, { severity: 'error', code: 'unsupported', message, hint });
      else reportAt(report, parameter, warning('unknown-option', message, `${hint}, ${OR_YOUR_OWN}`));
    }
  }
}
