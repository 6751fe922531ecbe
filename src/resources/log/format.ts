import type { LogEntry } from './entry.js';
import type { WriterOptions } from './options.js';

export type Format = (entry: LogEntry) => string;

const ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r' };

/** No reader may see a second line in it, and no terminal a command. JSON reads these escapes back. */
export function onOneLine(text: string): string {
  return text.replace(
    /[^\P{Cc}\t]|[\u2028\u2029]/gu,
    (char) => ESCAPES[char] ?? `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Zend's Simple formatter. The default format ends with the fields that the caller added, so that none is lost. */
export function simpleFormat({ formatterParams }: WriterOptions, timestamp: (date: Date) => string): Format {
  const format = formatterParams?.format || '%timestamp% %priorityName% (%priority%): %message% %info%';
  const pieces = format.replace(/(?:\\r)?\\n$|\r?\n$/, '').split(/%([A-Za-z_]\w*)%/);
  return (entry) => {
    const filled = pieces.map((piece, index) =>
      index % 2 === 0 ? piece : onOneLine(String(entry.zendField(piece, timestamp) ?? '')),
    );
    return `${filled.join('').replace(/ $/, '')}\n`;
  };
}
