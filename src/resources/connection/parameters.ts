// The parameters of a connection to a cache or a mail server, as they are written.
import type { OptionFault } from '../../contract/definition.js';
import { labelled } from '../option-tables/faults.js';
import { SWITCH } from '../option-tables/kinds.js';
import type { Report } from '../warnings.js';

export interface Parameter {
  /** The name is dotted, and spelt as it was written. */
  readonly name: string;
  readonly value: unknown;
  /** This option holds it, which for a part of a URL is the URL. */
  readonly option: readonly PropertyKey[];
  readonly source: 'address' | 'option' | 'query';
}

const isMap = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !Buffer.isBuffer(value);

/** Flattens the options that lie at the path `base`. */
export function parametersOf(options: object, base: readonly PropertyKey[], prefix = ''): Parameter[] {
  return Object.entries(options).flatMap(([key, value]): Parameter[] => {
    const name = prefix + key;
    const option = [...base, key];
    if (isMap(value) && Object.keys(value).length > 0) return parametersOf(value, option, `${name}.`);
    // An empty map is a switch that is on, as in `tls: {}`.
    return [{ name, value: isMap(value) || value, option, source: 'option' }];
  });
}

export function reportAt(report: Report, { name, option, source }: Parameter, fault: OptionFault): void {
  // What looks like a parameter may be the rest of a password that holds a question mark.
  const part = /^[\w.-]+$/.test(name) ? name : 'query';
  report(option, source === 'option' ? fault : labelled({ label: `its ${part}`, isPartOfUrl: true }, fault));
}

/** A variable may give the text, as in `MAIL_ENCRYPTION=null`. It is no `false`, which would switch a check off. */
export const isNull = (value: unknown): boolean => /^null$/i.test(String(value ?? null));

export const isOff = (value: unknown): boolean => isNull(value) || SWITCH.read(String(value)) === false;

export const ABOUT_TLS = /tls|ssl|secure|encrypt|cert|verify|unauthori[sz]ed|(?:^|[._])ca(?:$|[._]|file|path)/i;
export const AGAINST_TLS = /insecure|skip|ignore|disable/i;

/** Tells whether whoever wrote a parameter that is not read probably expects encryption. */
export function seemsToAskForTls({ name, value }: Parameter): boolean {
  if (/^(?:(?:start)?tls|ssl|rediss|smtps)(?:$|:)/i.test(String(value))) return true;
  return ABOUT_TLS.test(name) && !isOff(value) && !AGAINST_TLS.test(`${name} ${value}`);
}
