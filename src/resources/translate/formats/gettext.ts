import type { Table } from 'gettext-parser';
import { decode } from '../../../config/decode.js';
import { messageOf } from '../../../diagnostics/errors.js';
import { missingLibrary } from '../../missing-library.js';
import { type Catalogue, Malformed, type Message } from '../catalogue.js';

const MO_MAGIC = ['de120495', '950412de'];

/** The rule is a C expression, which JavaScript reads alike. With these characters alone it can name nothing but `n`. */
function compileRule(header: string): Catalogue['formOf'] {
  const rule = /\bplural\s*=\s*([^;]+)/.exec(header)?.[1]?.trim();
  // A template's header has these words in place of a rule.
  if (!rule || rule === 'EXPRESSION') return undefined;
  try {
    if (!/^[n\d\s()?:<>=!&|%+*-]+$/.test(rule) || rule.includes('=>')) throw new SyntaxError();
    const evaluate = new Function('n', `return Number(${rule});`) as (count: number) => number;
    evaluate(1);
    return evaluate;
  } catch {
    throw new Malformed(`its Plural-Forms header has a rule that cannot be read: ${rule}`);
  }
}

function parseTable({ mo, po }: typeof import('gettext-parser'), bytes: Buffer): Table | false {
  if (MO_MAGIC.includes(bytes.toString('hex', 0, 4))) return mo.parse(bytes);
  const { text, guessed } = decode(bytes);
  // An editor that saves in another encoding does not change the header, so that counts only if the bytes agree.
  const isLegacy = guessed.size > 0 && /charset=(?!utf-?8|CHARSET)\w/i.test(text);
  return po.parse(isLegacy ? bytes : text);
}

export default async function readGettext(bytes: Buffer): Promise<Catalogue> {
  const parsers = await import('gettext-parser').catch(missingLibrary('gettext-parser'));
  let table: Table | false;
  try {
    table = parseTable(parsers, bytes);
  } catch (error) {
    const { lineNumber } = error as { lineNumber?: number };
    throw new Malformed(lineNumber ? messageOf(error) : 'it is cut short, or is no gettext file', lineNumber);
  }
  if (!table) throw new Malformed('it is no gettext file');
  const messages = new Map<string, Message>();
  for (const [context, entries] of Object.entries(table.translations)) {
    for (const [id, { msgstr, comments }] of Object.entries(entries)) {
      if (id === '' || comments?.flag?.includes('fuzzy')) continue;
      messages.set(context ? `${context}\u0004${id}` : id, msgstr.length === 1 ? (msgstr[0] as string) : msgstr);
    }
  }
  const { Language: language, 'Plural-Forms': rule = '' } = table.headers ?? {};
  return { messages, language, formOf: compileRule(rule) };
}
