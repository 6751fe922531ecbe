// One cause gives one diagnostic: what follows from a fault is folded into it.
import { type Diagnostic, isError, type Severity } from '../diagnostics/diagnostic.js';
import { closest } from '../text/spelling.js';
import { type Finding, isSamePath, isUnder } from './finding.js';

const SEVERITIES: readonly Severity[] = ['notice', 'warning', 'error'];

const rankOf = ({ severity }: Diagnostic): number => SEVERITIES.indexOf(severity);

export const worseThan = (found: Diagnostic): Severity[] => SEVERITIES.slice(rankOf(found) + 1);

/** A cause has brought about each finding that has one of its tags. Tags can be looked up, where pairs would be many. */
interface Rule {
  tagsOfCause(finding: Finding): readonly string[];
  tagsOfEffect(finding: Finding): readonly string[];
}

type Index = Map<string, Set<Finding>>;

function addTo(index: Index, tags: readonly string[], finding: Finding): void {
  for (const tag of tags) index.set(tag, (index.get(tag) ?? new Set<Finding>()).add(finding));
}

const pathTag = (path: string | undefined): string[] => (path === undefined ? [] : [path.toLowerCase()]);

/** Gives the tags of `a`, `a.b` and `a.b.c` for `a.b.c`. */
function tagsAlong(path: string | undefined): string[] {
  const keys = path?.toLowerCase().split('.') ?? [];
  return keys.map((_, index) => keys.slice(0, index + 1).join('.'));
}

/** A finding that has no line is known by its path. */
const lineTag = ({ file, line, path }: Finding): string[] => (line === undefined ? pathTag(path) : [`${file}:${line}`]);

/** Gives a finding these tags only if it has one of these codes. */
function ofCode(
  codes: RegExp,
  tagsOf: (finding: Finding) => readonly string[],
): (finding: Finding) => readonly string[] {
  return (finding) => (codes.test(finding.code) ? tagsOf(finding) : []);
}

const onSameLine = (causes: RegExp, effects: RegExp): Rule => ({
  tagsOfCause: ofCode(causes, lineTag),
  tagsOfEffect: ofCode(effects, lineTag),
});

/** Removes what each cause has brought about, and gives the cause the worst of their severities. */
function fold(findings: readonly Finding[], rule: Rule, raises = true): Finding[] {
  const kept = new Set(findings);
  const severities = new Map<Finding, Severity>();
  const effects: Index = new Map();
  for (const finding of findings) addTo(effects, rule.tagsOfEffect(finding), finding);
  for (const cause of findings) {
    if (!kept.has(cause)) continue;
    let rank = rankOf(cause);
    for (const tagged of rule.tagsOfCause(cause).map((tag) => effects.get(tag))) {
      for (const effect of tagged ?? []) {
        if (effect === cause) continue;
        tagged?.delete(effect);
        if (kept.delete(effect)) rank = Math.max(rank, rankOf(effect));
      }
    }
    if (raises && rank > rankOf(cause)) severities.set(cause, SEVERITIES[rank] as Severity);
  }
  return [...kept].map((finding) => {
    const severity = severities.get(finding);
    return severity ? { ...finding, severity } : finding;
  });
}

const foldAll = (findings: readonly Finding[], rules: readonly Rule[]): Finding[] =>
  rules.reduce((kept, rule) => fold(kept, rule), [...findings]);

/** What a reader says of a value explains it better than a guess from its text. */
const OF_READERS = /^(?:not-a-placeholder|hash-in-value|curly-quotes|runaway-quote|trailing-blanks|.*constant.*)$/;

/** The planner and the tables may both have something to say about a key. The one that knows more is kept. */
export function mergeAccounts(planned: readonly Finding[], accounted: readonly Finding[]): Finding[] {
  const kept = new Set<Finding>();
  const underKey: Index = new Map();
  const onItsLine = (finding: Finding, tag: string): string => `${lineTag(finding)}\0${tag}`;
  const keep = (finding: Finding): void => {
    kept.add(finding);
    const tags = tagsAlong(finding.path).map((tag) => onItsLine(finding, tag));
    addTo(underKey, tags, finding);
  };
  planned.forEach(keep);
  const explainedLines = new Set(planned.flatMap(ofCode(OF_READERS, lineTag)));
  for (const finding of accounted) {
    const isUnknown = finding.code === 'unknown-option';
    const same = pathTag(finding.path)
      .flatMap((tag) => [...(underKey.get(onItsLine(finding, tag)) ?? [])])
      .filter((other) => kept.has(other) && (isUnknown || isSamePath(other.path, finding.path)));
    const rivals = same.filter(({ code }) => /^(?:unknown-option|invalid-option|unsupported|no-effect)$/.test(code));
    const error = rivals.find(isError);
    const isSaid = same.some(({ code }) => code === finding.code || code === 'constant-joined-badly');
    const isGuess = /^(?:stray-text|doubtful-path)$/.test(finding.code);
    if (isGuess && lineTag(finding).some((tag) => explainedLines.has(tag))) continue;
    if (error) {
      kept.delete(error);
      keep(error.code === 'unknown-option' ? { ...error, meant: finding.meant, holds: finding.holds } : error);
    } else if (finding.meant || !isSaid) {
      // What is left to the planner is a guess by spelling, or a notice.
      for (const rival of rivals)
        if (rival.code === 'unknown-option' || rival.severity === 'notice') kept.delete(rival);
      keep(finding);
    }
  }
  return [...kept];
}

/** What is read as the wrong kind of thing, or not read at all, has no faults of its own. */
export function foldStructure(findings: readonly Finding[]): Finding[] {
  const inside: Rule = {
    tagsOfCause: ofCode(/^not-an-environment$/, ({ path }) => pathTag(path)),
    tagsOfEffect: ofCode(/^unknown-(?:module|option|resource)$/, ({ path }) => tagsAlong(path)),
  };
  const noSection: Rule = {
    tagsOfCause: ofCode(/^key-as-section$/, () => ['section']),
    tagsOfEffect: ofCode(/^(?:missing-parent|unknown-option)$/, () => ['section']),
  };
  const refused = onSameLine(/^php-syntax$/, /^(?:stray-text|line-without-equals)$/);
  // One key at the top level makes keys of all the environments of its file.
  const flatteningKey = ofCode(/^not-an-environment$/, ({ file, message }) => {
    const key = /because (\S+) is at the top level/.exec(message)?.[1];
    return key ? [`${file}\0${key}`] : [];
  });
  return foldAll(findings, [inside, noSection, refused, { tagsOfCause: flatteningKey, tagsOfEffect: flatteningKey }]);
}

/** A key in the wrong place, or under a wrong name, leaves the right one missing. */
export function foldMisplaced(findings: readonly Finding[]): Finding[] {
  const under = (tag: string): string => `under ${tag}`;
  const misplaced: Rule = {
    tagsOfCause: ({ meant, holds = [], path }) =>
      meant === undefined ? [] : [...pathTag(path).map(under), ...[meant, ...holds].flatMap(tagsAlong)],
    tagsOfEffect: ofCode(/^missing-option$/, ({ path }) => [...tagsAlong(path).map(under), ...pathTag(path)]),
  };
  // The log and the locale each say that they pass over a wrong default zone.
  const ofZone: Rule = {
    tagsOfCause: ({ path }) => (isSamePath(path, 'phpSettings.date.timezone') ? ['zone'] : []),
    tagsOfEffect: ({ message }) => (message.includes(': phpSettings.date.timezone is ignored') ? ['zone'] : []),
  };
  return foldAll(findings, [misplaced, ofZone]);
}

const constantOf = ({ code, message }: Diagnostic): string | undefined =>
  code === 'undefined-constant' ? /the constant (\S+)/.exec(message)?.[1] : undefined;

const isOfCodePath = ({ path }: Finding): boolean => /^(?:includePaths|pluginPaths)\b/i.test(path ?? '');
const lacksCode = ({ code, meant }: Finding): boolean => /^(?:unknown-resource|class-not-found)$/.test(code) && !meant;
const BAD_PATH = /^(?:missing|doubtful)-path$/;

const BY_CONSTANT: Rule = {
  tagsOfCause(cause) {
    if (constantOf(cause) === undefined) return [];
    const tags = lineTag(cause);
    if (isOfCodePath(cause)) tags.push('lacks code');
    if (isUnder(cause.path, 'includePaths')) tags.push('lacks a folder of code');
    return tags;
  },
  tagsOfEffect(effect) {
    const tags = BAD_PATH.test(effect.code) ? lineTag(effect) : [];
    if (lacksCode(effect)) tags.push('lacks code');
    if (effect.code === 'missing-path' && isOfCodePath(effect)) tags.push('lacks a folder of code');
    return tags;
  },
};

/** A path that is written wrongly does not exist, and neither do the plugins in it. PHP may define a constant. */
export function foldPaths(findings: readonly Finding[], isPhp: boolean): Finding[] {
  const byFile = onSameLine(/^missing-path$/, /^php-only$/);
  const byFolder: Rule = {
    tagsOfCause: ofCode(/^missing-path$/, ({ path }) => (isUnder(path, 'pluginPaths') ? ['plugin'] : [])),
    tagsOfEffect: ofCode(/^unknown-resource$/, ({ meant }) => (meant ? [] : ['plugin'])),
  };
  const bySlip = onSameLine(
    /^(?:constant-joined-badly|curly-quotes|hash-in-value|doubtful-path|stray-text)$/,
    BAD_PATH,
  );
  const byStrayText = onSameLine(/^stray-text$/, /^(?:invalid-option|unsupported)$/);
  return foldAll(fold(fold(findings, byFile), BY_CONSTANT, !isPhp), [byFolder, bySlip, byStrayText]);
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
