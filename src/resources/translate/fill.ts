import { specifiersIn, sprintf } from './sprintf.js';

/** Names, and those specifiers that ordinary words after a percent sign do not look like. */
const PLACEHOLDER = /\{(\w+)\}|%([A-Za-z_]\w+)%|%(?:(\d+)\$)?((?:[-+0]\d*)?(?:\.\d{1,2})?[sdf%])/g;

/** In one pass, so that a value which looks like a placeholder stays as it is. One without a value stays too. */
function fillEach(text: string, named: object, listed: readonly unknown[]): string {
  let next = 0;
  return text.replace(PLACEHOLDER, (whole, braced, between, position, specifier: string) => {
    const name: string | undefined = braced ?? between;
    if (name) return Object.hasOwn(named, name) ? String(Reflect.get(named, name)) : whole;
    if (specifier.endsWith('%')) return listed.length > 0 ? '%' : whole;
    const index = position ? Number(position) - 1 : next++;
    return sprintf(`%${specifier}`, index < 0 ? [] : listed.slice(index, index + 1)) ?? whole;
  });
}

/**
 * Puts values into a text. A list goes in as by PHP's `vsprintf`. Where that would throw, as at `100% sure`, or the text
 * has names too, each plain placeholder is filled alone. Without a list, `count` is the one value.
 */
export function fill(text: string, values: object | undefined, count: number | undefined): string {
  const named = {
    ...(count !== undefined && { count }),
    ...(values instanceof Map ? Object.fromEntries(values) : values),
  };
  const isList = Array.isArray(values);
  const listed = isList ? values : count === undefined ? [] : [count];
  const hasNames = [...text.matchAll(PLACEHOLDER)].some(([, braced, between]) =>
    Object.hasOwn(named, braced ?? between ?? ''),
  );
  // Who gives only a count has asked for no format, and means no number by the `% d` of `100% done`.
  const isFormat = listed.length > 0 && !hasNames && (isList || specifiersIn(text).every(isCount));
  return (isFormat ? sprintf(text, listed) : undefined) ?? fillEach(text, named, listed);
}

const isCount = ({ flags, kind }: { flags: string; kind: string }): boolean =>
  !flags.includes(' ') && /[dfFsu%]/.test(kind);

/** Whether `text` has a place for words as its value of that index. */
export function takesText(text: string, index: number): boolean {
  const specifiers = specifiersIn(text);
  // After a percent sign that is only that, counting is guesswork.
  const plain = [...text.matchAll(PLACEHOLDER)].filter(([whole]) => /^%.*[sdf]$/.test(whole)).map(([whole]) => whole);
  const isFormat = sprintf(text, Array(index + 1).fill(0)) !== undefined;
  const places = isFormat ? specifiers : specifiersIn(plain.join(''));
  return text.includes(`{${index}}`) || places.some((place) => place.index === index && place.kind === 's');
}
