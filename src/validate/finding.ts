import { type ConfigNode, eachLeaf } from '../config/node.js';
import { faultAt, type Place } from '../config/source.js';
import type { OptionFault } from '../contract/definition.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { factsOf, withFacts } from '../diagnostics/facts.js';

/** A diagnostic that is still under review. Copy it with `amend`, which keeps its facts. */
export interface Finding extends Diagnostic {
  /** The path of the option that an unknown key probably stands for. */
  readonly meant?: string;
  /** The paths that the values of that key would have there. */
  readonly holds?: readonly string[];
  /** Whether it is a fault only because Zend's own class for the resource reads the option. */
  readonly isOfZend?: boolean;
}

/** Drops the fields that only the review needs. */
export function toDiagnostic(finding: Finding): Diagnostic {
  const { meant: _meant, holds: _holds, isOfZend: _isOfZend, ...diagnostic } = finding;
  return withFacts(diagnostic, factsOf(finding));
}

/**
 * Makes a finding about the key that `keys` lead to, whose path is put before the message. It is a warning unless the
 * fault says otherwise, because a config that has one still boots. A secret's text is masked wherever the message has it.
 */
export function findingAt(place: Place | undefined, keys: readonly string[], fault: OptionFault): Finding {
  const path = keys.join('.');
  return faultAt(place, { severity: 'warning', ...fault, path, message: `${path}: ${fault.message}` });
}

export function leafPaths(node: ConfigNode): string[][] {
  const paths: string[][] = [];
  eachLeaf(node, (_, path) => paths.push([...path]));
  return paths;
}

/** Says which option a key stands for, so that the option is not reported as missing too. */
export function standingFor(meant: string, node: ConfigNode): Pick<Finding, 'meant' | 'holds'> {
  return { meant, holds: leafPaths(node).map((path) => [meant, ...path].join('.')) };
}

export const OR_YOUR_OWN = 'or ignore this if the key is your own';

/** Makes the finding for a key that was probably meant to stand at the path `meant`. */
export function misplacedKey(keys: readonly string[], node: ConfigNode, meant: string): Finding {
  const belongsDeeper = meant.split('.').length > keys.length;
  const finding = findingAt(node.place, keys, {
    code: 'unknown-option',
    message: `${belongsDeeper ? 'is read only by your own code; ' : ''}did you mean ${meant}?`,
    hint: `rename it to ${meant}, ${OR_YOUR_OWN}`,
  });
  return { ...finding, ...standingFor(meant, node) };
}

/** Whether `path` is `outer` or lies under it, in any letter case. */
export function isUnder(path: string | undefined, outer: string | undefined): boolean {
  return path !== undefined && outer !== undefined && `${path}.`.toLowerCase().startsWith(`${outer}.`.toLowerCase());
}

export const isSamePath = (a: string | undefined, b: string | undefined): boolean => isUnder(a, b) && isUnder(b, a);
