import { noEffect, type Row } from '../option-tables/row.js';
import { CACHE_NAME, FLAG, LOCALE } from '../option-tables/value-rules.js';
import { always } from '../option-tables/zend-rules.js';

export const locale: Row = {
  isExactInZend: true,
  rows: {
    default: { also: 'locale language lang defaultLocale', value: LOCALE, failsZend: always },
    timezone: {},
    force: noEffect('no browser is asked, so the locale is always the default', { value: FLAG }),
    registry_key: noEffect('there is no registry; ask the application for locale'),
    cache: noEffect("the locales' data is part of Node", { value: CACHE_NAME }),
  },
};
