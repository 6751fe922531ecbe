import type { Severity } from '../../diagnostics/diagnostic.js';
import { amend } from '../../diagnostics/facts.js';
import type { Finding } from '../finding.js';
import { worseOf } from './severity.js';
import { addByTags, type FindingsByTag, lineTag, ofCodes, type Tagger } from './tags.js';

/** One way in which a fault brings others about. A cause has brought about each effect that has one of its tags. */
export interface Causation {
  readonly tagsOfCause: Tagger;
  readonly tagsOfEffect: Tagger;
  /** Without this, a cause takes the worst severity of its effects. */
  readonly keepsSeverity?: boolean;
}

/** A finding with one of the codes `causes` explains those on its line that have one of the codes `effects`. */
export function onSameLine({ causes, effects }: { causes: readonly string[]; effects: readonly string[] }): Causation {
  return { tagsOfCause: ofCodes(causes, lineTag), tagsOfEffect: ofCodes(effects, lineTag) };
}

/** Removes what each cause has brought about. */
export function fold(findings: readonly Finding[], causation: Causation): Finding[] {
  const effectsByTag: FindingsByTag = new Map();
  for (const finding of findings) addByTags(effectsByTag, causation.tagsOfEffect(finding), finding);

  const kept = new Set(findings);
  const raised = new Map<Finding, Severity>();
  for (const cause of findings) {
    if (!kept.has(cause)) continue;
    let { severity } = cause;
    for (const effect of takeEffects(cause, causation.tagsOfCause(cause), effectsByTag)) {
      if (kept.delete(effect)) severity = worseOf(severity, effect.severity);
    }
    if (severity !== cause.severity && !causation.keepsSeverity) raised.set(cause, severity);
  }
  return [...kept].map((finding) => {
    const severity = raised.get(finding);
    return severity ? amend(finding, { severity }) : finding;
  });
}

/** The effects leave the index, so that many causes with one tag do not each go through them again. */
function takeEffects(cause: Finding, tags: readonly string[], effectsByTag: FindingsByTag): Finding[] {
  return tags.flatMap((tag) => {
    const tagged = effectsByTag.get(tag);
    if (!tagged) return [];
    const effects = [...tagged].filter((effect) => effect !== cause);
    for (const effect of effects) tagged.delete(effect);
    return effects;
  });
}
