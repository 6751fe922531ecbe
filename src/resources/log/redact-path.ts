/** A key in brackets, with or without quotes; or a bare key, which has a dot before it unless it comes first. */
const STEP = /\.?\[(?:(["'`])(.*?)\1|(\*|[^\s.,*[\]"'`]+))\]|(?:^|(?<=.)\.)(\*|[^\s.,*[\]"'`]+)/gy;

/** Returns the keys of a path such as `users[*].headers["x-key"]`, or `undefined` if the text is no such path. */
export function keysOfPath(path: string): string[] | undefined {
  const steps = [...path.matchAll(STEP)];
  if (steps.length === 0 || steps.map(([step]) => step).join('') !== path) return undefined;
  return steps.map(([, , quoted, bracketed, bare]) => quoted ?? bracketed ?? (bare as string));
}
