export interface LockOptions {
  /** How long to wait for a lock that is taken. Default: 0. */
  readonly waitMs?: number;
  /** Ends the wait. */
  readonly signal?: AbortSignal;
}

export interface Lock extends AsyncDisposable {
  readonly name: string;
  /** Aborted if the lock is lost, as when the server drops its connection. */
  readonly signal: AbortSignal;
  release(): Promise<void>;
}
