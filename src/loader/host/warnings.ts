const warned = new Set<string>();

/** Tells of what is likely a mistake, in a program that can run all the same. */
export function warnOnce(code: string, message: string): void {
  if (warned.has(message)) return;
  warned.add(message);
  process.emitWarning(message, { code });
}
