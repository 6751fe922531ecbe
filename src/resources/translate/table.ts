import { LEVEL } from '../log/table.js';
import { noEffect, type Row, type Rows, unsupported } from '../option-tables/row.js';
import { CACHE_NAME, FLAG, LOCALE } from '../option-tables/value-rules.js';
import { always, isOwnClass, unlessZendHas } from '../option-tables/zend-rules.js';
import { ADAPTERS, SCANS } from './options.js';

const notZends = unlessZendHas('Array Csv Gettext Ini Qt Tbx Tmx Xliff XmlTm');
const once = 'catalogues are read once, at the start';

const TUNING: Rows = {
  scan: { value: { ...SCANS.rule, otherForms: 'null|false|off|no|none|0' } },
  'ignore delimiter enclosure logUntranslated logMessage': {},
  logPriority: { value: LEVEL },
  cache: noEffect(once, { value: CACHE_NAME }),
  tag: noEffect(once),
  reload: noEffect(once, { value: FLAG }),
  registry_key: noEffect('there is no registry; ask the application for translate'),
  disableNotices: noEffect('a locale without a catalogue gives no notice', { value: FLAG }),
  length: noEffect('a row may have any length'),
  'useId defined_language': noEffect('it is for an adapter that only Zend has'),
  clear: unsupported('the texts of all catalogues are kept; list only those that you want', { value: FLAG }),
  log: unsupported('untranslated messages go to the resource log'),
};

export const translate: Row = {
  also: 'translator translation i18n',
  isExactInZend: true,
  rows: {
    adapter: {
      also: 'type format',
      value: ADAPTERS.rule,
      failsZend: (text, around) => !isOwnClass(text) && notZends(text, around),
    },
    content: {
      also: 'path file source',
      failsZend: always,
      isNeededByZend: ({ near }) => near('data') === undefined,
    },
    data: { failsZend: always },
    locale: { also: 'language lang default defaultLocale', value: LOCALE, failsZend: always },
    'fallback route': {},
    ...TUNING,
    options: { rows: TUNING },
  },
};
