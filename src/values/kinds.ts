export function codeOf(thrown: unknown): string {
  return String((thrown as { code?: unknown } | null)?.code);
}

/** Unlike that of a function, the `prototype` of a class cannot be replaced. */
export function isClass(value: unknown): boolean {
  return typeof value === 'function' && Object.getOwnPropertyDescriptor(value, 'prototype')?.writable === false;
}

/** Whether an error only passes on that a signal was aborted. */
export function isAbort(thrown: unknown): boolean {
  const { name, code } = (thrown ?? {}) as { name?: unknown; code?: unknown };
  return name === 'AbortError' || code === 'aborted';
}
