import type { Diagnostic } from '../../diagnostics/diagnostic.js';
import { amend, factsOf, withFacts } from '../../diagnostics/facts.js';
import { closest } from '../../text/spelling.js';
import { rankOf } from './severity.js';

/** Returns the name of the constant that a diagnostic reports as undefined. An XML file may leave that name empty. */
export const constantOf = (diagnostic: Diagnostic): string | undefined => factsOf(diagnostic).constant || undefined;

/** One `-D` mends every use of a constant, so only one is reported: the worst, and of those the first. */
export function foldConstants(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const reported = new Map<string, Diagnostic>();
  for (const diagnostic of diagnostics.toSorted(bySeverityAndLine)) {
    const name = constantOf(diagnostic);
    if (name !== undefined && !reported.has(name)) reported.set(name, diagnostic);
  }
  return diagnostics.flatMap((diagnostic) => {
    const name = constantOf(diagnostic);
    if (name === undefined) return [diagnostic];
    return reported.get(name) === diagnostic ? [withGuess(diagnostic, name)] : [];
  });
}

function bySeverityAndLine(a: Diagnostic, b: Diagnostic): number {
  return rankOf(b.severity) - rankOf(a.severity) || (a.line ?? 0) - (b.line ?? 0);
}

/** Adds a guess to the hint if the name is nearly that of a built-in constant, unless the hint has one. */
function withGuess(diagnostic: Diagnostic, name: string): Diagnostic {
  const facts = factsOf(diagnostic);
  const guess = closest(name, ['APPLICATION_PATH', 'APPLICATION_ENV']);
  if (!guess || facts.guess) return diagnostic;
  const guessed = amend(diagnostic, { hint: `did you mean ${guess}? Or ${diagnostic.hint}` });
  return withFacts(guessed, { ...facts, guess });
}
