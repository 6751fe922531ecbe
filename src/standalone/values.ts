export function codeOf(thrown: unknown): string {
  return String((thrown as { code?: unknown } | null)?.code);
}

export function isClass(value: unknown): boolean {
  return typeof value === 'function' && value.prototype !== undefined && /^class\b/.test(String(value));
}

/** Whether an error only passes on that a signal was aborted. */
export function isAbort(thrown: unknown): boolean {
  const { name, code } = (thrown ?? {}) as { name?: unknown; code?: unknown };
  return name === 'AbortError' || code === 'aborted';
}
