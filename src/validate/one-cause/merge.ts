// The planner and a rule may both have something to say about a key. The one that knows more is kept.
import { isError } from '../../diagnostics/diagnostic.js';
import { amend } from '../../diagnostics/facts.js';
import { type Finding, isSamePath } from '../finding.js';
import { addByTags, type FindingsByTag, lineTag, pathTag, tagsAlong } from './tags.js';

/** The codes with which the reader of a file says what is wrong with a value, besides those about constants. */
const OF_READERS = ['not-a-placeholder', 'hash-in-value', 'curly-quotes', 'runaway-quote', 'trailing-blanks'];
/** The codes with which a rule guesses that from the text. */
const GUESSES = ['stray-text', 'doubtful-path'];
/** The codes that each give a verdict on an option, of which one is enough. */
const VERDICTS = ['unknown-option', 'invalid-option', 'unsupported', 'no-effect'];

/** The findings that stand so far, in the order in which they were added. */
class KeptFindings {
  readonly #all = new Set<Finding>();
  readonly #byLineAndKey: FindingsByTag = new Map();

  add(finding: Finding): void {
    this.#all.add(finding);
    addByTags(this.#byLineAndKey, onLineOf(finding, tagsAlong(finding.path)), finding);
  }

  delete(finding: Finding): void {
    this.#all.delete(finding);
  }

  /** Returns those on the line of a finding that are about its key, or about a key under that. */
  under(finding: Finding): Finding[] {
    const tags = onLineOf(finding, pathTag(finding.path));
    const tagged = tags.flatMap((tag) => [...(this.#byLineAndKey.get(tag) ?? [])]);
    return tagged.filter((other) => this.#all.has(other));
  }

  toArray(): Finding[] {
    return [...this.#all];
  }
}

function onLineOf(finding: Finding, tags: readonly string[]): string[] {
  const [line = ''] = lineTag(finding);
  return tags.map((tag) => `${line}\0${tag}`);
}

export function mergeFindings(ofPlanner: readonly Finding[], ofRules: readonly Finding[]): Finding[] {
  const kept = new KeptFindings();
  for (const finding of ofPlanner) kept.add(finding);
  const ofReaders = ofPlanner.filter(({ code }) => OF_READERS.includes(code) || code.includes('constant'));
  const explainedLines = new Set(ofReaders.flatMap(lineTag));
  for (const finding of ofRules) {
    const isNeedlessGuess = GUESSES.includes(finding.code) && lineTag(finding).some((tag) => explainedLines.has(tag));
    if (!isNeedlessGuess) weigh(finding, kept);
  }
  return kept.toArray();
}

/** Adds a rule's finding, unless one that is kept says as much. */
function weigh(finding: Finding, kept: KeptFindings): void {
  // An unknown key speaks for all that is under it.
  const isUnknownKey = finding.code === 'unknown-option';
  const related = kept.under(finding).filter(({ path }) => isUnknownKey || isSamePath(path, finding.path));
  const verdicts = related.filter(({ code }) => VERDICTS.includes(code));

  const error = verdicts.find(isError);
  if (error) {
    // An error always stands, and learns from the rule which option was meant.
    const { meant, holds } = finding;
    kept.delete(error);
    kept.add(error.code === 'unknown-option' ? amend(error, { meant, holds }) : error);
    return;
  }

  const isSaid = related.some(({ code }) => code === finding.code || code === 'constant-joined-badly');
  if (isSaid && !finding.meant) return;
  // A rule knows more than a guess by spelling, or a notice.
  for (const verdict of verdicts) {
    if (verdict.code === 'unknown-option' || verdict.severity === 'notice') kept.delete(verdict);
  }
  kept.add(finding);
}
