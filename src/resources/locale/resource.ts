import * as z from 'zod/mini';
import { defineResource } from '../../contract/definition.js';
import { option, text } from '../fields.js';
import { checkTimeZone, timeZoneOf, timezoneOption } from '../time-zone.js';
import { Locale } from './locale.js';
import { checkTag, isKnownTag, requireTag } from './tags.js';

const FIELDS = {
  default: option(text, "Such as de_DE, de-DE or de_DE.utf8. Default: the system's."),
  timezone: timezoneOption,
};

export default defineResource({
  type: 'locale',
  ignoreCase: true,
  keepsChanges: true,
  schema: z.looseObject(FIELDS),
  check(context) {
    checkTag(context, 'default', context.options.default);
    checkTimeZone(context);
  },
  init: (context) => new Locale(requireTag(context.options.default || 'auto'), timeZoneOf(context)),
  health: (locale) => isKnownTag(String(locale)),
});
