import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { pointerLine } from '../text/message-lines.js';
import type { Origin } from './diagnostic.js';

/** A frame, or the heading that Node gives the syntax error of a CommonJS file. */
const FRAME = /^(?:\s+at (?:.*? \(|async )?)?((?:file:|[A-Z]:)?[\\/].*?):(\d+)(?::(\d+))?\)?$/gm;
/** The folder of Bootwright's own code. In an application's bundle there is none. */
const OWN_FOLDER = /^file:.*\/(?=(?:chunks|cjs|diagnostics)\/[^/]+$)/;

/** By compiled file: where the code at a position was written, if that is on another line. */
export const movedCode = new Map<string, (line: number, column: number) => Origin | undefined>();

const pathOf = (place: string): string => (place.startsWith('file:') ? fileURLToPath(place) : place);

/**
 * The innermost line of the user's own code in an error's stack, or else in that of its cause. Without `callers`, code
 * that only waits for Bootwright does not count.
 */
export function userFrameOf(error: unknown, { callers = true } = {}): Origin | undefined {
  const [own] = OWN_FOLDER.exec(import.meta.url) ?? [];
  const chain = new Set([error]);
  for (const link of chain) {
    if (!(link instanceof Error)) continue;
    for (const [frame, place = '', line, column = 1] of String(link.stack).replace(link.message, '').matchAll(FRAME)) {
      const file = pathOf(place);
      const isOwn = own !== undefined && file.startsWith(pathOf(own));
      if (isOwn && !callers && frame.includes('at async ')) break;
      const isLibrary = isOwn || /[\\/]node_modules[\\/]/.test(file);
      if (isLibrary || !existsSync(file)) continue;
      const origin = { file, line: Number(line), column: Number(column) };
      return movedCode.get(file)?.(origin.line, origin.column) ?? origin;
    }
    chain.add(link.cause);
  }
  return undefined;
}

/** Returns the line for the end of a message that points to an origin, or an empty text if that has no file. */
export function pointerTo(origin: Origin | undefined): string {
  return origin?.file ? pointerLine(`${origin.file}${origin.line ? `:${origin.line}` : ''}`) : '';
}
