import { isSecretPath, MASK, maskUrls } from './secrets.js';

const WIDTH = 160;
/** Of a longer line, such as minified JSON, only this much before the fault is searched for a secret key. */
const LOOK_BEHIND = 8192;
const LINES_BEHIND = 200;
const KEY = /[\w.-]+/g;
const STARTS_WITH_KEY = /^\s*(?:[<[]|(?:[-{] *)?["']?[\w.$\\[\]-]+["']?\s*(?::|=(?!=|\s*$)))/;

const namesSecret = (key: string): boolean => isSecretPath(key.split('.'));

/** Where the value of the line's first secret key begins. It works on bare text, so also where no tree could be read. */
function secretStart(line: string): number | undefined {
  for (const match of line.matchAll(KEY)) {
    if (!namesSecret(match[0])) continue;
    const end = match.index + match[0].length;
    const gap = /^(?:\[\w*\]|["'\]])*\s*[=:>]?\s*/.exec(line.slice(end))?.[0] ?? '';
    const isPath = line[match.index - 1] === '/' || line[end] === '/';
    if (!isPath) return end + gap.length;
  }
  return undefined;
}

const indentOf = (line: string): number => line.length - line.trimStart().length;

/** Whether the line is nested under a secret key, or goes on with a secret value of several lines. */
function liesUnderSecret(above: readonly string[], line: string): boolean {
  let indent = STARTS_WITH_KEY.test(line) ? indentOf(line) : Infinity;
  for (const earlier of above.toReversed()) {
    if (indentOf(earlier) >= indent || !STARTS_WITH_KEY.test(earlier)) continue;
    const start = secretStart(earlier);
    if (start !== undefined && /^(?:[|>{[].?|["'][^"']*)?\s*$/.test(earlier.slice(start))) return true;
    indent = indentOf(earlier);
  }
  return false;
}

/** The line of a fault, cut to a readable width and masked from its first secret on. */
export function excerptOf(
  lineAt: (line: number) => string,
  line: number,
  column: number,
  secretValue: boolean,
): { excerpt: string; excerptColumn: number } {
  const dropped = Math.max(0, column - LOOK_BEHIND);
  const text = lineAt(line).slice(dropped, column + LOOK_BEHIND);
  const first = Math.max(1, line - LINES_BEHIND);
  const above = Array.from({ length: line - first }, (_, index) => lineAt(first + index).slice(0, WIDTH));
  let start = secretStart(text);
  if (secretValue || liesUnderSecret(above, text)) {
    const key = STARTS_WITH_KEY.test(text) ? /^[^=:>]*[=:>]\s*/.exec(text)?.[0].length : undefined;
    start = Math.min(start ?? Infinity, key ?? indentOf(text));
  }
  const masked = maskUrls(start === undefined || start >= text.length ? text : text.slice(0, start) + MASK);
  const caret = Math.min(column - dropped, masked.length + 1, (start ?? Infinity) + 1);
  const from = masked.length > WIDTH ? Math.max(0, caret - WIDTH / 2) : 0;
  return { excerpt: masked.slice(from, from + WIDTH).trimEnd(), excerptColumn: caret - from };
}
