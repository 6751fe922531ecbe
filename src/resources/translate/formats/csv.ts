import { parse } from 'csv-parse/sync';
import { decode } from '../../../config/decode.js';
import { messageOf } from '../../../diagnostics/errors.js';
import { type Catalogue, Malformed, type Message, type ReadOptions, withPlurals } from '../catalogue.js';

/** Zend's `;` first. A spreadsheet saves with whichever its region uses, so the one that most rows have is taken. */
function delimiterOf(text: string): string {
  const rows = text
    .replace(/"[^"]*"/g, '')
    .split('\n')
    .filter((row) => !row.startsWith('#'));
  const score = (delimiter: string): number => rows.filter((row) => row.includes(delimiter)).length;
  return [';', '\t', ','].reduce((best, other) => (score(other) > score(best) ? other : best));
}

export default function readCsv(bytes: Buffer, options: ReadOptions): Catalogue {
  const saved = decode(bytes).text;
  const [declaration = '', declared] = /^sep=(.)$/im.exec(saved.split('\n', 1)[0] ?? '') ?? [];
  const text = saved.slice(declaration.length);
  const delimiter = declared ?? (options.delimiter?.replace('\\t', '\t') || delimiterOf(text));
  const messages = new Map<string, Message>();
  try {
    parse(text, {
      delimiter,
      quote: options.enclosure || '"',
      comment: '#',
      comment_no_infix: true,
      trim: true,
      relax_column_count: true,
      relax_quotes: true,
      skip_empty_lines: true,
      on_record([id = '', ...forms]: string[], { lines }) {
        if (id && forms.length === 0) throw new Malformed(`expected an id, ${delimiter} and a text`, lines);
        // A spreadsheet fills every row up to the longest.
        while (forms.length > 1 && forms.at(-1) === '') forms.pop();
        if (id) messages.set(id, forms.length === 1 ? (forms[0] as string) : forms);
        return null;
      },
    });
  } catch (error) {
    throw error instanceof Malformed ? error : new Malformed(messageOf(error), (error as { lines?: number }).lines);
  }
  return { messages: withPlurals(messages) };
}
