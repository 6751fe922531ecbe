/** One way of holding a lock. */
export interface Latch {
  /** Whether this process now holds it. */
  tryTake(): Promise<boolean>;
  /** Frees the lock if it is held, and all that trying has opened. */
  close(): Promise<void>;
}
