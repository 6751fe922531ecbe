/** Counts the mails that have begun, so that at most `limit` begin in any `windowMs`. */
export class RateLimit {
  readonly #limit: number;
  readonly #windowMs: number;
  /** When each mail in the window stops counting, the earliest first. */
  readonly #ends: number[] = [];

  constructor(limit: number, windowMs: number) {
    this.#limit = limit;
    this.#windowMs = windowMs;
  }

  /** Returns how many mails may begin now. */
  room(): number {
    while (this.msUntilMoreRoom() <= 0) this.#ends.shift();
    return this.#limit - this.#ends.length;
  }

  /** Returns `Infinity` if no mail is in the window. */
  msUntilMoreRoom(): number {
    return (this.#ends[0] ?? Infinity) - performance.now();
  }

  count(): void {
    this.#ends.push(performance.now() + this.#windowMs);
  }
}
