// The kinds of value that a start reads, and the rows that turn them into settings.
import type { Effect, Kind, Row } from './row.js';

/** Makes a kind that is written as one plain value, which a map or a list is not. */
export function kind<Value>(expected: string, read: (text: string) => Value | undefined): Kind<Value> {
  return { expected, read: (value) => (typeof value === 'object' ? undefined : read(String(value))) };
}

export const TEXT = kind('text', (text) => text);

export const SWITCH = kind('true or false', (text) => {
  if (/^(?:true|on|yes|1)$/i.test(text)) return true;
  return /^(?:false|off|no|none|0|)$/i.test(text.trim()) ? false : undefined;
});

/** Makes the row of a parameter whose effect is worked out from its value. */
export function gives<Settings, Value>(
  { expected, read }: Kind<Value>,
  effect: (value: Value) => NoInfer<Effect<Settings>>,
): Row<Settings> {
  return {
    expected,
    read(written) {
      const value = read(written);
      return value === undefined ? undefined : effect(value);
    },
  };
}

type KeyFor<Settings, Value> = { [Key in keyof Settings]-?: Value extends Settings[Key] ? Key : never }[keyof Settings];

/** Makes the row of a parameter whose value is a setting. It sets `more` too. */
export function sets<Settings, Value>(
  setting: NoInfer<KeyFor<Settings, Value>>,
  kind: Kind<Value>,
  more?: NoInfer<Partial<Settings>>,
): Row<Settings> {
  return gives(kind, (value) => ({ [setting]: value, ...more }) as Effect<Settings>);
}
