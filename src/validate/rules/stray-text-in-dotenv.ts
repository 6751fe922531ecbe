import { readFileSync } from 'node:fs';
import { findingAt } from '../finding.js';
import type { Rule } from '../rule.js';
import { isFromOutside } from '../written.js';

/** Each is tried on what follows the `=`, so that a value in quotes is taken as meant. */
const HABITS: readonly { pattern: RegExp; strayPart: string }[] = [
  { pattern: /^[=>]\s*[^\s=]/, strayPart: 'the sign after the =' },
  { pattern: /^[^"'`;,=]+[;,]$/, strayPart: 'the ; or comma at the end' },
  {
    pattern: /^\$[A-Z]$|^%[A-Z][A-Z\d_]*%$|^process\.env\./,
    strayPart: 'the name of another variable, which only ${NAME} replaces,',
  },
];

/** Finds the habits of other languages that a `.env` file keeps as part of a value, such as a `;` at the end. */
export const strayTextInDotenv: Rule = {
  checkValue({ leaf, keys }) {
    if (!isFromOutside(leaf)) return [];
    for (const { kind, name, file, line } of leaf.suppliers ?? []) {
      if (kind !== 'variable' || file === undefined || line === undefined) continue;
      const written = valueWrittenAt(file, line);
      const habit = HABITS.find(({ pattern }) => pattern.test(written));
      if (!habit) continue;
      const message = `in the variable ${name}, ${habit.strayPart} is kept as part of the value`;
      const hint = `correct line ${line} of ${file}; to mean the text, put the value in single quotes`;
      return [findingAt(leaf.place, keys, { code: 'stray-text', message, hint })];
    }
    return [];
  },
};

function valueWrittenAt(file: string, line: number): string {
  try {
    const text = readFileSync(file, 'utf8').split(/\r\n?|\n/)[line - 1] ?? '';
    return /^\s*(?:export\s+)?[\w.-]+\s*=(.*?)(?:\s#.*)?$/.exec(text)?.[1]?.trim() ?? '';
  } catch {
    return '';
  }
}
