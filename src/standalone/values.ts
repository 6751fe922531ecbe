export function codeOf(thrown: unknown): string {
  return String((thrown as { code?: unknown } | null)?.code);
}

export function isClass(value: unknown): boolean {
  return typeof value === 'function' && value.prototype !== undefined && /^class\b/.test(String(value));
}
