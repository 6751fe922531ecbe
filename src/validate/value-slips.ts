// The habits of other languages, which INI keeps as part of a value.
import { eachLeaf, type Leaf } from '../config/node.js';
import type { Doubt } from '../resources/option-tables/row.js';
import { slipInDotenv } from './dotenv-slips.js';
import { type Finding, findingAt } from './finding.js';
import type { Subject } from './subject.js';

function lineOf({ place: { source, offset } }: Leaf): string {
  return source && offset !== undefined ? source.lineAt(source.position(offset).line) : '';
}

/** What follows the `=` on the value's line, with each quoted text as `""` and without its comment. */
export function outlineOf(leaf: Leaf): string | undefined {
  const { source, offset } = leaf.place;
  if (!source || offset === undefined || !/\.ini\b[^/]*$/i.test(source.file)) return undefined;
  const line = lineOf(leaf);
  const value = line.slice(line.indexOf('=') + 1);
  const outline = value.replace(/"(?:\\.|[^"\\])*"|(?<=^|\s)'[^']*'|\$\{[^}]*\}/g, '""').replace(/;.*/, '');
  // A text that goes on in the next line.
  return outline.replaceAll('""', '').includes('"') ? undefined : outline.trimEnd();
}

const SLIPS: readonly (Doubt & { pattern: RegExp })[] = [
  { pattern: /^[=>]\s/, message: 'the sign after the = is kept as part of the value', hint: 'write a single =' },
  {
    pattern: /\s(?:\/\/|\/\*)(?:\s|$)|""\s*\/[/*]/,
    message: 'the comment is kept as part of the value',
    hint: 'start a comment with ;',
  },
  { pattern: /(?:""|^\s*\w+)\s*,$/, message: 'the comma is kept as part of the value', hint: 'remove it' },
  {
    pattern: /""\s*\+|\+\s*""/,
    message: 'the + is kept as part of the value',
    hint: 'INI joins without one: CONSTANT "/text"',
  },
  {
    pattern: /^\s*\[\s*""|""\s*,\s*""|^\s*array\s*\(/i,
    message: 'is one text, not a list',
    hint: 'write key[] = item, once for each',
  },
  {
    pattern: /\S(?:\s+|(?<="))[a-z]\w*(?:\.\w+)+(?:\[\])?\s*=/i,
    message: 'takes in what looks like the next setting',
    hint: 'begin a new line there',
  },
];

const PLACEHOLDER =
  /^(?:\{\{.*\}\}|@[\w.]+@|%[A-Z][A-Z\d_]+%|\$[A-Z][A-Z\d]*_[A-Z\d_]+|<[\w -]+>|(?:get)?env\(.*\)|\$\([A-Z][A-Z\d_]*\)|<%=.*%>)$/;

/** How other tools read a variable. Unlike a mere placeholder, this is no template of the user's own. */
const READS_VARIABLE =
  /^(?:(?:<%=|#\{|\{\{)\s*)?(?:(?:process|import\.meta)\.env[.[]["']?[A-Z]|(?:ENV|\$_ENV|os\.environ)(?:\[|\.fetch\()["']|%env\(.+\)%$)/;

/** Options that say where to connect and as whom, and so hold no template. */
const SERVER_KEY =
  /^resources\..*(?:host|hostname|port|url|uri|dsn|endpoint|user|username|password|secret|apikey|bucket|region)$/i;

/** Options that name something, so that a blank around the value makes it another name. */
const NAME_KEY = /^resources\..*\.(?:host|dbname|username|adapter|layout|table|stream|\w*(?:path|dir|directory))$/i;

function slipIn(leaf: Leaf, keys: readonly string[]): Doubt | undefined {
  const outline = outlineOf(leaf);
  const slip = outline === undefined ? undefined : SLIPS.find(({ pattern }) => pattern.test(outline));
  if (slip) return { message: slip.message, hint: slip.hint };
  if (/[$%{]APPLICATION_PATH\b/.test(leaf.text))
    return { message: 'APPLICATION_PATH is not replaced there', hint: 'write the bare name: APPLICATION_PATH "/text"' };
  if (NAME_KEY.test(keys.join('.')) && leaf.text.trim() !== '' && leaf.text !== leaf.text.trim())
    return { message: 'the blank at its start or end is part of the value', hint: 'remove it' };
  const isBareInYaml =
    /\.ya?ml\b[^/]*$/i.test(leaf.place.source?.file ?? '') && lineOf(leaf).trimEnd().endsWith(` ${leaf.text}`);
  if (isBareInYaml && /^[^\s,]+,$/.test(leaf.text))
    return { message: 'the comma is kept as part of the value', hint: 'remove it, or put the value in quotes' };
  const path = keys.join('.');
  const isOfServer = /^resources\.(?:db|multidb|mail|cachemanager)\./i.test(path) || SERVER_KEY.test(path);
  if (!READS_VARIABLE.test(leaf.text) && !(isOfServer && PLACEHOLDER.test(leaf.text.trim()))) return undefined;
  return {
    message: 'looks like a placeholder that nothing has filled',
    hint: 'write the value, or ${NAME} for a variable',
  };
}

function strayBrace(leaf: Leaf): Doubt | undefined {
  const closesMore = (text: string): boolean => text.split('}').length > text.split('{').length;
  if (!closesMore(leaf.text) || !closesMore(lineOf(leaf)) || !/\$\{[^{}]*\}\}/.test(lineOf(leaf))) return undefined;
  return { message: 'the second } after the placeholder is kept as part of the value', hint: 'remove it' };
}

export function checkValues({ setup }: Subject): Finding[] {
  const found: Finding[] = [];
  eachLeaf(setup.config.root, (leaf, keys) => {
    const isFilled = leaf.unset || leaf.variables?.length || leaf.secrets?.length;
    const slip = strayBrace(leaf) ?? (isFilled ? slipInDotenv(leaf) : slipIn(leaf, keys));
    if (slip) found.push(findingAt(leaf.place, keys, { code: 'stray-text', ...slip }));
  });
  return found;
}
