/** A text, or its plural forms: by position, or by the categories of `Intl.PluralRules`. */
export type Message = string | readonly string[] | Readonly<Partial<Record<Intl.LDMLPluralRule, string>>>;

export interface Catalogue {
  readonly messages: ReadonlyMap<string, Message>;
  /** What the file itself says of its language, and of which form a number takes. */
  readonly language?: string;
  readonly formOf?: (count: number) => number;
}

export interface ReadOptions {
  readonly delimiter?: string;
  readonly enclosure?: string;
}

/** Thrown by a reader, which does not know the name of its file. */
export class Malformed extends Error {
  readonly line: number | undefined;

  constructor(message: string, line?: number) {
    super(message);
    this.line = line;
  }
}

export const lineAt = (text: string, offset: number): number => text.slice(0, offset).split('\n').length;

export const CATEGORIES = ['zero', 'one', 'two', 'few', 'many', 'other'] as const;

/** Gathers `files.one` and `files.other` into the plural forms of `files`, and keeps them under their own names too. */
export function withPlurals(messages: Map<string, Message>): Map<string, Message> {
  for (const id of [...messages.keys()].filter((key) => key.endsWith('.other'))) {
    const stem = id.slice(0, -'.other'.length);
    const forms = CATEGORIES.map((category) => [category, messages.get(`${stem}.${category}`)]);
    if (!messages.has(stem)) messages.set(stem, Object.fromEntries(forms.filter(([, form]) => form !== undefined)));
  }
  return messages;
}

/** Nested maps give dotted ids. */
export function messagesIn(tree: object, prefix = '', messages = new Map<string, Message>()): Map<string, Message> {
  for (const [key, value] of Object.entries(tree)) {
    if (Array.isArray(value)) messages.set(prefix + key, value.map(String));
    else if (typeof value !== 'object') messages.set(prefix + key, String(value));
    else if (value) messagesIn(value, `${prefix}${key}.`, messages);
  }
  return messages;
}
