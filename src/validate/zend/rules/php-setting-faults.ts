import { eachLeaf, type Leaf } from '../../../config/node.js';
import type { OptionFault } from '../../../contract/definition.js';
import { type Finding, findingAt } from '../../finding.js';
import type { Rule } from '../../rule.js';
import { doubtAboutSetting, isSetting, settingLike, settingWithDots } from '../php-settings.js';

const NO_EFFECT: OptionFault = {
  severity: 'notice',
  code: 'no-effect',
  message: 'has no effect here, except date.timezone: these are settings of PHP',
  hint: 'it can be removed once no PHP reads this file',
};

/** Finds wrong names and values under `phpSettings`, which PHP passes over without a word. */
export const phpSettingFaults: Rule = {
  checkKey({ key, node, reservedName }) {
    if (reservedName !== 'phpSettings') return [];
    if (node.kind === 'leaf') {
      const hint = `name a setting: ${key}.NAME = …`;
      const fault = { code: 'invalid-option', message: 'expected a map of keys', hint };
      return node.text ? [findingAt(node.place, [key], fault)] : [];
    }
    const found: Finding[] = [];
    let hasSettingWithoutEffect = false;
    eachLeaf(node, (leaf, keys) => {
      const name = keys.join('.');
      const fault = isKnown(name) ? faultOfValue(name, leaf) : faultOfName(name);
      if (fault) found.push(findingAt(leaf.place, [key, ...keys], fault));
      else if (!isTimeZone(name)) hasSettingWithoutEffect = true;
    });
    return hasSettingWithoutEffect ? [...found, findingAt(node.place, [key], NO_EFFECT)] : found;
  },
};

/** Bootwright reads this one itself, in any letter case. */
const isTimeZone = (name: string): boolean => name.toLowerCase() === 'date.timezone';

const isKnown = (name: string): boolean =>
  isSetting(name) || isTimeZone(name) || name.startsWith('session.upload_progress.');

function faultOfValue(name: string, { text, unset }: Leaf): OptionFault | undefined {
  if (unset || text.trim() === '') return undefined;
  const doubt = doubtAboutSetting(name, text.trim());
  return doubt && { code: 'invalid-option', ...doubt };
}

function faultOfName(name: string): OptionFault | undefined {
  const meant = settingLike(name) ?? settingWithDots(name);
  if (meant) return { code: 'unknown-option', message: `did you mean ${meant}?`, hint: `rename it to ${meant}` };
  // Any other extension may have a setting that the table lacks.
  const isOfOtherExtension = name.includes('.') && !/^(?:date|session)\./.test(name);
  return isOfOtherExtension
    ? undefined
    : { code: 'unknown-option', message: 'is no setting of PHP', hint: 'remove it' };
}
