import type { Step } from '../plan/step.js';
import type { Finding } from './finding.js';
import { type Subject, type Subjects, subjectOf, type TopLevelKey, type Value } from './subject.js';

/**
 * One mistake that `validate` looks for. A rule has the methods that it needs, which is usually one, and each returns
 * what it has found. To add a rule, write a file in `rules` and name it in `rule-list.ts`.
 */
export interface Rule {
  /** Runs once for the application, and once for each module. */
  checkScope?(subject: Subject): Finding[] | Promise<Finding[]>;
  /** Runs for each key at the top level of a config. */
  checkKey?(key: TopLevelKey, subject: Subject): Finding[];
  /** Runs for each value of a config. */
  checkValue?(value: Value, subject: Subject): Finding[];
  /** Runs for each resource that would start. */
  checkResource?(step: Step, subject: Subject): Finding[] | Promise<Finding[]>;
}

/** Joins rules that are rival explanations. Of each key or value, only the first that finds something is heard. */
export function firstOf(...rules: Rule[]): Rule {
  return join(rules, (results) => results.find((found) => found.length > 0) ?? []);
}

/** Joins rules so that all their findings about one key or value come before those about the next. */
export function allOf(...rules: Rule[]): Rule {
  return join(rules, (results) => results.flat());
}

/** The joined rule has only the methods that one of its members has, since a config may have very many values. */
function join(rules: readonly Rule[], choose: (results: Finding[][]) => Finding[]): Rule {
  const joined: Rule = {};
  if (rules.some((rule) => rule.checkScope)) {
    joined.checkScope = (subject) => Promise.all(rules.map((rule) => rule.checkScope?.(subject) ?? [])).then(choose);
  }
  if (rules.some((rule) => rule.checkKey)) {
    joined.checkKey = (key, subject) => choose(rules.map((rule) => rule.checkKey?.(key, subject) ?? []));
  }
  if (rules.some((rule) => rule.checkValue)) {
    joined.checkValue = (value, subject) => choose(rules.map((rule) => rule.checkValue?.(value, subject) ?? []));
  }
  if (rules.some((rule) => rule.checkResource)) {
    joined.checkResource = (step, subject) =>
      Promise.all(rules.map((rule) => rule.checkResource?.(step, subject) ?? [])).then(choose);
  }
  return joined;
}

/** Runs the rules in their order on each config, and then on each resource. */
export async function runRules(rules: readonly Rule[], subjects: Subjects, steps: readonly Step[]): Promise<Finding[]> {
  const findings: Finding[] = [];
  const add = (found: readonly Finding[]): void => {
    for (const finding of found) findings.push(finding);
  };
  for (const subject of subjects.filter(({ isReviewed }) => isReviewed)) {
    for (const rule of rules) {
      if (rule.checkScope) add(await rule.checkScope(subject));
      if (rule.checkKey) for (const key of subject.topLevelKeys) add(rule.checkKey(key, subject));
      if (rule.checkValue) for (const value of subject.values) add(rule.checkValue(value, subject));
    }
  }
  for (const step of steps) {
    const subject = subjectOf(subjects, step.module);
    for (const rule of rules) {
      if (rule.checkResource) add(await rule.checkResource(step, subject));
    }
  }
  return findings;
}
