import { OWN_FIELDS } from './entry.js';
import { freeName } from './own-fields.js';

const isRecord = (value: unknown): value is object => Object.prototype.toString.call(value) === '[object Object]';

export interface Converters {
  serialize(error: Error): unknown;
  /** Redacts a value that goes into the message or into `info`, where the paths of fields would miss it. */
  redact(value: unknown): unknown;
}

/**
 * The arguments of a log call as pino takes them. It drops those that no placeholder of the message uses, which is
 * where Zend has its extras: an object gives fields, an Error `err`, and anything else `info`.
 */
export function withExtras(args: readonly unknown[], { serialize, redact }: Converters): readonly unknown[] {
  if (args.length < 2) return args;
  const at = typeof args[0] === 'object' || args[0] === undefined ? 1 : 0;
  const message = args[at];
  const placeholders = typeof message === 'string' ? (message.replaceAll('%%', '').match(/%[sdifjoO]/g) ?? []) : [];
  // After an Error, which has a message of its own, the extras may follow at once.
  const hasMessage = !(message instanceof Error || (args[0] instanceof Error && isRecord(message)));
  const end = at + Number(hasMessage) + placeholders.length;
  const messageArgs = args.slice(at, end).map(redact);
  if (end >= args.length) return [...args.slice(0, at), ...messageArgs];

  const first = at === 1 ? args[0] : undefined;
  const fields: Record<string, unknown> = first instanceof Error ? { err: first } : { ...(first as object) };
  const others: unknown[] = [];
  // pino knows an Error only under `err`, and would write any other as `{}`.
  const plain = (value: unknown): unknown => (value instanceof Error ? serialize(value) : value);
  for (const extra of args.slice(end)) {
    if (extra instanceof Error && !fields.err) fields.err = extra;
    else if (
      isRecord(extra) &&
      !Object.keys(extra).some((key) => Object.hasOwn(fields, key) || OWN_FIELDS.includes(key))
    )
      for (const [key, value] of Object.entries(extra)) fields[key] = key === 'err' ? value : plain(value);
    else if (extra !== undefined) others.push(redact(plain(extra)));
  }
  const name = fields.info === undefined ? 'info' : freeName('info', new Set(Object.keys(fields)));
  if (others.length > 0) fields[name] = others.length > 1 ? others : others[0];
  return [fields, ...messageArgs];
}
