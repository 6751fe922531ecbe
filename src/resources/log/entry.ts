import { priorityName } from './levels.js';

/** What every entry has, beside the caller's fields. */
export const OWN_FIELDS = ['level', 'priorityName', 'time', 'pid', 'hostname', 'msg'];

/** One call of the logger, on its way to the writers. */
export class LogEntry {
  /** What pino made of it: JSON and a line break. */
  readonly line: string;
  readonly priority: number;
  readonly date: Date;
  #fields?: Readonly<Record<string, unknown>>;

  constructor(line: string, priority: number, date: Date) {
    this.line = line;
    this.priority = priority;
    this.date = date;
  }

  get fields(): Readonly<Record<string, unknown>> {
    this.#fields ??= JSON.parse(this.line) as Record<string, unknown>;
    return this.#fields;
  }

  get message(): string {
    return this.text('msg') ?? '';
  }

  /** Gives all the fields that the caller added as JSON, or the bare value if the only one is itself called `info`. */
  get info(): string | undefined {
    const added = Object.entries(this.fields).filter(([field]) => !OWN_FIELDS.includes(field));
    if (added.length === 1 && added[0]?.[0] === 'info') return this.text('info');
    return added.length > 0 ? JSON.stringify(Object.fromEntries(added)) : undefined;
  }

  text(field: string): string | undefined {
    const value = Object.hasOwn(this.fields, field) ? this.fields[field] : undefined;
    return typeof value === 'string' || value === undefined ? value : JSON.stringify(value);
  }

  /** A field by the name that Zend's formats and column maps give it. */
  zendField(name: string, timestamp: (date: Date) => string): string | number | undefined {
    if (name === 'timestamp') return timestamp(this.date);
    if (name === 'message' || name === 'priority') return this[name];
    if (name === 'priorityName') return priorityName(this.priority);
    return name === 'info' ? this.info : this.text(name);
  }
}

export interface Writer {
  /** Never throws: an entry that cannot be written goes to stderr. */
  write(entry: LogEntry): void;
  /** Resolves when all that was written has arrived. */
  flush(): Promise<void>;
  close?(): void;
}

/** Where a writer puts the entries that it could not deliver, and why. `stream` is its own, if that is a standard one. */
export type Rescue = (entries: readonly LogEntry[], error: unknown, stream?: 'stdout' | 'stderr') => void;
