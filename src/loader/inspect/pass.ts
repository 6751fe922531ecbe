import type { Origin } from '../../diagnostics/diagnostic.js';
import type { CompileError } from '../../diagnostics/import-fault.js';

export interface Written {
  readonly file: string;
  readonly text: string;
}

/** The output of one pass of a compiler, with the `mappings` of its source map. */
export interface Pass {
  readonly code: string;
  readonly map?: { readonly mappings: string };
  /** Why the compiler refuses its input. */
  readonly fault?: CompileError;
}

/** A module as the body of a function, whose imports are calls. */
export interface Body extends Pass {
  readonly deps: readonly string[];
  readonly dynamicDeps: readonly string[];
}

/** The position of an offset into a file's text. */
export function originAt({ file, text }: Written, offset: number): Origin {
  const lines = text.slice(0, offset).split('\n');
  return { file, line: lines.length, column: (lines.at(-1) as string).length + 1 };
}
