// What a resource depends on: what its definition declares, as the config has rewired it, and what the config adds.
import { eachLeaf } from '../config/node.js';
import type { Place } from '../config/source.js';
import type { Reference, ResourceDefinition } from '../contract/definition.js';
import { splitOptions } from '../options/split-options.js';
import type { Binding } from './binding.js';

export interface Dependency {
  readonly name: string;
  /** The need that it serves, if the definition calls that by another name. */
  readonly serves?: string;
  readonly isOptional?: boolean;
  /** If the config added it, these are its key under `dependsOn` and its line. */
  readonly key?: string;
  readonly place?: Place;
}

/** Without `checked` options, the dependencies that a function of the options would give are left out. */
export function dependenciesOf(binding: Binding, checked?: { options: unknown }): Dependency[] {
  const declared = declaredIn(binding, 'dependsOn', checked).concat(declaredIn(binding, 'optional', checked));
  const { dependsOn } = splitOptions(binding.node);
  if (!dependsOn) return declared;
  const written: Dependency[] = [];
  eachLeaf(dependsOn, ({ text, unset, place }, keys) => {
    if (text !== '' && !unset) written.push({ name: text.trim(), place, key: keys.join('.').toLowerCase() });
  });
  const rewired = declared.map((need) => {
    const { serves = need.name } = need;
    const other = written.find(({ key }) => key === serves.toLowerCase());
    return other ? { ...other, serves } : need;
  });
  return rewired.concat(written);
}

function declaredIn(
  { definition, uses, name: ownName }: Binding,
  field: 'dependsOn' | 'optional',
  checked?: { options: unknown },
): Dependency[] {
  const names = definition[field];
  const listed = typeof names === 'function' ? checked && names(checked.options) : names;
  if (!listed) return [];
  const isOptional = field === 'optional';
  return (typeof listed === 'string' ? [listed] : listed).map((need) => {
    if (typeof names === 'function' && typeof need === 'object')
      throw new Error('a function must give names; list the definition in the resources option');
    const name = typeof need === 'string' ? need : String(need?.type);
    // The parts of a named instance are its own.
    const isPart = uses !== undefined && name.toLowerCase().startsWith(`${uses.toLowerCase()}.`);
    return isPart ? { name: ownName + name.slice(uses.length), serves: name, isOptional } : { name, isOptional };
  });
}

const isUntyped = (need: string | Reference): boolean => typeof need !== 'string' && !need?.type;

/** A definition in `dependsOn` is found by its type, so it must have one. */
export function hasUntypedReference({ dependsOn, optional }: ResourceDefinition): boolean {
  return (
    (Array.isArray(dependsOn) && dependsOn.some(isUntyped)) || (Array.isArray(optional) && optional.some(isUntyped))
  );
}
