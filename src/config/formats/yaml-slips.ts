// Lines that Zend reads and YAML does not, and lines that YAML reads otherwise than their author meant.
import type { Scalar } from 'yaml';
import { CURLY_QUOTES } from '../document.js';
import type { Warning } from '../source.js';

/** A key or a dash with what follows it. Only after a key may the blank be missing. */
const LINE = /^( *(?:- +)?[\w.-]+:(?= )| *[\w.-]+:(?![ /])| *-(?= ))\s*(\S.*)$/;
const NO_YAML = /^["'].*["']|^[%@`*,]|^(?:\[[^\]]*\]|\{[^}]*\})\s*[^\s,\]}]|^[^"'[{&!].*:(?: |$)/;

export const ZEND_ONLY: Warning = {
  code: 'not-yaml',
  message: 'this line is not valid YAML; its value is read as text, as Zend reads it',
  hint: 'put a space after the colon, and the whole value in one pair of single quotes',
};

export const DASH_KEY: Warning = {
  code: 'not-yaml',
  message: '-: is read as an item of a list, as Zend reads it; in YAML it is a key',
  hint: 'write - without the colon, or "-": for the key',
};

/** For a line that YAML refuses: the value that Zend reads, and a line of the same length with null in its place. */
export function readAsZend(line: string): { value: string; blanked: string } | undefined {
  const [, head, rest] = LINE.exec(line) ?? [];
  if (!head || !rest) return undefined;
  const value = (/^(["'].*["'])(?:\s+#.*)?$/.exec(rest)?.[1] ?? rest.replace(/\s#.*/, '')).trimEnd();
  if (line[head.length] === ' ' && !NO_YAML.test(value)) return undefined;
  const blanked = `${head} ~`.padEnd(line.length).slice(0, line.length);
  if (/^".*"$/.test(value)) return { value: value.slice(1, -1), blanked };
  return { value: /^'.*'$/.test(value) ? value.replace(/'(')?/g, '$1') : value, blanked };
}

/** What is doubtful about a scalar without quotes. `keyAt` is where its key begins. */
export function slipIn({ range, anchor, value }: Scalar, text: string, keyAt: number): Warning | undefined {
  const [start = 0, end = 0] = range ?? [];
  const written = text.slice(start, end);
  if (value === '' && anchor) {
    const message = 'a value that starts with & is a YAML anchor, so this one is empty';
    return { code: 'comment-in-value', message, hint: 'put the value in quotes' };
  }
  if (value === '' && /^[ \t]*#[^\s#]+[ \t]*(?:\n|$)/.test(text.slice(start, start + 200))) {
    const message = 'the # begins a comment, so the value is empty';
    return { code: 'comment-in-value', message, hint: 'put the value in quotes, or a space after the # of a comment' };
  }
  const startsLine = text.slice(keyAt, start).includes('\n');
  const isPair = /^[\w.-]+:[^\S \t\n]/.test(written) || (startsLine && /^[\w.-]+(?::[^\s/\\]| *= )/.test(written));
  if (isPair && (startsLine || keyAt === start)) {
    const message = 'this is one text and no key with a value, because no plain space follows a colon';
    return { code: 'folded-text', message, hint: 'write key: value with an ordinary space, or put the text in quotes' };
  }
  if (/\n\s*(?:-\s|[\w.-]+(?::[^\s/]|:[^\S \t\n]| *= ))/.test(written)) {
    const message = 'the lines below are joined to this text, though they look like items or keys';
    return { code: 'folded-text', message, hint: 'check their indentation, or put the text in quotes' };
  }
  return /^[\u201C\u201E\u2018].*[\u201D\u201C\u2019\u2018]$/s.test(written) ? CURLY_QUOTES : undefined;
}
