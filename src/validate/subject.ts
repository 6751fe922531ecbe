import type { Setup } from '../discovery/setup.js';

/** The application or one module, as the checks see it. */
export interface Subject {
  readonly setup: Setup;
  /** Whether the disk may be looked at. */
  readonly files: boolean;
  /** Whether the application's Bootstrap exists only as PHP, so that it is Zend that boots from this config. */
  readonly isPhp: boolean;
  /** The text of that Bootstrap, as far as it can be read. */
  readonly phpSource: string;
  /** The top-level keys that the user's own schema has, in lower case. */
  readonly claimed: ReadonlySet<string>;
  /** The options that each of the user's own resources is known to take, by its name in lower case. */
  readonly optionNames: ReadonlyMap<string, readonly string[]>;
}
