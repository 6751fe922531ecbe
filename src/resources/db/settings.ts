import type { SecureVersion } from 'node:tls';
import type { OptionFault } from '../../contract/definition.js';

export type Engine = 'sqlite' | 'postgres' | 'mysql';

/** Weakest first. Under `allow` plain text is tried first, and under `prefer` TLS. */
export const NEEDS = ['disable', 'allow', 'prefer', 'require'] as const;
/** Weakest first. `on` asks for a check, and leaves it to others whether the name is part of it. */
export const CHECKS = ['none', 'on', 'ca', 'full'] as const;

/** What the parameters of a connection come to, by whichever driver's names they were written. */
export interface Settings {
  readonly host?: string;
  /** Where to connect, while `host` is the name that the certificate must have. */
  readonly hostaddr?: string;
  readonly port?: number;
  readonly unix_socket?: string;
  readonly username?: string;
  readonly password?: string;
  /** The keys of locks derive from it, so a database that only the URL's query names is kept apart, in `database`. */
  readonly dbname?: string;
  readonly database?: string;
  readonly poolSize?: number;
  readonly connectTimeoutMs?: number;
  /** How long a caller may wait for a connection that others hold. 0 is no limit. */
  readonly poolTimeoutMs?: number;
  /** As in node-postgres, this is the default of both time limits. */
  readonly connectionTimeoutMillis?: number;

  /** How SQLite opens its file: to read, to write, or also to create it, which is the default. */
  readonly mode?: 'ro' | 'rw' | 'rwc' | 'memory';

  readonly options?: string;
  readonly application_name?: string;
  readonly fallback_application_name?: string;
  readonly search_path?: string;
  readonly statement_timeout?: string;
  readonly lock_timeout?: string;
  readonly idle_in_transaction_session_timeout?: string;

  readonly charset?: string;
  readonly timezone?: string;
  readonly initCommand?: string;
  readonly compress?: boolean;
  readonly multipleStatements?: boolean;
  readonly allowPublicKeyRetrieval?: boolean;
  readonly enableCleartextPlugin?: boolean;

  readonly need?: (typeof NEEDS)[number];
  readonly check?: (typeof CHECKS)[number];
  /** Set by what has a use only with TLS, such as a certificate. It requires TLS unless a mode says otherwise. */
  readonly impliesTls?: boolean;
  readonly checksName?: boolean;
  readonly libpqCompat?: boolean;
  readonly channelBinding?: 'disable' | 'prefer' | 'require';
  readonly sslnegotiation?: 'postgres' | 'direct';
  readonly ca?: string;
  readonly capath?: string;
  readonly crl?: string;
  readonly crlpath?: string;
  readonly cert?: string;
  readonly key?: string;
  readonly pfx?: string;
  readonly passphrase?: string;
  readonly servername?: string;
  readonly ciphers?: string;
  readonly minVersion?: SecureVersion;
  readonly maxVersion?: SecureVersion;
}

/** What one parameter sets, and what there is to say about it. */
export type Outcome = Settings & { readonly fault?: OptionFault };

/** Reads a parameter's value. No fault quotes it, since it may be a secret. */
export type Rule = (text: string) => Outcome;

type KeyOf<Value> = { [Key in keyof Settings]-?: Value extends Settings[Key] ? Key : never }[keyof Settings];

export const invalid = (wanted: string): Outcome => ({
  fault: { severity: 'warning', code: 'invalid-option', message: 'cannot have this value', hint: `write ${wanted}` },
});

export const withoutEffect = (why: string): OptionFault => ({
  severity: 'notice',
  code: 'no-effect',
  message: `has no effect: ${why}`,
});

/** For a parameter without which the application works all the same. */
export const noEffect =
  (why: string): Rule =>
  () => ({ fault: withoutEffect(why) });

/** For a parameter that the application may rely on. */
export const unsupported =
  (hint: string): Rule =>
  () => ({ fault: { severity: 'warning', code: 'unsupported', message: 'is not supported', hint } });

export const asText =
  (key: KeyOf<string>, more?: Settings): Rule =>
  (text) => ({ [key]: text, ...more });

/** Timers hold no more than this. */
const LARGEST = 2 ** 31 - 1;

export const asNumber =
  (key: KeyOf<number>, factor = 1, most = Math.floor(LARGEST / factor)): Rule =>
  (text) =>
    /^0*[1-9]\d*$/.test(text.trim()) && Number(text) <= most
      ? { [key]: Number(text) * factor }
      : invalid(`a whole number from 1 to ${most}`);

const truthIn = (text: string): boolean | undefined =>
  /^\s*(?:true|on|yes|1)\s*$/i.test(text) ? true : /^\s*(?:false|off|no|none|0)\s*$/i.test(text) ? false : undefined;

export const either =
  (on: Outcome | Rule, off: Outcome = {}): Rule =>
  (text) => {
    const truth = truthIn(text);
    if (truth === undefined) return invalid('true or false');
    return truth ? (typeof on === 'function' ? on(text) : on) : off;
  };

export const asFlag = (key: KeyOf<boolean>): Rule => either({ [key]: true }, { [key]: false });

/** A name or a word in lower case and without separators. */
export const bare = (name: string): string => name.toLowerCase().replace(/[\s_.-]/g, '');

/** The keys of `choices` are words between blanks, which all mean the same. */
export function oneOf(choices: Readonly<Record<string, Outcome>>, otherwise?: Rule): Rule {
  return (text) =>
    Object.entries(choices).find(([words]) => words.split(' ').some((word) => bare(word) === bare(text)))?.[1] ??
    otherwise?.(text) ??
    invalid(`one of ${Object.keys(choices).map((words) => words.split(' ')[0])}`.replaceAll(',', ', '));
}

/** Whether a certificate or key is given by its file, and not as PEM text or as the system's authorities. */
export const isPath = (value: string): boolean => value !== 'system' && !value.includes('-----BEGIN');
