import { decode } from '../../../config/decode.js';
import { messageOf } from '../../../diagnostics/errors.js';
import { missingLibrary } from '../../missing-library.js';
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

/** Blanks after a text belong to it, unless an editor has put some after every line, as one after a quote or a comment shows. */
function withoutPadding(text: string, delimiter: string, quote: string): string {
  const blanks = delimiter === '\t' ? / +$/ : /[ \t]+$/;
  const lines = text.split('\n');
  const written = lines.filter((line) => line.trim());
  const showsIt = (line: string): boolean =>
    line.startsWith('#') || [quote, delimiter].some((end) => line.replace(blanks, '').endsWith(end));
  if (!written.every((line) => blanks.test(line)) || !written.some(showsIt)) return text;
  return lines.map((line) => line.replace(blanks, '')).join('\n');
}

const literal = (text: string): string => text.replace(/[^\w]/g, '\\$&');

/** Drops the blanks around quoted fields. PHP also reads `\"` in one as those two characters, and not as its end. */
function withTidyQuotes(text: string, delimiter: string, quote: string): string {
  const [between, mark] = [literal(delimiter), literal(quote)];
  const blanks = `(?:(?!${between})[ \\t])*`;
  const field = `(?<=^|${between})${blanks}${mark}(?:((?:[^${mark}]|${mark}${mark})*)|((?:[^${mark}\\\\]|\\\\[^]|${mark}${mark})*))${mark}${blanks}(?=$|${between})`;
  return text.replace(new RegExp(`^[ \\t]*#.*|${field}`, 'gm'), (whole, plain?: string, withBackslashes?: string) => {
    const inner = plain ?? withBackslashes?.replace(/\\./gs, (pair) => (pair.endsWith(quote) ? pair + quote : pair));
    return inner === undefined ? whole.trimStart() : quote + inner + quote;
  });
}

interface Row {
  readonly id: string;
  readonly forms: readonly string[];
}

function messagesOf(rows: readonly Row[]): Map<string, Message> {
  const texts = rows.flatMap(({ forms }) => forms).filter((text) => text.trim());
  // A blank before a text belongs to it, unless the file is typed with one after each delimiter.
  const isSpaced = texts.filter((text) => /^ .*\S$/s.test(text)).length >= Math.max(texts.length / 2, 2);
  const messages = new Map<string, Message>();
  const add = (id: string, forms: readonly string[]): unknown =>
    messages.set(id, forms.length === 1 ? (forms[0] as string) : forms);
  for (const { id, forms } of rows) {
    add(id, isSpaced ? forms.map((form) => form.trimStart() || form) : forms);
    // Blanks around an id may be a part of it, or only line up the columns.
    if (id.trim() && !messages.has(id.trim()))
      add(
        id.trim(),
        forms.map((form) => form.trim()),
      );
  }
  return messages;
}

export default async function readCsv(bytes: Buffer, options: ReadOptions): Promise<Catalogue> {
  const { parse } = await import('csv-parse/sync').catch(missingLibrary('csv-parse'));
  const saved = decode(bytes).text;
  const [declaration = '', declared] = /^sep=(.) *$/im.exec(saved.split('\n', 1)[0] ?? '') ?? [];
  const text = saved.slice(declaration.length);
  const delimiter = declared ?? (options.delimiter?.replace('\\t', '\t') || delimiterOf(text));
  const quote = options.enclosure || '"';
  const rows: Row[] = [];
  try {
    parse(withTidyQuotes(withoutPadding(text, delimiter, quote), delimiter, quote), {
      delimiter,
      quote,
      escape: quote,
      comment: '#',
      comment_no_infix: true,
      relax_column_count: true,
      relax_quotes: true,
      skip_empty_lines: true,
      cast: (field, { quoting }) => (quoting || field.trim() ? field : ''),
      on_record([id = '', ...forms]: string[], { lines }) {
        if (id && forms.length === 0) throw new Malformed(`expected an id, ${delimiter} and a text`, lines);
        // A spreadsheet fills every row up to the longest.
        while (forms.length > 1 && forms.at(-1) === '') forms.pop();
        if (id) rows.push({ id, forms });
        return null;
      },
    });
  } catch (error) {
    throw error instanceof Malformed ? error : new Malformed(messageOf(error), (error as { lines?: number }).lines);
  }
  return { messages: withPlurals(messagesOf(rows)) };
}
