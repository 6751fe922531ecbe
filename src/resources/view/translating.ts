import { BootwrightError } from '../../diagnostics/errors.js';
import { isLocaleName } from '../locale/tags.js';
import { takesText } from '../translate/fill.js';
import type { MessageId, Translator, Values } from '../translate/translator.js';
import type { Frame } from './frame.js';
import type { Caller } from './page.js';

export function translatorOf({ environment: { translator } }: Caller): Translator {
  if (translator) return translator;
  const [message, hint] = ['the resource translate is not configured', 'set resources.translate.content'];
  throw new BootwrightError({ code: 'missing-dependency', message, hint });
}

/** A list or a map of values, and not one value such as a date. */
const isValues = (given: unknown): given is Values =>
  Array.isArray(given) ||
  given instanceof Map ||
  (typeof given === 'object' && given !== null && (!('toString' in given) || String(given) === '[object Object]'));

/** `fill(values)`, or a mark for it if one of them is still to come. */
export function withSettled({ page }: Frame, values: Values | undefined, fill: (values?: Values) => string): string {
  const entries = values instanceof Map ? [...values] : Object.entries(values ?? {});
  if (!entries.some(([, value]) => value instanceof Promise)) return fill(values);
  const settling = Promise.all(entries.map(async ([key, value]) => [key, await value] as const));
  return page.late.mark(
    settling.then((all) => fill(Array.isArray(values) ? all.map(([, value]) => value) : Object.fromEntries(all))),
  );
}

/** As Zend's helper: values one by one, or in a list or a map, and then perhaps a locale. */
export function translate(frame: Frame, id: MessageId, args: readonly unknown[]): string {
  const translator = translatorOf(frame);
  const own = frame.page.locale;
  const [first] = args;
  const last = args.at(-1);
  const areGathered = isValues(first) && args.length <= 2;
  // Zend takes any last value that looks like a locale for one, and loses a user called `de`. Here the text decides.
  const hasPlace = (): boolean => !areGathered && takesText(translator.translate(id, [], own), args.length - 1);
  const hasLocale = isLocaleName(last) ? !hasPlace() : areGathered && args.length === 2 && last == null;
  const rest = hasLocale ? args.slice(0, -1) : args;
  const values = rest.length === 1 && isValues(first) ? first : rest;
  const locale = (hasLocale && (last as string | null)) || own;
  return withSettled(frame, rest.length > 0 ? values : undefined, (settled) =>
    translator.translate(id, settled, locale),
  );
}
