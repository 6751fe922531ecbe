// The habits of other languages, which a `.env` file keeps as part of a value.
import { readFileSync } from 'node:fs';
import type { Leaf } from '../config/node.js';
import type { Doubt } from '../resources/option-tables/row.js';

/** Each is tried on what follows the `=`, so that a value in quotes is taken as meant. */
const SLIPS: readonly [RegExp, string][] = [
  [/^[=>]\s*[^\s=]/, 'the sign after the ='],
  [/^[^"'`;,=]+[;,]$/, 'the ; or comma at the end'],
  [/^\$[A-Z]$|^%[A-Z][A-Z\d_]*%$|^process\.env\./, 'the name of another variable, which only ${NAME} replaces,'],
];

function writtenAt(file: string, line: number): string {
  try {
    const text = readFileSync(file, 'utf8').split(/\r\n?|\n/)[line - 1] ?? '';
    return /^\s*(?:export\s+)?[\w.-]+\s*=(.*?)(?:\s#.*)?$/.exec(text)?.[1]?.trim() ?? '';
  } catch {
    return '';
  }
}

export function slipInDotenv({ suppliers = [] }: Leaf): Doubt | undefined {
  for (const { kind, name, file, line } of suppliers) {
    if (kind !== 'variable' || file === undefined || line === undefined) continue;
    const written = writtenAt(file, line);
    const [, what] = SLIPS.find(([pattern]) => pattern.test(written)) ?? [];
    const hint = `correct line ${line} of ${file}; to mean the text, put the value in single quotes`;
    if (what) return { message: `in the variable ${name}, ${what} is kept as part of the value`, hint };
  }
  return undefined;
}
