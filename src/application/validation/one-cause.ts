// One cause gives one diagnostic: what follows from a fault is folded into it.
import { type Diagnostic, isError, type Severity } from '../../diagnostics/diagnostic.js';
import { closest } from '../../standalone/spelling.js';
import { type Finding, isSameLine, isSamePath, isUnder } from './finding.js';

const SEVERITIES: readonly Severity[] = ['notice', 'warning', 'error'];

const rankOf = ({ severity }: Diagnostic): number => SEVERITIES.indexOf(severity);

export const worseThan = (found: Diagnostic): Severity[] => SEVERITIES.slice(rankOf(found) + 1);

/** Removes what each cause has brought about, and gives the cause the worst of their severities. */
function fold(
  findings: readonly Finding[],
  causes: (cause: Finding, effect: Finding) => boolean,
  raises = true,
): Finding[] {
  const kept = new Set(findings);
  const severities = new Map<Finding, Severity>();
  for (const cause of findings) {
    const effects = kept.has(cause) ? [...kept].filter((effect) => effect !== cause && causes(cause, effect)) : [];
    for (const effect of effects) kept.delete(effect);
    if (raises) severities.set(cause, SEVERITIES[Math.max(...[cause, ...effects].map(rankOf))] as Severity);
  }
  return [...kept].map((finding) => ({ ...finding, severity: severities.get(finding) ?? finding.severity }));
}

/** What a reader says of a value explains it better than a guess from its text. */
const OF_READERS = /^(?:not-a-placeholder|hash-in-value|curly-quotes|runaway-quote|trailing-blanks|.*constant.*)$/;

/** The planner and the tables may both have something to say about a key. The one that knows more is kept. */
export function mergeAccounts(planned: readonly Finding[], accounted: readonly Finding[]): Finding[] {
  const kept = new Set(planned);
  for (const finding of accounted) {
    const isUnknown = finding.code === 'unknown-option';
    const same = [...kept].filter(
      (other) => (isUnknown ? isUnder : isSamePath)(other.path, finding.path) && isSameLine(other, finding),
    );
    const rivals = same.filter(({ code }) => /^(?:unknown-option|invalid-option|unsupported|no-effect)$/.test(code));
    const error = rivals.find(isError);
    const isSaid = same.some(({ code }) => code === finding.code || code === 'constant-joined-badly');
    const isGuess = /^(?:stray-text|doubtful-path)$/.test(finding.code);
    if (isGuess && planned.some((other) => OF_READERS.test(other.code) && isSameLine(other, finding))) continue;
    if (error) {
      kept.delete(error);
      kept.add(error.code === 'unknown-option' ? { ...error, meant: finding.meant, holds: finding.holds } : error);
    } else if (finding.meant || !isSaid) {
      // What is left to the planner is a guess by spelling, or a notice.
      for (const rival of rivals)
        if (rival.code === 'unknown-option' || rival.severity === 'notice') kept.delete(rival);
      kept.add(finding);
    }
  }
  return [...kept];
}

/** What is read as the wrong kind of thing, or not read at all, has no faults of its own. */
export function foldStructure(findings: readonly Finding[]): Finding[] {
  const isInside = (cause: Finding, effect: Finding): boolean =>
    cause.code === 'not-an-environment' &&
    /^unknown-(?:module|option|resource)$/.test(effect.code) &&
    isUnder(effect.path, cause.path);
  const isNoSection = (cause: Finding, effect: Finding): boolean =>
    cause.code === 'key-as-section' && /^(?:missing-parent|unknown-option)$/.test(effect.code);
  const isRefused = (cause: Finding, effect: Finding): boolean =>
    cause.code === 'php-syntax' &&
    /^(?:stray-text|line-without-equals)$/.test(effect.code) &&
    isSameLine(cause, effect);
  // One key at the top level makes keys of all the environments of its file.
  const keyOf = ({ code, message }: Finding): string | undefined =>
    code === 'not-an-environment' ? /because (\S+) is at the top level/.exec(message)?.[1] : undefined;
  const isSibling = (cause: Finding, effect: Finding): boolean =>
    keyOf(cause) !== undefined && keyOf(cause) === keyOf(effect) && cause.file === effect.file;
  return [isInside, isNoSection, isRefused, isSibling].reduce((kept, causes) => fold(kept, causes), [...findings]);
}

/** A key in the wrong place, or under a wrong name, leaves the right one missing. */
export function foldMisplaced(findings: readonly Finding[]): Finding[] {
  const isCaused = ({ meant, holds = [], path }: Finding, effect: Finding): boolean =>
    meant !== undefined &&
    effect.code === 'missing-option' &&
    (isUnder(effect.path, path) || [meant, ...holds].some((held) => isUnder(held, effect.path)));
  // The log and the locale each say that they pass over a wrong default zone.
  const isOfZone = ({ path }: Finding, { message }: Finding): boolean =>
    isSamePath(path, 'phpSettings.date.timezone') && message.includes(': phpSettings.date.timezone is ignored');
  return fold(fold(findings, isCaused), isOfZone);
}

const constantOf = ({ code, message }: Diagnostic): string | undefined =>
  code === 'undefined-constant' ? /the constant (\S+)/.exec(message)?.[1] : undefined;

const isOfCodePath = ({ path }: Finding): boolean => /^(?:includePaths|pluginPaths)\b/i.test(path ?? '');
const lacksCode = ({ code, meant }: Finding): boolean => /^(?:unknown-resource|class-not-found)$/.test(code) && !meant;

/** A path that is written wrongly does not exist, and neither do the plugins in it. PHP may define a constant. */
export function foldPaths(findings: readonly Finding[], isPhp: boolean): Finding[] {
  const isSlip = ({ code }: Finding): boolean =>
    /^(?:constant-joined-badly|curly-quotes|hash-in-value|doubtful-path|stray-text)$/.test(code);
  const atLine = (cause: Finding, effect: Finding): boolean =>
    /^(?:missing|doubtful)-path$/.test(effect.code) && isSameLine(cause, effect);
  const byConstant = (cause: Finding, effect: Finding): boolean =>
    constantOf(cause) !== undefined &&
    (atLine(cause, effect) ||
      (isOfCodePath(cause) &&
        (lacksCode(effect) ||
          (effect.code === 'missing-path' && isOfCodePath(effect) && isUnder(cause.path, 'includePaths')))));
  const byFolder = (cause: Finding, effect: Finding): boolean =>
    cause.code === 'missing-path' &&
    isUnder(cause.path, 'pluginPaths') &&
    effect.code === 'unknown-resource' &&
    !effect.meant;
  const byFile = (cause: Finding, effect: Finding): boolean =>
    cause.code === 'missing-path' && effect.code === 'php-only' && isSameLine(cause, effect);
  const folded = fold(fold(fold(findings, byFile), byConstant, !isPhp), byFolder);
  const isOfValue = (cause: Finding, effect: Finding): boolean =>
    cause.code === 'stray-text' && /^(?:invalid-option|unsupported)$/.test(effect.code) && isSameLine(cause, effect);
  return fold(folded, (cause, effect) => (isSlip(cause) && atLine(cause, effect)) || isOfValue(cause, effect));
}

/** One `-D` mends every use of a constant, so only the first is reported. */
export function foldConstants<Found extends Diagnostic>(findings: readonly Found[]): Found[] {
  const byLine = findings.toSorted((a, b) => rankOf(b) - rankOf(a) || (a.line ?? 0) - (b.line ?? 0));
  const first = new Map(byLine.toReversed().map((finding) => [constantOf(finding), finding]));
  return findings.flatMap((finding) => {
    const name = constantOf(finding);
    if (name === undefined) return [finding];
    const meant = closest(name, ['APPLICATION_PATH', 'APPLICATION_ENV']);
    const hint = meant && !finding.hint?.startsWith('did') ? `did you mean ${meant}? Or ${finding.hint}` : finding.hint;
    return first.get(name) === finding ? [{ ...finding, hint }] : [];
  });
}
