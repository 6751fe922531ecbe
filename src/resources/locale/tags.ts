import type { CheckContext, OptionPath } from '../../contract/definition.js';
import { BootwrightError } from '../../diagnostics/errors.js';

const HINT = 'write one such as de, de_DE or de-DE';

/** The BCP 47 tag for `de_DE`, `de-de`, `de_DE.utf8` or `de_DE@euro`; nothing for what names no locale. */
export function tagOf(written: string): string | undefined {
  const bare = written.trim().replace(/[.@].*$/, '');
  if (/^(?:auto|browser|environment)$/i.test(bare)) return new Intl.DateTimeFormat().resolvedOptions().locale;
  if (/^(?:C|POSIX)$/.test(bare)) return 'en-US';
  try {
    return /^[a-z]{2,3}(?:[-_]|$)/i.test(bare) ? Intl.getCanonicalLocales(bare.replaceAll('_', '-'))[0] : undefined;
  } catch {
    return undefined;
  }
}

export function requireTag(locale: string | Intl.Locale): string {
  const tag = tagOf(String(locale));
  if (tag) return tag;
  throw new BootwrightError({ code: 'invalid-locale', message: `${JSON.stringify(locale)} is no locale`, hint: HINT });
}

/** Whether the language is one that exists, and not only spelt like one. */
export function isKnownTag(tag: string): boolean {
  return Intl.NumberFormat.supportedLocalesOf(tag).length > 0;
}

/** Strict, for a value that may also be any text: `de` and `de_AT` are locales, but `Dan`, `may` and `no.5` are not. */
export function isLocaleName(value: unknown): value is string | Intl.Locale {
  if (value instanceof Intl.Locale) return true;
  const [, language] =
    /^([a-z]{2,3})(?:[-_][A-Z][a-z]{3})?(?:[-_](?:[A-Za-z]{2}|\d{3}))?$/.exec(typeof value === 'string' ? value : '') ??
    [];
  const tag = language && tagOf(value as string);
  return !!tag && isKnownTag(tag) && tag.split('-')[0]?.length === language.length;
}

export function checkTag({ report }: Pick<CheckContext, 'report'>, option: OptionPath, written?: string): void {
  const tag = written && tagOf(written);
  if (!written || (tag && isKnownTag(tag))) return;
  report(option, {
    severity: tag ? 'warning' : 'error',
    code: 'invalid-option',
    message: tag ? `Node has no data for the locale ${tag}` : `${JSON.stringify(written)} is no locale`,
    hint: HINT,
  });
}
