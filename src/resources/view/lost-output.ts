// Finds a loop that does not wait for its async callback, so that the script would end before that has written.
export type Token = string | { readonly t: string; readonly val: string };

const NO_CODE = /\/\/.*|\/\*[\s\S]*?\*\/|(["'`])(?:\\[\s\S]|(?!\1)[^\\])*\1/g;
const PARTS = /\.(?:forEach|map)\s*\(\s*async\b|\bawait\b|[()]/g;
/** What `map` gives may be awaited, then or later. */
const KEEPS_RESULT = /\b(?:await|return|Promise|push)\b|=/;

/** The index of the token that begins the first such loop which writes after an `await`, or -1. */
export function findUnawaitedLoop(tokens: readonly Token[]): number {
  let loop: { readonly index: number; depth: number; hasWaited: boolean } | undefined;
  for (const [index, token] of tokens.entries()) {
    const code = typeof token === 'string' ? '' : token.val.replace(NO_CODE, '');
    for (const { 0: part, index: at } of code.matchAll(PARTS)) {
      if (!loop) {
        const isLoop =
          part.startsWith('.forEach') || (part.startsWith('.map') && !KEEPS_RESULT.test(code.slice(0, at)));
        if (isLoop) loop = { index, depth: 1, hasWaited: false };
      } else if (part === 'await') loop.hasWaited = true;
      else if (part !== ')') loop.depth++;
      else if (--loop.depth === 0) loop = undefined;
    }
    const writes = typeof token === 'string' ? /\S/.test(token.replaceAll('\\n', '')) : token.t !== 'e';
    if (loop?.hasWaited && writes) return loop.index;
  }
  return -1;
}
