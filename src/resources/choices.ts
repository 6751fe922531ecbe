import type { CheckContext, OptionPath } from '../contract/definition.js';
import { didYouMean } from '../text/spelling.js';

const bare = (name: string): string => name.toLowerCase().replace(/[^a-z\d]/g, '');

/** The adapters, backends or writers that a built-in has, by any of the names that Zend's files give them. */
export class Choices<Kind extends string> {
  readonly #noun: string;
  readonly #classPrefix: RegExp;
  readonly #names: Readonly<Record<string, Kind>>;

  /** `classPrefix` is matched against a name in lower case and without separators. */
  constructor(noun: string, classPrefix: RegExp, names: Readonly<Record<string, Kind>>) {
    this.#noun = noun;
    this.#classPrefix = classPrefix;
    this.#names = names;
  }

  find(written: string | undefined): Kind | undefined {
    const wanted = bare(written ?? '').replace(this.#classPrefix, '');
    return Object.entries(this.#names).find(([name]) => bare(name) === wanted)?.[1];
  }

  get hint(): string {
    return `write one of ${Object.keys(this.#names).join(', ')}`;
  }

  /** For a table of options. */
  get rule(): { choices: string[] } {
    return { choices: Object.keys(this.#names) };
  }

  /** Like `find`, and reports a name that is none of them. */
  check({ report }: Pick<CheckContext, 'report'>, option: OptionPath, written: string): Kind | undefined {
    const kind = this.find(written);
    if (kind) return kind;
    const names = Object.keys(this.#names);
    report(option, {
      code: 'unsupported',
      message: `there is no ${this.#noun} ${JSON.stringify(written)}; there are ${names.join(', ')}`,
      hint: didYouMean(written, names) ?? 'use one of these, or write a plugin that replaces this resource',
    });
    return undefined;
  }
}
