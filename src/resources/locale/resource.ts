import * as z from 'zod/mini';
import { defineResource } from '../../contract/definition.js';
import { option, text } from '../fields.js';
import { fieldsOf, noEffect } from '../parameters.js';
import { checkTimeZone, timeZoneOf, timezoneOption } from '../time-zone.js';
import { reportUnread } from '../unread-options.js';
import { Locale } from './locale.js';
import { checkTag, isKnownTag, requireTag } from './tags.js';

const FIELDS = {
  default: option(text, "Such as de_DE, de-DE or de_DE.utf8. Default: the system's."),
  timezone: timezoneOption,
};

const UNREAD = [
  noEffect('force', 'no browser is asked, so the locale is always the default'),
  noEffect('registry_key', 'there is no registry; ask the application for locale'),
  noEffect('cache', "the locales' data is part of Node"),
];

export default defineResource({
  type: 'locale',
  ignoreCase: true,
  keepsChanges: true,
  schema: z.looseObject({ ...FIELDS, ...fieldsOf(UNREAD) }),
  check(context) {
    reportUnread(context, FIELDS, UNREAD);
    checkTag(context, 'default', context.options.default);
    checkTimeZone(context);
  },
  init: (context) => new Locale(requireTag(context.options.default || 'auto'), timeZoneOf(context)),
  health: (locale) => isKnownTag(String(locale)),
});
