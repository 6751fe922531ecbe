import {
  Composer,
  type CST,
  type Document,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  Lexer,
  Parser,
  type Scalar,
  type YAMLMap,
} from 'yaml';
import { ConfigError } from '../../diagnostics/errors.js';
import { type Constants, interpolate } from '../constants.js';
import { type ConfigDocument, type ReadOptions, syntaxError } from '../document.js';
import { MAX_ALIASED_VALUES, MAX_DEPTH, overLimit, tooDeep } from '../limits.js';
import { type Branch, type ConfigNode, createBranch, createLeaf, type Leaf } from '../node.js';
import { bareValue } from '../scalars.js';
import type { Place, Source } from '../source.js';
import { TreeBuilder } from './tree-document.js';

const HINTS: Readonly<Record<string, string>> = {
  TAB_AS_INDENT: 'indent with spaces',
  BAD_INDENT: 'keys of one map must start in the same column',
  BLOCK_AS_IMPLICIT_KEY: 'check the indentation, and quote a value that holds ": "',
  BAD_DQ_ESCAPE: 'use single quotes, or write a backslash as \\\\',
};

/** Feeds the parser token by token, so that deep nesting is refused before it has cost anything. */
function* tokensOf(source: Source): Generator<CST.Token> {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(source.text)) {
    yield* parser.next(lexeme);
    if (parser.stack.length > MAX_DEPTH + 4) throw new ConfigError([tooDeep({ source, offset: parser.offset })]);
  }
  yield* parser.end();
}

function parse(source: Source): Document.Parsed | undefined {
  // The failsafe schema leaves every scalar as text, and the library's check for repeated keys is quadratic.
  const composer = new Composer({ schema: 'failsafe', uniqueKeys: false });
  const documents = [...composer.compose(tokensOf(source), true, source.text.length)];
  const error = documents.flatMap(({ errors }) => errors)[0];
  if (error) {
    // The parser notices an unclosed quote at the end of its text; people look for it at the start.
    const quote = /^Missing closing (["'])quote/.exec(error.message)?.[1];
    const offset = quote ? source.text.lastIndexOf(quote, error.pos[0] - 1) : error.pos[0];
    const message = `invalid YAML: ${error.message.replace(/: .*| \\.*/s, '')}`;
    throw syntaxError(
      source,
      Math.max(0, offset),
      message,
      HINTS[error.code] ?? 'check the indentation and quotes up to here',
    );
  }
  const second = documents.slice(1).find(({ contents }) => !isScalar(contents) || contents.value !== '');
  if (second)
    throw syntaxError(source, second.range[0], 'a second YAML document begins here', 'keep one document in a file');
  return documents[0];
}

function readScalar(scalar: Scalar, place: Place, constants: Constants): Leaf {
  const text = String(scalar.value ?? '');
  const isBare = scalar.type === 'PLAIN' && !scalar.tag?.endsWith(':str');
  if (isBare && /^(?:~|null|)$/i.test(text)) return createLeaf(place, '', null);
  if (isBare && /^[yn]$/i.test(text)) return createLeaf(place, text, /y/i.test(text));
  const value = isBare && !/^none$/i.test(text) ? bareValue(text) : text;
  return typeof value === 'string' ? interpolate(place, text, constants) : createLeaf(place, text, value);
}

export function readYaml(source: Source, { constants, flat }: ReadOptions): ConfigDocument {
  const builder = new TreeBuilder();
  const anchors = new Map<string, { node: ConfigNode; size: number }>();
  let values = 0;
  let aliased = 0;
  const placeOf = (node: unknown, fallback: Place): Place => {
    const offset = (node as Scalar | null)?.range?.[0];
    return offset === undefined ? fallback : { source, offset };
  };

  const follow = (name: string, place: Place): ConfigNode => {
    const target = anchors.get(name);
    if (!target) {
      throw syntaxError(
        source,
        place.offset ?? 0,
        'this alias names no anchor that ends before it',
        'define the anchor above, or quote the value if it is text',
      );
    }
    values += target.size;
    aliased += target.size;
    if (aliased > MAX_ALIASED_VALUES) {
      throw new ConfigError([
        overLimit(
          place,
          `aliases stand for more than the limit of ${MAX_ALIASED_VALUES} values`,
          'inherit with _extends instead',
        ),
      ]);
    }
    return target.node;
  };

  const readMap = (map: YAMLMap, place: Place): Branch => {
    const branch = createBranch(place);
    const merged: ConfigNode[] = [];
    for (const { key, value } of map.items) {
      const at = placeOf(key, place);
      if (!isScalar(key)) throw syntaxError(source, at.offset ?? 0, 'a key must be plain text', 'quote it');
      if (key.value !== '<<' || key.type !== 'PLAIN') {
        builder.add(branch, String(key.value ?? ''), at, () => read(value, at));
        continue;
      }
      const node = read(value, at);
      const maps = node.kind === 'branch' && node.list ? [...node.children.values()] : [node];
      if (maps.some(({ kind }) => kind === 'leaf'))
        throw syntaxError(source, at.offset ?? 0, '<< takes maps only', 'write <<: *anchor');
      merged.push(...maps);
    }
    for (const { children } of merged as Branch[]) {
      for (const [key, child] of children) if (!branch.children.has(key)) branch.children.set(key, child);
    }
    return branch;
  };

  const readValue = (node: unknown, place: Place): ConfigNode => {
    if (isMap(node)) return readMap(node, place);
    if (!isSeq(node)) return isScalar(node) ? readScalar(node, place, constants) : createLeaf(place, '', null);
    const list = createBranch(place, true);
    for (const [index, item] of node.items.entries()) {
      const at = placeOf(item, place);
      builder.add(list, String(index), at, () => read(item, at));
    }
    return list;
  };

  const read = (node: unknown, place: Place): ConfigNode => {
    if (isAlias(node)) return { ...follow(node.source, placeOf(node, place)), place };
    const { anchor, tag } = (node ?? {}) as Partial<Scalar>;
    if (tag && !tag.startsWith('tag:yaml.org')) {
      throw syntaxError(
        source,
        place.offset ?? 0,
        'a value that starts with ! is a YAML tag',
        'put the value in quotes',
      );
    }
    const before = values++;
    const result = readValue(node, place);
    if (anchor) anchors.set(anchor, { node: result, size: values - before });
    return result;
  };

  const contents = parse(source)?.contents;
  return builder.finish(read(contents, placeOf(contents, { source, offset: 0 })), flat);
}
