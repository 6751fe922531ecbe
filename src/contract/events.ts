export interface LifecycleEvent {
  /** A `failure` is that of an `init`, a task or a `dispose`. */
  readonly type: 'start' | 'failure' | 'stop';
  readonly resource: string;
  readonly durationMs: number;
  readonly error?: Error;
}
