let isEnding = false;

/** For the command, once it does nothing but stop and exit. */
export function announceProcessEnd(): void {
  isEnding = true;
}

export function isProcessEnding(): boolean {
  return isEnding;
}
