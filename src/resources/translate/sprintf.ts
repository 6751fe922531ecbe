// PHP's sprintf. A whole number counts as one of its integers, and any other as a float.

const SPECIFIER = /%(?:(\d+)\$)?((?:[-+ 0]|'.)*)(?:(\d+)|(\*)(?:(\d+)\$)?)?(?:\.(?:(\d+)|(\*)(?:(\d+)\$)?)?)?l?(.?)/gs;
const KINDS = /^[bcdeEfFgGhHosuxX%]$/;
const RADIXES: Readonly<Record<string, number>> = { b: 2, o: 8, u: 10, x: 16, X: 16 };
/** What PHP reads as a number at the start of a text. */
const NUMBER = /^[ \t\n\r\v\f]*([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)/i;
const [LEAST_INT, MOST_INT] = [-(2n ** 63n), 2n ** 63n - 1n];
const MOST_DECIMALS = 53;
/** A width may come from a value. */
const WIDEST = 1_000_000;

interface Style {
  readonly isLeft: boolean;
  readonly plus: string;
  readonly padding: string;
  readonly width: number;
  readonly precision: number | undefined;
}

function toFloat(value: unknown): number {
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean') return Number(value);
  return Number(NUMBER.exec(String(value ?? ''))?.[1] ?? 0);
}

function toInt(value: unknown): bigint {
  if (typeof value === 'bigint') return value;
  const float = toFloat(value);
  if (!Number.isFinite(float) && typeof value === 'number') return 0n;
  if (typeof value === 'number') return BigInt.asIntN(64, BigInt(Math.trunc(float)));
  // A text keeps all its digits, and stops at the ends of the range.
  const [, written = ''] = NUMBER.exec(String(value)) ?? [];
  const whole = /^[+-]?\d+$/.test(written)
    ? BigInt(written)
    : BigInt(Math.trunc(Math.min(Math.max(float, -1e19), 1e19)));
  return whole < LEAST_INT ? LEAST_INT : whole > MOST_INT ? MOST_INT : whole;
}

/** The digits of `size` times ten to `scale`, exactly, with a tie rounded to even. `toFixed` rounds it up. */
function scaled(size: number, scale: number): string {
  let [whole, denominator] = [size, 1n];
  for (; !Number.isInteger(whole); whole *= 2) denominator *= 2n;
  const numerator = BigInt(whole) * 10n ** BigInt(Math.max(scale, 0));
  denominator *= 10n ** BigInt(Math.max(-scale, 0));
  const [quotient, twice] = [numerator / denominator, (numerator % denominator) * 2n];
  return String(twice > denominator || (twice === denominator && quotient % 2n === 1n) ? quotient + 1n : quotient);
}

function pointed(digits: string, decimals: number): string {
  const all = digits.padStart(decimals + 1, '0');
  return decimals > 0 ? `${all.slice(0, -decimals)}.${all.slice(-decimals)}` : all;
}

function significant(size: number, count: number): { digits: string; exponent: number } {
  const exponent = Number(size.toExponential(99).split('e')[1]);
  const digits = scaled(size, count - 1 - exponent).padStart(count, '0');
  return { digits: digits.slice(0, count), exponent: exponent + digits.length - count };
}

const signed = (exponent: number): string => (exponent < 0 ? `${exponent}` : `+${exponent}`);

/** `%g`. A `count` of -1 asks for the fewest digits that tell the number from others. */
function general(size: number, count: number, letter: string): string {
  const [mantissa = '', power] = size.toExponential().split('e');
  const shortest = { digits: mantissa.replace('.', ''), exponent: Number(power) };
  const { digits: all, exponent } = count < 0 ? shortest : significant(size, count);
  const digits = all.replace(/(?<=.)0+$/, '');
  if (exponent < -4 || exponent >= (count < 0 ? 17 : count))
    return `${digits[0]}.${digits.slice(1) || '0'}${letter}${signed(exponent)}`;
  return pointed(digits.padEnd(exponent + 1, '0'), Math.max(digits.length - 1 - exponent, 0));
}

function toText(value: unknown): string {
  if (typeof value === 'boolean') return value ? '1' : '';
  if (typeof value !== 'number') return String(value ?? '');
  if (Number.isInteger(value) && Math.abs(value) < 2 ** 63) return String(BigInt(value));
  if (Number.isNaN(value)) return 'NAN';
  return (value < 0 ? '-' : '') + (Number.isFinite(value) ? general(Math.abs(value), 14, 'E') : 'INF');
}

/** A width counts bytes. Zeros come after the sign. */
function padded(sign: string, text: string, { isLeft, padding, width }: Style): string {
  const fill = padding.repeat(Math.max(width - sign.length - Buffer.byteLength(text), 0));
  return isLeft ? sign + text + fill : padding === '0' ? sign + fill + text : fill + sign + text;
}

function formatFloat(kind: string, float: number, style: Style): string {
  if (Number.isNaN(float)) return 'NaN';
  const sign = float < 0 || (Object.is(float, -0) && /[gh]/i.test(kind)) ? '-' : style.plus;
  if (!Number.isFinite(float)) return `${sign}INF`;
  const [size, precision] = [Math.abs(float), Math.min(style.precision ?? 6, MOST_DECIMALS)];
  if (/f/i.test(kind)) return padded(sign, pointed(scaled(size, precision), precision), style);
  if (/[gh]/i.test(kind)) return padded(sign, general(size, precision || 1, /[gh]/.test(kind) ? 'e' : 'E'), style);
  const { digits, exponent } = significant(size, precision + 1);
  return padded(sign, pointed(digits, precision) + kind + signed(exponent), style);
}

function formatValue(kind: string, value: unknown, style: Style): string {
  if (kind === 's') {
    const text = toText(value);
    if (style.precision === undefined) return padded('', text, style);
    // A precision counts bytes too, but half a character is left out.
    const kept = new TextDecoder('utf-8', { ignoreBOM: true }).decode(Buffer.from(text).subarray(0, style.precision), {
      stream: true,
    });
    return padded('', kept, style);
  }
  if (/[efgh]/i.test(kind)) return formatFloat(kind, toFloat(value), style);
  const int = toInt(value);
  if (kind === 'c') return String.fromCharCode(Number(BigInt.asUintN(8, int)));
  // Zeros to the right would make another number.
  const forDecimal = style.isLeft && style.padding === '0' ? { ...style, padding: ' ' } : style;
  if (kind === 'd') return padded(int < 0n ? '-' : style.plus, String(int < 0n ? -int : int), forDecimal);
  // Given a precision, PHP prints no digit of these at all. Here it is passed over.
  const digits = BigInt.asUintN(64, int).toString(RADIXES[kind]);
  return padded('', kind === 'X' ? digits.toUpperCase() : digits, kind === 'u' ? forDecimal : style);
}

/** One `%…`, with the places in the list of its value, and of a width or a precision that is written as `*`. */
export interface Specifier {
  readonly start: number;
  readonly written: string;
  readonly flags: string;
  readonly kind: string;
  readonly index: number;
  readonly width: number | { readonly index: number };
  readonly precision: number | { readonly index: number } | undefined;
}

export function specifiersIn(format: string): Specifier[] {
  let next = 0;
  const indexOf = (position: string | undefined): number => (position ? Number(position) - 1 : next++);
  return [...format.matchAll(SPECIFIER)].map((match) => {
    const [written, position, flags = '', digits, star, starAt, decimals, secondStar, secondAt, kind = ''] = match;
    const width = star ? { index: indexOf(starAt) } : Number(digits ?? 0);
    const precision = secondStar ? { index: indexOf(secondAt) } : decimals === undefined ? undefined : Number(decimals);
    const index = written === '%%' ? -1 : indexOf(position);
    return { start: match.index, written, flags, kind, index, width, precision };
  });
}

function formatOne(
  { written, flags, kind, index, ...sizes }: Specifier,
  values: readonly unknown[],
): string | undefined {
  if (written === '%%') return '%';
  if (index < 0 || index >= values.length) return undefined;
  const [width, precision] = [sizes.width, sizes.precision].map((size) =>
    typeof size === 'object' ? (Number.isInteger(values[size.index]) ? (values[size.index] as number) : -2) : size,
  ) as [number, number | undefined];
  const least = /[gh]/i.test(kind) ? -1 : 0;
  if (!KINDS.test(kind) || width < 0 || width > WIDEST || (precision ?? 0) < least || (precision ?? 0) >= 2 ** 31)
    return undefined;
  if (kind === '%') return '%';
  const each: string[] = flags.match(/'.|./gs) ?? [];
  const padding = each.findLast((flag) => flag !== '-' && flag !== '+')?.at(-1) ?? ' ';
  const style = { isLeft: each.includes('-'), plus: each.includes('+') ? '+' : '', padding, width, precision };
  return formatValue(kind, values[index], style);
}

/** Nothing where PHP throws: for a specifier that it does not know, or too few values. */
export function sprintf(format: string, values: readonly unknown[]): string | undefined {
  let [text, at] = ['', 0];
  for (const specifier of specifiersIn(format)) {
    const formatted = formatOne(specifier, values);
    if (formatted === undefined) return undefined;
    text += format.slice(at, specifier.start) + formatted;
    at = specifier.start + specifier.written.length;
  }
  return text + format.slice(at);
}
