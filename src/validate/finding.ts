import { type ConfigNode, eachLeaf } from '../config/node.js';
import { faultAt, type Place } from '../config/source.js';
import type { OptionFault } from '../contract/definition.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';

export interface Finding extends Diagnostic {
  /** Of an unknown key: the path of the option that it probably stands for. */
  readonly meant?: string;
  /** The paths that its values would have there. */
  readonly holds?: readonly string[];
  /** The finding is a fault only where Zend's own resource reads the option. */
  readonly isOfZend?: true;
}

export function leafPaths(node: ConfigNode): string[][] {
  const paths: string[][] = [];
  eachLeaf(node, (_, path) => paths.push([...path]));
  return paths;
}

export function standingFor(meant: string, node: ConfigNode): Pick<Finding, 'meant' | 'holds'> {
  return { meant, holds: leafPaths(node).map((path) => [meant, ...path].join('.')) };
}

/** A warning, unless the fault says otherwise: a config that has one must still boot. */
export function findingAt(place: Place | undefined, keys: readonly string[], fault: OptionFault): Finding {
  const path = keys.join('.');
  return faultAt(place, { severity: 'warning', ...fault, path, message: `${path}: ${fault.message}` });
}

export const OR_YOUR_OWN = 'or ignore this if the key is your own';

/** Whether `path` is `outer` or lies under it, in any letter case. */
export function isUnder(path: string | undefined, outer: string | undefined): boolean {
  return path !== undefined && outer !== undefined && `${path}.`.toLowerCase().startsWith(`${outer}.`.toLowerCase());
}

export const isSamePath = (a: string | undefined, b: string | undefined): boolean => isUnder(a, b) && isUnder(b, a);
