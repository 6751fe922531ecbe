import type { CheckContext, OptionsContext } from '../contract/definition.js';
import { didYouMean } from '../text/spelling.js';
import { option, text } from './fields.js';

type Zoned = { readonly timezone?: string };

export const timezoneOption = option(
  text,
  "An IANA time zone. Default: phpSettings.date.timezone, or else the system's.",
);

function isTimeZone(timeZone: string): boolean {
  try {
    // The first use of Intl costs a cold start many milliseconds, and this zone needs none.
    return timeZone === 'UTC' || Boolean(new Intl.DateTimeFormat('en-US', { timeZone }));
  } catch {
    return false;
  }
}

function inheritedZone({ app }: OptionsContext): string | undefined {
  const zone = [app, app.getApplication()].map((scope) => scope.getOption('phpSettings.date.timezone')).find(Boolean);
  return zone ? String(zone) : undefined;
}

/** Nothing stands for the system's zone. */
export function timeZoneOf(context: OptionsContext<Zoned>): string | undefined {
  const zone = context.options.timezone || inheritedZone(context);
  return zone && isTimeZone(zone) ? zone : undefined;
}

export function checkTimeZone(context: CheckContext<Zoned>): void {
  const own = context.options.timezone;
  let zone = own;
  try {
    zone ||= inheritedZone(context);
  } catch {
    // It is an unset variable, which is reported where it stands.
  }
  if (!zone || isTimeZone(zone)) return;
  // As in PHP, a wrong default zone does not stop the application.
  context.report(own ? 'timezone' : [], {
    severity: own ? 'error' : 'warning',
    code: 'invalid-option',
    message: own ? `there is no time zone ${zone}` : `phpSettings.date.timezone is ignored: there is no zone ${zone}`,
    hint: didYouMean(zone, Intl.supportedValuesOf('timeZone')) ?? 'write one such as Europe/Berlin or UTC',
    facts: own ? undefined : { ignoredSetting: 'phpSettings.date.timezone' },
  });
}
