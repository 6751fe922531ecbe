// Settles what the parameters, taken together, ask of TLS. Where they disagree, the strictest holds.
import type { OptionFault } from '../../contract/definition.js';
import { warning, withoutEffect } from '../option-tables/faults.js';
import type { Reading } from './readings.js';
import { CHECKS, NEEDS, type Settings } from './settings.js';

export interface Encryption {
  readonly need: Exclude<(typeof NEEDS)[number], 'disable'>;
  /** What is checked of the server's certificate: nothing, who signed it, or also its name. */
  readonly check: 'none' | 'ca' | 'full';
  /** The option that asked for it. */
  readonly option: readonly string[];
}

export type Blame = (reading: Reading, fault: OptionFault) => void;

function strictest(readings: readonly Reading[], key: 'need' | 'check'): Reading | undefined {
  const ranks: readonly unknown[] = key === 'need' ? NEEDS : CHECKS;
  const rank = ({ settings }: Reading): number => ranks.indexOf(settings[key]);
  return readings.filter((reading) => rank(reading) >= 0).sort((a, b) => rank(b) - rank(a))[0];
}

const overruled = ({ label, option }: Reading): OptionFault =>
  warning('invalid-option', `is overruled by ${label ?? option.join('.')}, which is stricter`, 'remove one of the two');

function checkOf(asked: Settings['check'], need: Encryption['need'], settings: Settings): Encryption['check'] {
  const hasAuthority = Boolean(settings.ca ?? settings.capath);
  // Anyone can get a certificate from a public authority, so there only the name proves anything.
  if (asked === 'ca') return hasAuthority ? 'ca' : 'full';
  if (asked === 'none' || asked === 'full') return asked;
  const asLibpq = !asked && (need !== 'require' || settings.libpqCompat) && !settings.checksName;
  if (asLibpq) return hasAuthority ? 'ca' : 'none';
  return settings.checksName === false ? 'ca' : 'full';
}

export function encryptionOf(all: readonly Reading[], settings: Settings, blame: Blame): Encryption | undefined {
  const own = all.filter(({ place }) => place !== 'environment');
  // As in psql, `sslmode=disable` also holds for the certificates that stand beside it.
  const isDisabledIn = (place: Reading['place']): boolean =>
    own.some((reading) => reading.place === place && reading.settings.need === 'disable');
  const implying = own.find(({ place, settings }) => settings.impliesTls && !isDisabledIn(place));
  // The variables choose only where the config does not.
  const readings = implying || own.some(({ settings }) => settings.need) ? own : all;

  const strongest = strictest(readings, 'need');
  const stated = strongest?.settings.need ?? 'disable';
  const asker = stated === 'disable' ? implying : strongest;
  if (!asker) {
    const idle = own.filter(({ settings }) => settings.impliesTls || settings.check || settings.passphrase);
    for (const reading of idle) blame(reading, withoutEffect('TLS is off'));
    return undefined;
  }
  const need = stated === 'disable' ? 'require' : stated;
  const checker = strictest(readings, 'check');
  const check = checkOf(checker?.settings.check, need, settings);
  for (const reading of readings) {
    const given = reading.settings;
    if (given.need && given.need !== need) blame(reading, overruled(asker));
    else if (checker && given.check && given.check !== 'on' && given.check !== checker.settings.check)
      blame(reading, overruled(checker));
  }
  return { need, check, option: asker.option };
}
