import { type ParseError, parse, printParseErrorCode } from 'jsonc-parser';
import { decode } from '../../../config/decode.js';
import { type Catalogue, lineAt, Malformed, messagesIn, withPlurals } from '../catalogue.js';

export default function readJson(bytes: Buffer): Catalogue {
  const { text } = decode(bytes);
  const errors: ParseError[] = [];
  const tree: unknown = parse(text, errors, { allowTrailingComma: true, allowEmptyContent: true }) ?? {};
  const [first] = errors;
  if (first) {
    const what = printParseErrorCode(first.error).replace(/\B[A-Z]/g, ' $&');
    throw new Malformed(what.toLowerCase(), lineAt(text, first.offset));
  }
  if (typeof tree !== 'object' || Array.isArray(tree)) throw new Malformed('expected a map of ids to texts', 1);
  return { messages: withPlurals(messagesIn(tree as object)) };
}
