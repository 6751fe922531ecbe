import { decode } from '../../../config/decode.js';
import { type Catalogue, lineAt, Malformed, type Message, withPlurals } from '../catalogue.js';

const SKIPPED = /(?:\s+|[;#].*|\[.*\][^\S\n]*(?:;.*)?$)*/my;
const KEY = /(?:"([^"\n]*)"|([^=\n]*?))[^\S\n]*(\[\])?[^\S\n]*=[^\S\n]*/y;
/** On one line, a quote counts as text unless the line could end there. A text of several lines must escape them. */
const VALUE = /(?:"((?:\\.|[^\\\n])*?|(?:\\[\s\S]|[^"\\])*)"|'(.*?|[^']*)'|(?!")([^;\n]*))[^\S\n]*(?:[;#].*)?$/my;

/** Not the config reader: in a catalogue a dot nests nothing, a section is only a heading, and no word is a constant. */
export default function readIni(bytes: Buffer): Catalogue {
  const { text } = decode(bytes);
  const messages = new Map<string, Message>();
  let at = 0;
  const take = (pattern: RegExp, fault: string): RegExpExecArray => {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (!match) throw new Malformed(fault, lineAt(text, at));
    at = pattern.lastIndex;
    return match;
  };
  for (take(SKIPPED, ''); at < text.length; take(SKIPPED, '')) {
    const [, quotedId, bareId = '', isList] = take(KEY, 'expected id = "text"');
    const [, double, single, bare = ''] = take(VALUE, 'a quote is not closed at the end of a line');
    const id = quotedId ?? bareId;
    const value = double?.replace(/\\(["\\])/g, '$1') ?? single ?? bare.trim();
    const formsOf = (name: string): string[] => {
      const earlier = messages.get(name);
      return Array.isArray(earlier) ? earlier : [];
    };
    messages.set(id, isList ? [...formsOf(id), value] : value);
    // As in PHP, `id[1]` is a form of `id`. It may also be an id that ends in brackets.
    const [, stem, index] = /^(.+)\[(\d)\]$/.exec(bareId) ?? [];
    if (stem && typeof messages.get(stem) !== 'string')
      messages.set(stem, Object.assign(formsOf(stem), { [Number(index)]: value }));
  }
  return { messages: withPlurals(messages) };
}
