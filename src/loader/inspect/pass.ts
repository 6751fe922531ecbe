import type { CompileError } from '../../diagnostics/import-fault.js';

/** The output of one pass of a compiler, with the `mappings` of its source map. */
export interface Pass {
  readonly code: string;
  readonly map?: { readonly mappings: string };
  /** This says why the compiler refuses its input. */
  readonly fault?: CompileError;
}

/** A module as the body of a function, whose imports are calls. */
export interface Body extends Pass {
  /** The module has `import` statements for these specifiers. */
  readonly deps: readonly string[];
  /** The module calls `import()` with these specifiers. */
  readonly dynamicDeps: readonly string[];
}

/** Lines and columns count from 0, as in a source map. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

export const LINE_BREAK = /\r\n|[\n\r\u2028\u2029]/;

export const isBefore = (a: Position, b: Position): boolean => (a.line - b.line || a.column - b.column) < 0;

/** Returns where `text` ends if it begins at the given position. */
export function positionAfter({ line, column }: Position, text: string): Position {
  if (!LINE_BREAK.test(text)) return { line, column: column + text.length };
  const lines = text.split(LINE_BREAK);
  return { line: line + lines.length - 1, column: (lines.at(-1) as string).length };
}
