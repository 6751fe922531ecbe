import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { ConfigError } from '../diagnostics/errors.js';
import type { Constants } from './constants.js';
import type { Branch } from './node.js';
import { faultAt, type Place, type Source } from './source.js';

export interface Section {
  readonly place: Place;
  readonly parent?: string;
  /** Whether it has a `config` key, so that looking for includes costs nothing where there are none. */
  readonly mayInclude: boolean;
  /** What is wrong with the section. It counts only in the environments that use it. */
  readonly diagnostics: readonly Diagnostic[];
  /** Lays the section's keys over `tree`, which it may change and must not keep. */
  applyTo(tree: Branch, diagnostics: Diagnostic[]): Branch;
}

/** One layer, as read: the same for every environment. */
export interface ConfigDocument {
  readonly source?: Source;
  /** The keys that apply to every environment. */
  readonly common: Section;
  readonly sections: ReadonlyMap<string, Section>;
}

export interface ReadOptions {
  readonly constants: Constants;
  /** The file has no environments, whatever it looks like. */
  readonly flat: boolean;
  /** The file is all that `loadConfig` was given, so the tree must be the one that Zend_Config gives for it. */
  readonly alone: boolean;
}

/** A format. It throws a `ConfigError` where the file as a whole cannot be read. */
export type Reader = (source: Source, options: ReadOptions) => ConfigDocument;

export function syntaxError(source: Source, offset: number, message: string, hint: string): ConfigError {
  return new ConfigError([faultAt({ source, offset }, { severity: 'error', code: 'syntax-error', message, hint })]);
}

export function forbiddenKey(place: Place): Diagnostic {
  return faultAt(place, {
    severity: 'error',
    code: 'forbidden-key',
    message: '__proto__ cannot be a key',
    hint: 'rename it: in JavaScript it would change the prototype of an object',
  });
}

export function writtenTwice(what: 'key' | 'section', name: string, place: Place, earlier: Place): Diagnostic {
  const line = earlier.source?.position(earlier.offset ?? 0).line;
  return faultAt(place, {
    severity: 'warning',
    ...(what === 'key' ? { code: 'duplicate-key', path: name } : { code: 'duplicate-section' }),
    message: `the ${what} ${name} is written twice; this one replaces line ${line} whole`,
    hint: what === 'key' ? 'remove one of the two, or make them a list' : 'join the two sections',
  });
}

export function severalParents(place: Place, name: string): Diagnostic {
  return faultAt(place, {
    severity: 'error',
    code: 'invalid-parent',
    message: `the section ${name} must name exactly one parent`,
    hint: 'let it inherit from one section, and that one from the next',
  });
}
