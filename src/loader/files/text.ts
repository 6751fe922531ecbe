import { readFileSync } from 'node:fs';
import { decode } from '../../config/decode.js';
import type { Origin } from '../../diagnostics/diagnostic.js';

/** A file as its author wrote it. */
export interface Written {
  readonly file: string;
  readonly text: string;
}

/** Reads a file as tsc does, which takes UTF-16 too if it has a byte-order mark. */
export function readText(file: string): string {
  const bytes = readFileSync(file);
  const isUtf16 = Number(bytes[0]) >= 0xfe;
  return isUtf16 ? decode(bytes).text : bytes.toString().replace(/^\uFEFF/, '');
}

/** Returns the line and column of an offset into a file's text. */
export function originAt({ file, text }: Written, offset: number): Origin {
  const lines = text.slice(0, offset).split('\n');
  return { file, line: lines.length, column: (lines.at(-1) as string).length + 1 };
}

/** Returns the first group of each match of `pattern`, which has the flag `g`. */
export function capturesIn(text: string, pattern: RegExp): string[] {
  return [...text.matchAll(pattern)].map((match) => match[1] as string);
}
